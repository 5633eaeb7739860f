"""The built-in kinds of rule, each with the class of the rules that it finds."""
