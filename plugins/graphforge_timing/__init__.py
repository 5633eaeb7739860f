"""When each event on an edge happens."""
