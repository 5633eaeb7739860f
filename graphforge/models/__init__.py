"""Fitting a recipe, sampling it through the table of stages, and saving it."""
