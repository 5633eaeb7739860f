"""From `Records` to a `Graph`: numbering, rows, vertices and vectors."""
