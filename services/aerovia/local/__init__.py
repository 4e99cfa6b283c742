"""Starts the whole stack on one machine."""
