"""Fleet assignment: aircraft on routes, and types on timetabled flights."""
