"""Plans offshore helicopter bases, fleets and flows over the years."""
