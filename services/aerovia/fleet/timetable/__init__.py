"""Which aircraft type flies each flight of a timetable."""
