"""Numbers and vectors on the vertices."""
