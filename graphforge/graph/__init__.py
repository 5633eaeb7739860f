"""The graph value, with its columns and edges."""

from graphforge.graph.value import Graph, check_column_names, disjoint_union

__all__ = ["Graph", "check_column_names", "disjoint_union"]
