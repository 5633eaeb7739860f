"""Which vertex columns become features."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError, find_column
from graphforge.files.formats.records import Records
from graphforge.files.roles.weights import ROWS_JUDGED, as_numbers
from graphforge.files.values.amounts import (
    doubt_about_thousands,
    how_to_mend,
    looks_formatted,
    note_amounts,
    plain_amounts,
)
from graphforge.files.values.glimpses import is_unix_time
from graphforge.files.values.ids import GAPS
from graphforge.files.values.text import as_text, first_bad_row
from graphforge.files.words import name_means
from graphforge.graph.columns import is_whole
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import warn

# So many distinct whole numbers, consecutive or all of one great length, are ids.
_MANY_IDS = 20
_MOSTLY = 0.8


def _numbers(column: Any) -> np.ndarray | None:
    """Return a column as numbers, with NaN for its gaps; or None if it has other text."""
    if pa.types.is_string(column.type):
        column = pc.if_else(pc.is_in(column, pa.array(GAPS)), None, column)
    elif not (pa.types.is_integer(column.type) or pa.types.is_floating(column.type)):
        return None
    return as_numbers(column)


def has_fractions(column: Any) -> bool:
    """Say whether a column holds numbers, not all of them whole."""
    numbers = _numbers(column)
    return numbers is not None and not is_whole(numbers[np.isfinite(numbers)].clip(-(2**53), 2**53))


def choose_features(vertices: Records, wanted: Sequence[str] | None, taken: Collection[str]) -> dict[str, np.ndarray]:
    """Return the named numeric columns; or, if none is named, all that are neither ids nor `taken`."""
    if wanted and not vertices.node_columns:
        raise InputError(
            f"{vertices.origin}: features come from a table of vertices, and it has none; give {flag('--nodes')}"
        )
    if wanted is not None:
        return {
            name: _feature(vertices, find_column(name, vertices.node_columns, "feature", vertices.origin))
            for name in wanted
        }
    chosen = {}
    for name, column in vertices.node_columns.items():
        if name not in taken and _is_a_measure(name, column):
            try:
                chosen[name] = _feature(vertices, name)
            except InputError as error:  # The user did not ask for this column, so it must not stop the job.
                warn(f"{error}; until then, the column is not used")
    return chosen


def _is_a_measure(name: str, column: Any) -> bool:
    """Say whether a column holds numbers that are not ids, or is meant to."""
    if (numbers := _numbers(column)) is not None:
        return not np.isnan(numbers).all() and not _are_ids(name, column, numbers)
    filled = [cell for cell in column[:ROWS_JUDGED].to_pylist() if cell and cell not in GAPS]
    return not name_means(name, "id") and sum(map(looks_formatted, filled)) > _MOSTLY * len(filled)


def _are_ids(name: str, column: Any, numbers: np.ndarray) -> bool:
    known = numbers[~np.isnan(numbers)]
    if not is_whole(known):
        return False
    if name_means(name, "id") or pc.any(pc.match_substring_regex(as_text(column), r"^0\d+$")).as_py():
        return True
    if len(np.unique(known)) < len(known):
        return False
    low, high = int(known.min()), int(known.max())
    numbered = low in (0, 1) and high - low + 1 == len(known)
    long = low > 10**7 and len(str(low)) == len(str(high)) and not (is_unix_time(low) and is_unix_time(high))
    return name.lower() == "label" or (len(known) >= _MANY_IDS and (numbered or long))


def _are_finite_or_gaps(column: Any) -> bool:
    numbers = _numbers(column)
    return numbers is not None and not np.isinf(numbers).any()


def _feature(vertices: Records, name: str) -> np.ndarray:
    column = vertices.node_columns[name]
    column = plain = pa.concat_arrays([column, pa.nulls(len(vertices.ids) - len(column), column.type)])
    if (numbers := _numbers(column)) is None:
        numbers = _numbers(plain := plain_amounts(column))
    if numbers is not None and np.isnan(numbers).all():
        raise InputError(f"{vertices.origin}: the feature {name!r} has no values")
    if numbers is not None and not np.isinf(numbers).any():
        if plain is not column:
            note_amounts(vertices.origin, name, column, plain)
        elif numbers.dtype.kind == "f" and (doubt := doubt_about_thousands(column)):
            warn(
                f"{vertices.origin}: for the vertex {vertices.ids[doubt[0]].as_py()!r}, the feature {name!r} {doubt[1]}"
            )
        return numbers
    row = first_bad_row(plain, _are_finite_or_gaps)
    value = column[row].as_py()
    raise InputError(
        f"{vertices.origin}: the feature {name!r} is {value!r} for the vertex {vertices.ids[row].as_py()!r}, "
        f"not a finite number or an empty cell; {how_to_mend(value)}"
    )
