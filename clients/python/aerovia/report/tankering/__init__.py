"""The report of a fuel plan."""
