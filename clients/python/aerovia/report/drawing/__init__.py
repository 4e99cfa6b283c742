"""Charts and maps as inline SVG, whose labels are measured so that none overlaps another."""
