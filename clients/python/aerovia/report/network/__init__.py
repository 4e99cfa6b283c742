"""The report of an offshore network plan."""
