"""Numbering millions of text ids.

An ordinary hash table waits for memory several times for each id. Here the ids are hashed, looked up and checked in
separate passes, each of which has many loads under way at once.
"""

from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from graphforge.runtime.compiling import cached_njit
from graphforge.runtime.parallel import map_threads

_kernel = partial(cached_njit, nogil=True, error_model="numpy")
_CHUNK = 2**17
_BATCH = 64
_SPREAD = np.uint64(0x9E3779B97F4A7C15)
# The two columns of the table. A hash is odd, so 0 marks a free slot.
_HASH, _CODE = 0, 1


def number_by_hash(parts: list[Any]) -> tuple[Any, np.ndarray] | None:
    """Do the work of `number_ids`; or return None, in the rare case that two different ids have one hash."""
    chunks = [part[start : start + _CHUNK] for part in parts for start in range(0, len(part), _CHUNK)]
    codes = np.empty(sum(map(len, chunks)), np.int32)
    chunk_codes = np.split(codes, np.cumsum([len(chunk) for chunk in chunks])[:-1])
    table, n_known, newcomers = np.zeros((4 * _CHUNK, 2), np.uint64), 0, []
    for chunk, out in zip(chunks, chunk_codes, strict=True):
        if 2 * (n_known + len(chunk)) > len(table):
            table = _doubled(table, n_known)
        offsets = np.frombuffer(chunk.buffers()[1], np.int32)[chunk.offset : chunk.offset + len(chunk) + 1]
        is_new = _look_up(_hashes(np.frombuffer(chunk.buffers()[2] or b"", np.uint8), offsets), table, n_known, out)
        newcomers.append(chunk.filter(is_new))
        n_known += len(newcomers[-1])
    ids = pa.concat_arrays(newcomers)
    alike = map_threads(lambda i: ids.take(chunk_codes[i]).equals(chunks[i]), range(len(chunks)))
    return (ids, codes) if all(alike) else None


def _doubled(table: np.ndarray, n_known: int) -> np.ndarray:
    used, hashes = table[table[:, _HASH] != 0], np.empty(n_known, np.uint64)
    hashes[used[:, _CODE]] = used[:, _HASH]
    larger = np.zeros((2 * len(table), 2), np.uint64)
    _look_up(hashes, larger, 0, np.empty(n_known, np.int32))
    return larger


@_kernel
def _hashes(content: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    hashes = np.empty(len(offsets) - 1, np.uint64)
    for row in range(len(hashes)):
        start, stop = offsets[row], offsets[row + 1]
        value = np.uint64(stop - start) * _SPREAD
        while start < stop:
            word = np.uint64(0)
            for at in range(start, min(start + 8, stop)):
                word = word << np.uint64(8) | np.uint64(content[np.uint64(at)])
            value = (value ^ word) * _SPREAD
            value ^= value >> np.uint64(29)
            start += 8
        hashes[row] = value * _SPREAD | np.uint64(1)
    return hashes


@_kernel
def _look_up(hashes: np.ndarray, table: np.ndarray, n_known: int, codes: np.ndarray) -> np.ndarray:
    """Fill `codes`, giving each new hash the next one. Return which rows were new."""
    mask, shift = np.uint64(len(table) - 1), np.uint64(32)
    is_new = np.zeros(len(hashes), np.bool_)
    for start in range(0, len(hashes), _BATCH):
        stop = min(start + _BATCH, len(hashes))
        for row in range(start, stop):  # With no branch to wait for, this brings the batch's slots into the cache.
            codes[row] = table[hashes[row] >> shift & mask, _CODE]
        for row in range(start, stop):
            slot = hashes[row] >> shift & mask
            while table[slot, _HASH] != hashes[row] and table[slot, _HASH] != 0:
                slot = (slot + np.uint64(1)) & mask
            if table[slot, _HASH] == 0:
                table[slot, _HASH], table[slot, _CODE] = hashes[row], n_known
                is_new[row] = True
                n_known += 1
            codes[row] = table[slot, _CODE]
    return is_new
