"""How many aircraft of each type to fly on each route."""
