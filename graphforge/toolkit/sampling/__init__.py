"""Drawing edges, and giving them directions."""
