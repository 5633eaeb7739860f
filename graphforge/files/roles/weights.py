"""Which edge columns become weights, and what numbers their text holds."""

import math
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError, find_column
from graphforge.files.formats.records import Records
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
from graphforge.files.words import name_means, names_a_weight
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import note, warn
from graphforge.runtime.tabulating import counted

# Whether a column holds weights is judged by its first rows.
ROWS_JUDGED = 1000
# Fewer gaps than this are more likely a fault, which in a weight that the user has named is an error.
_GAPS_BY_DESIGN = 5
_FEWEST_AMOUNTS = 5
_PACKED_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])((0[1-9]|[12]\d|3[01])(([01]\d|2[0-3])([0-5]\d){0,2})?)?")


def weight_names(records: Records, wanted: Sequence[str] | None, others: Collection[str]) -> list[str]:
    """Return the named columns; or, if none is named, the numeric ones that are not ids, times or among `others`."""
    columns = records.edge_columns
    if wanted is not None:
        return [find_column(name, columns, "weight", records.origin) for name in wanted]
    candidates = [name for name in columns if name not in others and not name_means(name, "bookkeeping")]
    return [name for name in candidates if _holds_amounts(name, columns[name])]


def choose_weights(records: Records, wanted: Sequence[str] | None) -> dict[str, np.ndarray]:
    """Return the numbers of the columns that `weight_names` picks, with NaN for gaps."""
    chosen = {}
    for name in weight_names(records, wanted, records.not_weights):
        try:
            chosen[name] = _weight(records, name, named=wanted is not None)
        except InputError as error:
            if wanted is not None:
                raise
            # The user did not ask for this column, so it must not stop the job.
            warn(f"{error}; until then, the column is not used")
    return chosen


def _holds_amounts(name: str, column: Any) -> bool:
    """Say whether a column is mostly numbers, and these are neither times nor codes such as 02139."""
    filled = [value for value in column[:ROWS_JUDGED].to_pylist() if value is not None and value not in GAPS]
    numbers = [number for value in filled if (number := loose_number(value)) is not None]
    if not names_a_weight(name) and any(re.fullmatch(r"0\d+", str(value)) for value in filled):
        return False
    times = bool(numbers) and all(number % 1 == 0 and is_unix_time(number) for number in numbers)
    times = times or (not names_a_weight(name) and _are_packed_dates(numbers))
    return 2 * max(len(numbers), sum(map(looks_formatted, filled))) > len(filled) and not times


def _are_packed_dates(numbers: list[float]) -> bool:
    """Say whether every number is a date in digits: 202307, 20230714, or that and a time of day."""
    return bool(numbers) and all(number % 1 == 0 and _PACKED_DATE.fullmatch(f"{number:.0f}") for number in numbers)


def loose_number(value: Any) -> float | None:
    """Return the number that a cell seems to be meant as, if any."""
    try:
        return float(value.replace(",", "") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        return None


def as_numbers(column: Any) -> np.ndarray | None:
    """Return a column as int64 or float64, in which a null is NaN; or None if it has other text."""
    # Whole numbers are tried first, since floats would round the large ones.
    exact = not pa.types.is_floating(column.type)
    for kind in (pa.int64(), pa.float64()) if exact else (pa.float64(),):
        with suppress(pa.ArrowException):
            pc.cast(column[:100], kind)  # Failing on the whole column is slow.
            return pc.cast(column, kind).to_numpy(zero_copy_only=False)
    return None


def _are_finite(column: Any) -> bool:
    numbers = as_numbers(column)
    return numbers is not None and bool(np.isfinite(numbers).all())


def lacking_numbers(column: Any) -> np.ndarray:
    """Say of each cell whether it has no number. One with digits in it may be a misspelt number, and does not count."""
    if pa.types.is_string(column.type):
        return np.asarray(pc.invert(pc.match_substring_regex(as_text(column), r"\d")))
    return ~np.isfinite(column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))


def _weight(records: Records, name: str, named: bool) -> np.ndarray:
    column = records.edge_columns[name]
    gaps = np.asarray(column.is_null(nan_is_null=True))
    if pa.types.is_string(column.type):
        gaps = gaps | np.asarray(pc.is_in(column, pa.array(GAPS)))
    count = int(np.count_nonzero(gaps))
    if not count or len(gaps) - count < _FEWEST_AMOUNTS or (named and count < _GAPS_BY_DESIGN):
        return _numbers(records, name)
    numbers = np.full(len(gaps), np.nan)
    numbers[~gaps] = _numbers(attrs.evolve(records, edge_columns={name: column}).take(np.flatnonzero(~gaps)), name)
    (note if count >= _GAPS_BY_DESIGN else warn)(
        f"{records.origin}, {records.place(int(gaps.argmax()))}: the weight {name!r} is missing, as in "
        f"{counted(count, 'row')} in all; samples will have gaps too (else give {flag('--skip-incomplete')})"
    )
    return numbers


def _numbers(records: Records, name: str) -> np.ndarray:
    column = plain = records.edge_columns[name]
    if (numbers := as_numbers(column)) is None:
        numbers = as_numbers(plain := plain_amounts(column))
    if numbers is not None and np.isfinite(numbers).all():
        if plain is not column:
            note_amounts(records.origin, name, column, plain)
        elif numbers.dtype.kind == "f" and (doubt := doubt_about_thousands(column)):
            warn(f"{records.origin}, {records.place(doubt[0])}: the weight {name!r} {doubt[1]}")
        return numbers
    row = first_bad_row(plain, _are_finite)
    value = column[row].as_py()
    shown = "missing" if value in (None, "") else repr(value)
    if isinstance(value, float) and math.isnan(value):
        shown = "NaN"
    problem = f"the weight {name!r} is {shown}, not a finite number"
    skippable = lacking_numbers(column[row : row + 1])[0]
    advice = f"mend it, or give {flag('--skip-incomplete')}" if skippable else how_to_mend(value)
    raise InputError(f"{records.origin}, {records.place(row)}: {problem}; {advice}")
