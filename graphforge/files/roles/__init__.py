"""Which column is a label, a feature, a weight, an edge label or the time."""
