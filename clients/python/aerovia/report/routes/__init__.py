"""The report of a route plan."""
