"""Random numbers inside kernels, and for libraries that draw from global generators."""

import random
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from graphforge.toolkit.kernels.compiled import inline

_GLOBAL_STATE = threading.RLock()

# Marsaglia and Tsang's ziggurat for the exponential density: 256 layers of equal area, the lowest holding the tail.
_TAIL = 7.69711747013104972


def _layer_widths() -> np.ndarray:
    area = (_TAIL + 1) * np.exp(-_TAIL)
    widths = [_TAIL + 1, _TAIL]
    for _ in range(254):
        widths.append(-np.log(np.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTHS = _layer_widths()
_HEIGHTS = np.exp(-_WIDTHS)


def stream(rng: np.random.Generator) -> np.ndarray:
    """Return the state of a fast random generator for use inside a `kernel`, seeded from `rng`.

    `uniform`, `below` and `exponential` draw from it, and change it in place. Only one thread may use it.

    Examples
    --------
    >>> state = stream(np.random.default_rng(1))
    >>> 0 <= below(state, 6) < 6
    True
    """
    # Padded, so that two threads' states never share a cache line.
    return rng.integers(1, 2**64, 24, dtype=np.uint64)


@inline
def _bits(state: np.ndarray) -> np.uint64:
    """Blackman and Vigna's xoshiro256++."""
    a, b, c, d = state[0], state[1], state[2], state[3]
    total = a + d
    result = ((total << np.uint64(23)) | (total >> np.uint64(41))) + a
    c ^= a
    d ^= b
    state[0] = a ^ d
    state[1] = b ^ c
    state[2] = c ^ (b << np.uint64(17))
    state[3] = (d << np.uint64(45)) | (d >> np.uint64(19))
    return result


@inline
def uniform(state: np.ndarray) -> float:
    """Draw a number in ``[0, 1)`` from a `stream`."""
    return float(np.int64(_bits(state) >> np.uint64(11))) * 2.0**-53


@inline
def below(state: np.ndarray, count: int) -> int:
    """Draw one of ``0..count-1`` from a `stream`, for a count well under 2^53."""
    return int(uniform(state) * count)


@inline
def exponential(state: np.ndarray) -> float:
    """Draw an exponential number of mean 1 from a `stream`."""
    offset = 0.0
    while True:
        bits = _bits(state)
        layer = bits & np.uint64(255)
        above = layer + np.uint64(1)
        x = float(np.int64(bits >> np.uint64(11))) * 2.0**-53 * _WIDTHS[layer]
        if x < _WIDTHS[above]:
            return offset + x
        if layer == 0:
            offset += _TAIL
        elif _HEIGHTS[layer] + uniform(state) * (_HEIGHTS[above] - _HEIGHTS[layer]) < np.exp(-x):
            return offset + x


@contextmanager
def seeded_globals(rng: np.random.Generator) -> Iterator[None]:
    """Seed Python's and numpy's global generators from `rng` for the block, then put them back.

    For calls into libraries that take no generator, such as igraph. Only one thread is inside at a time. igraph is left
    drawing from Python's generator, which is its default: it cannot be asked which it had.
    """
    seed = int(rng.integers(2**32))
    with _GLOBAL_STATE:
        saved = random.getstate(), np.random.get_state()  # noqa: NPY002
        if igraph := sys.modules.get("igraph"):  # Each thread starts with a generator of igraph's own.
            igraph.set_random_number_generator(random)
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        try:
            yield
        finally:
            random.setstate(saved[0])
            np.random.set_state(saved[1])  # noqa: NPY002
