"""Which columns of a file become labels and weights, and what type their text has."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError, find_column
from graphforge.files.records import Records
from graphforge.graph.columns import Label

_BOOKKEEPING = re.compile(r"(.*[ _.-])?(id|key|index|timestamp|time|date|datetime|year|name)|ts|timeset", re.IGNORECASE)
_MOST_VALUES = 512


def _names(wanted: Sequence[str]) -> Sequence[str]:
    return [wanted] if isinstance(wanted, str) else wanted


def choose_labels(
    records: Records, wanted: Sequence[str] | None, bins: Sequence[str], n_nodes: int
) -> dict[str, Label]:
    """Return the chosen label columns, and the binned ones."""
    binned = dict(_binned(records, request, n_nodes) for request in _names(bins))
    plain = None if wanted is None else [name for name in _names(wanted) if name not in binned]
    return _plain_labels(records, plain, n_nodes) | binned


def _binned(records: Records, request: str, n_nodes: int) -> tuple[str, Label]:
    """Cut a numeric column at its quantiles, and name each bin by its range."""
    name, _, count = request.partition("=")
    if not re.fullmatch(r"([1-9][0-9]{0,2})?", count):
        raise InputError(f"cannot bin {request!r}: write COLUMN, or COLUMN=COUNT with 1 to 999 bins")
    label = _label(records.node_columns[find_column(name, records.node_columns, "label", records.origin)], n_nodes)
    numbers = [math.nan if value == "" else _number(value) for value in label.values.tolist()]
    if None in numbers:
        raise InputError(
            f"{records.origin}: cannot bin {name!r}, which has the text {label.values[numbers.index(None)]}"
        )
    values = np.array(numbers)[label.codes]
    known, texts = np.isfinite(values), np.full(n_nodes, "", object)
    cuts = np.quantile(values[known], np.linspace(0, 1, int(count or 5) + 1)[1:-1]) if known.any() else []
    places = np.searchsorted(cuts, values)
    for place in np.unique(places[known]):
        members = known & (places == place)
        texts[members] = f"{values[members].min():.10g} to {values[members].max():.10g}"
    return name, Label.of(texts)


def _plain_labels(records: Records, wanted: Sequence[str] | None, n_nodes: int) -> dict[str, Label]:
    """Return the named label columns; or, if none is named, those whose values are shared by several vertices."""
    columns = records.node_columns
    if wanted is None:
        labels = {name: _label(column, n_nodes) for name, column in columns.items()}
        most = min(_MOST_VALUES, max(2, n_nodes // 3))
        return {
            name: label for name, label in labels.items() if len(label.values) <= most and label.values.tolist() != [""]
        }
    labels = {
        name: _label(columns[find_column(name, columns, "label", records.origin)], n_nodes) for name in _names(wanted)
    }
    for name, label in labels.items():
        if n_nodes > 20 and len(label.values) > 0.9 * n_nodes:
            raise InputError(
                f"{records.origin}: the label {name!r} has {len(label.values):,} values on {n_nodes:,} vertices, so "
                f"there is no mixing to learn; if it is numeric, give --bin {name}"
            )
    return labels


def _label(column: Any, n_nodes: int) -> Label:
    """Text becomes whole numbers only if nothing is lost by it: "007" stays text."""
    coded = pa.concat_arrays([column, pa.nulls(n_nodes - len(column), column.type)])
    coded = (coded.fill_null("") if pa.types.is_string(column.type) else coded).dictionary_encode("encode")
    values = coded.dictionary.to_pylist()
    if all(isinstance(value, str) and re.fullmatch(r"0|-?[1-9][0-9]{0,17}", value) for value in values):
        values = list(map(int, values))
    table = Label.of(values)
    return Label(table.codes[coded.indices.to_numpy()], table.values)


def choose_weights(records: Records, wanted: Sequence[str] | None) -> dict[str, np.ndarray]:
    """Return the named weight columns; or, if none is named, the numeric ones that are not ids or times."""
    columns = records.edge_columns
    if wanted is not None:
        return {name: _weight(records, find_column(name, columns, "weight", records.origin)) for name in _names(wanted)}
    chosen = {}
    for name, column in columns.items():
        filled = [value for value in column[:1000].to_pylist() if value not in (None, "")]
        numbers = [number for value in filled if (number := _number(value)) is not None]
        # A column that is mostly numbers is meant as one, so a stray value in it is an error and not a reason to skip.
        if 2 * len(numbers) > len(filled) and not _BOOKKEEPING.fullmatch(name) and not _are_unix_times(numbers):
            chosen[name] = _weight(records, name)
    return chosen


def _are_unix_times(numbers: list[float]) -> bool:
    return all(number % 1 == 0 and (6e8 < number < 2.2e9 or 6e11 < number < 2.2e12) for number in numbers)


def _number(value: Any) -> float | None:
    try:
        return float(value.replace(",", "") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        return None


def _numbers(column: Any) -> np.ndarray | None:
    # Whole numbers are tried first, since floats would round the large ones.
    exact = not pa.types.is_floating(column.type)
    for kind in (pa.int64(), pa.float64()) if exact else (pa.float64(),):
        with suppress(pa.ArrowException):
            pc.cast(column[:100], kind)  # Failing on the whole column is slow.
            return pc.cast(column, kind).to_numpy(zero_copy_only=False)
    return None


def _weight(records: Records, name: str) -> np.ndarray:
    column = records.edge_columns[name]
    numbers = _numbers(column)
    if numbers is not None and np.isfinite(numbers).all():
        return numbers
    low, high = 0, len(column)
    while high - low > 1:  # Halve down to the first bad row.
        middle = (low + high) // 2
        numbers = _numbers(column[low:middle])
        low, high = (middle, high) if numbers is not None and np.isfinite(numbers).all() else (low, middle)
    value = column[low].as_py()
    shown = (
        "missing" if value in (None, "") else "NaN" if isinstance(value, float) and math.isnan(value) else repr(value)
    )
    raise InputError(f"{records.origin}, {records.place(low)}: the weight {name!r} is {shown}, not a finite number")
