"""pandas' periods and intervals as text. Arrow holds the one as a count since 1970, and the other as two numbers."""

import json
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.files.values.text import as_text

# pandas' name for each length of period, old or new: numpy's, and the unit in which its start is written.
_UNITS = {
    **dict.fromkeys(["Y-DEC", "A-DEC"], ("Y", "D")),
    "Q-DEC": ("3M", "M"),
    "M": ("M", "M"),
    "W-SUN": ("W", "D"),
    "D": ("D", "D"),
    **dict.fromkeys(["h", "H"], ("h", "m")),
    **dict.fromkeys(["min", "T"], ("m", "m")),
    **dict.fromkeys(["s", "S"], ("s", "s")),
}
# numpy's week 0 starts on 1 January 1970, and pandas' so many days earlier.
_WEEKS_LEAD = 10


def with_pandas_values_spelt(table: Any) -> Any:
    """Return an Arrow table with text for its periods, such as ``2024-01``, and its intervals, such as ``(0, 5]``."""
    for at, field in enumerate(table.schema):
        kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
        if not (described := _pandas_extension(kind, field.metadata or {})):
            continue
        column = table[at].combine_chunks()
        if pa.types.is_dictionary(field.type):
            values = _spelt(column.dictionary, described)
            text = pa.DictionaryArray.from_arrays(column.indices, values, ordered=field.type.ordered)
        else:
            text = _spelt(column, described)
        table = table.set_column(at, field.name, text)
    return table


def _pandas_extension(kind: Any, metadata: dict[bytes, bytes]) -> dict[str, Any]:
    """Return what pandas says of a type of its own. Until pandas is imported, that stands in the field's metadata."""
    name, described = metadata.get(b"ARROW:extension:name", b""), metadata.get(b"ARROW:extension:metadata", b"")
    if isinstance(kind, pa.ExtensionType):
        name, described = kind.extension_name.encode(), kind.__arrow_ext_serialize__()
    if name in (b"pandas.period", b"pandas.interval"):
        with suppress(ValueError, TypeError):
            return dict(json.loads(described))
    return {}


def _spelt(column: Any, described: dict[str, Any]) -> Any:
    values = column.storage if isinstance(column, pa.ExtensionArray) else column
    if pa.types.is_struct(values.type):
        closed = described.get("closed")
        opening, closing = "[" if closed in ("left", "both") else "(", "]" if closed in ("right", "both") else ")"
        left, right = (pc.cast(end, pa.string()) for end in values.flatten())
        return pc.binary_join_element_wise(opening, left, ", ", right, closing, "")
    if (length := str(described.get("freq"))) not in _UNITS:  # Such as a financial year. It must not pass for a number.
        return pc.if_else(values.is_valid(), pc.binary_join_element_wise(length, as_text(values), " period "), None)
    unit, written = _UNITS[length]
    starts = values.fill_null(0).to_numpy().astype(f"M8[{unit}]").astype(f"M8[{written}]")
    starts -= _WEEKS_LEAD if unit == "W" else 0
    return pa.array(np.datetime_as_string(starts), pa.string(), mask=np.asarray(values.is_null()))
