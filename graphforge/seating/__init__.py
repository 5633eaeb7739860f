"""A sample on the vertices that the user gives: `reading` their table, `matching` them to seats, and `sampling`."""
