"""What every job needs: notes, seeds and threads, Dask, limits, atomic writes and text tables."""
