"""The report of a fleet assignment."""
