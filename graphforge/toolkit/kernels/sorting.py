"""Sorting on the job's threads."""

import numpy as np

from graphforge.runtime.parallel import map_threads, thread_count

_LEAST_PART = 2**17


def sort_in_place(values: np.ndarray) -> np.ndarray:
    """Sort an array, and return it. It is first cut at its quantiles, which is a small part of the work."""
    n_parts = min(thread_count(), len(values) // _LEAST_PART)
    if n_parts > 1:
        values.partition(cuts := len(values) * np.arange(1, n_parts) // n_parts)
        map_threads(np.ndarray.sort, np.split(values, cuts))
    else:
        values.sort()
    return values
