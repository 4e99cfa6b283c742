"""Where things are and how far apart: the geo kind, and the geodesy that the other kinds use."""
