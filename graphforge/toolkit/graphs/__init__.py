"""Views and measures of a finished graph."""
