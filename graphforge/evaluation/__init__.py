"""Statistics, comparing, ranking and the report."""
