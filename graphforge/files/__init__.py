"""Reading and writing: formats, records, the choice of columns, and other libraries' graphs."""
