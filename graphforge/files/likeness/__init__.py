"""Finding the form of an input's tables, so that a sample can be written like them."""
