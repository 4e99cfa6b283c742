"""The gRPC face: who may ask, how much, and is it well formed."""
