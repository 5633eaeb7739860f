"""Models of labels and of numeric columns."""
