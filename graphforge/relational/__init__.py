"""The value for a graph with several kinds of vertex: tables that refer to each other by keys."""
