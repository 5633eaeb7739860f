"""Numbering millions of text ids.

An ordinary hash table waits for memory several times for each id, to compare its text. Here an id is known by a hash
of 96 bits that lies in the table itself, and many buckets are fetched at once. Among a hundred million ids, the chance
that any two share a hash is about 1e-13.
"""

from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from graphforge.compiling.dispatchers import cached_njit
from graphforge.runtime.mixing import mix_bits

_kernel = partial(cached_njit, nogil=True, error_model="numpy")
_CHUNK = 2**16
_BATCH = 64
# A bucket is two words. The first is odd, or 0 if the bucket is free. The second has more hash, above the id's code.
_CODE_BITS = np.uint64(2**32 - 1)


def number_by_hash(parts: list[Any]) -> tuple[Any, np.ndarray]:
    """Do the work of `number_ids`."""
    chunks = [part[start : start + _CHUNK] for part in parts for start in range(0, len(part), _CHUNK)]
    codes = np.empty(sum(map(len, chunks)), np.int32)
    table, n_known, newcomers = np.zeros((4 * _CHUNK, 2), np.uint64), 0, []
    for chunk, out in zip(chunks, np.split(codes, np.cumsum(list(map(len, chunks)))[:-1]), strict=True):
        if 2 * (n_known + len(chunk)) > len(table):
            table = _moved(table, np.zeros((4 * len(table), 2), np.uint64))
        newcomers.append(chunk.filter(pa.array(_look_up(_hashes(*_words(chunk)), table, n_known, out))))
        n_known += len(newcomers[-1])
    return pa.concat_arrays(newcomers), codes


def _words(chunk: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the eight bytes that start at each byte of the text, as one number; and where each id starts."""
    offsets = np.frombuffer(chunk.buffers()[1], np.int32)[chunk.offset : chunk.offset + len(chunk) + 1]
    text = bytes(memoryview(chunk.buffers()[2] or b"")[offsets[0] : offsets[-1]]) + bytes(8)
    return np.ndarray(len(text) - 7, "<u8", text, strides=(1,)), offsets - offsets[0]


@_kernel
def _hashes(words: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    hashes = np.empty((len(offsets) - 1, 2), np.uint64)
    for row in range(len(hashes)):
        start, stop = offsets[row], offsets[row + 1]
        first = mix_bits(np.uint64(stop - start))
        second = mix_bits(first)
        for at in range(start, stop, 8):
            word = words[at] << np.uint64(8 * max(at + 8 - stop, 0))  # The next id's bytes fall off the top.
            first, second = mix_bits(first ^ word), mix_bits(second + word)
        hashes[row, 0], hashes[row, 1] = first | np.uint64(1), second & ~_CODE_BITS
    return hashes


@partial(_kernel, forceinline=True)
def _home(first: np.uint64, n_buckets: int) -> np.uint64:
    return first >> np.uint64(1) & np.uint64(n_buckets - 1)


@partial(_kernel, forceinline=True)
def _bucket(table: np.ndarray, first: np.uint64, second: np.uint64) -> np.uint64:
    """Return the bucket that holds a hash, or the free one in which it belongs."""
    bucket = _home(first, len(table))
    while table[bucket, 0] != 0 and (table[bucket, 0] != first or table[bucket, 1] ^ second > _CODE_BITS):
        bucket = (bucket + np.uint64(1)) & np.uint64(len(table) - 1)
    return bucket


@_kernel
def _moved(table: np.ndarray, larger: np.ndarray) -> np.ndarray:
    for old in range(len(table)):
        if table[old, 0] != 0:
            bucket = _bucket(larger, table[old, 0], table[old, 1])
            larger[bucket, 0], larger[bucket, 1] = table[old, 0], table[old, 1]
    return larger


@_kernel
def _look_up(hashes: np.ndarray, table: np.ndarray, n_known: int, codes: np.ndarray) -> np.ndarray:
    """Fill `codes`, giving each new hash the next one. Return which rows were new."""
    is_new = np.zeros(len(hashes), np.bool_)
    for start in range(0, len(hashes), _BATCH):
        stop = min(start + _BATCH, len(hashes))
        for row in range(start, stop):  # With no branch to wait for, this brings the batch's buckets into the cache.
            codes[row] = table[_home(hashes[row, 0], len(table)), 1]
        for row in range(start, stop):
            bucket = _bucket(table, hashes[row, 0], hashes[row, 1])
            if table[bucket, 0] == 0:
                table[bucket, 0], table[bucket, 1] = hashes[row, 0], hashes[row, 1] | np.uint64(n_known)
                is_new[row] = True
                n_known += 1
            codes[row] = table[bucket, 1] & _CODE_BITS
    return is_new
