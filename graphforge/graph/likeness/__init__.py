"""The form of an input's tables, and a graph as tables of that form."""
