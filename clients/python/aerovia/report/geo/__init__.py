"""The report of distances and bearings."""
