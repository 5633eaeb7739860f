"""Writing compiled loops: the decorators, random numbers and sets of edges."""
