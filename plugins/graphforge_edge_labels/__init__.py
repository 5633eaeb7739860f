"""Categories on the edges."""
