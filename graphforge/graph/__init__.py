"""The graph value, with its columns and edges."""

from graphforge.graph.rows import Rows
from graphforge.graph.value import FURTHER_COLUMNS, Graph, disjoint_union

__all__ = ["FURTHER_COLUMNS", "Graph", "Rows", "disjoint_union"]
