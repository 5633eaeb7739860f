"""Other libraries' graphs, matrices and tables."""
