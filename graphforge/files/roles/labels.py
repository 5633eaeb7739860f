"""Which vertex columns become labels, and what type their text has."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from graphforge.errors import InputError, find_column
from graphforge.files.formats.records import Records
from graphforge.files.roles.weights import loose_number
from graphforge.graph.columns import Label
from graphforge.runtime.flags import flag

_MOST_VALUES = 512


def choose_labels(
    records: Records, wanted: Sequence[str] | None, bins: Sequence[str], n_nodes: int
) -> dict[str, Label]:
    """Return the chosen label columns, and the binned ones."""
    binned = dict(_binned(records, request, n_nodes) for request in bins)
    plain = None if wanted is None else [name for name in wanted if name not in binned]
    return _plain_labels(records, plain, n_nodes) | binned


def _binned(records: Records, request: str, n_nodes: int) -> tuple[str, Label]:
    """Cut a numeric column at its quantiles, and name each bin by its range."""
    name, _, count = request.partition("=")
    if not re.fullmatch(r"([1-9][0-9]{0,2})?", count):
        raise InputError(f"cannot bin {request!r}: write COLUMN, or COLUMN=COUNT with 1 to 999 bins")
    label = label_of(records.node_columns[find_column(name, records.node_columns, "label", records.origin)], n_nodes)
    numbers = [math.nan if value == "" else loose_number(value) for value in label.values.tolist()]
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
    if wanted and not columns:
        raise InputError(
            f"{records.origin}: labels come from a table of vertices, and it has none; give {flag('--nodes')}"
        )
    if wanted is None:
        most = min(_MOST_VALUES, max(2, n_nodes // 3))
        few = {name: column for name, column in columns.items() if len(column.unique()) <= most + 2}
        labels = {name: label_of(column, n_nodes) for name, column in few.items()}
        return {
            name: label for name, label in labels.items() if len(label.values) <= most and label.values.tolist() != [""]
        }
    labels = {name: label_of(columns[find_column(name, columns, "label", records.origin)], n_nodes) for name in wanted}
    for name, label in labels.items():
        if n_nodes > 20 and len(label.values) > 0.9 * n_nodes:
            raise InputError(
                f"{records.origin}: the label {name!r} has {len(label.values):,} values on {n_nodes:,} vertices, so "
                f"there is no mixing to learn; if it is numeric, give {flag('--bin', name)}"
            )
    return labels


def label_of(column: Any, n_nodes: int) -> Label:
    """Encode a column. Text becomes whole numbers only if nothing is lost by it: "007" stays text."""
    coded = pa.concat_arrays([column, pa.nulls(n_nodes - len(column), column.type)])
    coded = (coded.fill_null("") if pa.types.is_string(column.type) else coded).dictionary_encode("encode")
    values = coded.dictionary.to_pylist()
    if all(isinstance(value, str) and re.fullmatch(r"0|-?[1-9][0-9]{0,17}", value) for value in values):
        values = list(map(int, values))
    table = Label.of(values)
    return Label(table.codes[coded.indices.to_numpy()], table.values)
