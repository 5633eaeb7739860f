"""The one hash function of whole numbers."""

from functools import partial
from typing import Any

import numpy as np

from graphforge.compiling.dispatchers import cached_njit


@partial(cached_njit, nogil=True, forceinline=True)
def mix_bits(value: Any) -> Any:
    """Hash a uint64, or an array of them, by SplitMix64: each bit of the result depends on every bit of `value`.

    Examples
    --------
    >>> hex(mix_bits(np.uint64(0)))
    '0xe220a8397b1dcdaf'
    """
    bits = value + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return bits ^ bits >> np.uint64(31)
