"""The `aerovia` command."""
