"""Numbering ids in order of appearance, by the fastest way that suits them."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

# With fewer ids than this, loading compiled code takes longer than it saves.
_MANY = 3_000_000
# Working on this many at a time keeps temporary arrays small.
_RUN = 2**18


def number_ids(parts: list[Any]) -> tuple[Any, np.ndarray]:
    """Return the distinct ids in some Arrow arrays, and the position among them of each id in turn."""
    count = sum(map(len, parts))
    if 0 < count < 2**31 and all(pa.types.is_string(part.type) and not part.null_count for part in parts):
        if found := _number_numerals(parts, count):
            return found
        if count >= _MANY:
            from graphforge.files.assembly.hashing import number_by_hash

            return number_by_hash(parts)
    coded = pa.concat_arrays(parts).dictionary_encode()
    return coded.dictionary, coded.indices.to_numpy()


def _are_small_numerals(part: Any) -> bool:
    return (
        pc.all(pc.ascii_is_decimal(part)).as_py()
        and pc.max(pc.binary_length(part)).as_py() <= 9
        and not pc.any(pc.and_(pc.starts_with(part, "0"), pc.not_equal(part, "0"))).as_py()
    )


def _number_numerals(parts: list[Any], count: int) -> tuple[Any, np.ndarray] | None:
    """Number ids that are all small plain numerals through a table, far faster than hashing their text."""
    if not all(_are_small_numerals(part[:100]) and _are_small_numerals(part) for part in filter(len, parts)):
        return None
    numbers, start = np.empty(count, np.int32), 0
    for run in (part[at : at + _RUN] for part in parts for at in range(0, len(part), _RUN)):
        numbers[start : start + len(run)] = run.cast(pa.int32()).to_numpy()
        start += len(run)
    if numbers.max() > count:
        return None
    first = np.full(numbers.max() + 1, count, np.int32)
    runs = [numbers[start : start + _RUN] for start in range(0, count, _RUN)]
    for index, run in enumerate(runs):
        np.minimum.at(first, run, index * _RUN + np.arange(len(run), dtype=np.int32))
    order = np.argsort(first, kind="stable")[: np.count_nonzero(first < count)]
    first[order] = np.arange(len(order))
    for run in runs:
        run[:] = first[run]
    return pa.array(order).cast(pa.string()), numbers
