"""Parsers: each turns one file format into cells, and knows nothing of the schema."""
