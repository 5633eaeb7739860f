"""Reading and writing several tables: a folder, a SQLite file, a dict of frames, or ``HeteroData``."""
