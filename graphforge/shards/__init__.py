"""Samples too large for memory: as a stream, and as a Parquet data set."""
