"""Reading and writing. `reading` and `writing` are the ways in, and each folder has one of their jobs."""
