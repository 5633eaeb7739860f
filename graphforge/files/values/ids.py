"""A column of vertex ids, as text that is equal where the ids are."""

import re
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.files.values.text import all_match, as_text
from graphforge.runtime.notes import warn

MISSING_WORDS = ("NA", "NaN", "nan", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "None", "\\N")
"""What programs write in a cell that has no value."""
GAPS = ["", *MISSING_WORDS]
# As programs print numbers, so that a code such as 007 or 23E5 is not taken for one.
_PRINTED = r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]\d\d)?"


def id_text(column: Any, origin: str) -> Any:
    """Return ids as text. In a column of numbers, 2.0 is 2 and 1e+05 is 100000."""
    if pa.types.is_floating(column.type):
        return _of_floats(column, origin)
    text = as_text(column)
    numbers = "|".join([_PRINTED, "", *map(re.escape, MISSING_WORDS)])
    if not (all_match(text[:200], numbers) and _has_point_or_exponent(text) and all_match(text, numbers)):
        return text
    coded = text.dictionary_encode()
    spellings = coded.dictionary.to_pylist()
    if rounded := next((id_ for id_ in spellings if re.fullmatch(r"\d\.\d{5}E\+[1-9]\d", id_)), None):
        warn(f"{origin}: the id {rounded} was rounded by a spreadsheet, so different vertices may now be one")
    return pa.array(map(_whole, spellings), pa.string()).take(coded.indices)


def _has_point_or_exponent(text: Any) -> bool:
    content = np.frombuffer(text.buffers()[2] or b"", np.uint8)
    return bool((content == ord(".")).any() or (content == ord("+")).any())


def _whole(spelling: str) -> str:
    if re.fullmatch(_PRINTED, spelling) and (number := Decimal(spelling)) == int(number):
        return str(int(number))
    return spelling


def _of_floats(column: Any, origin: str) -> Any:
    values = column.to_numpy(zero_copy_only=False)
    missing = np.isnan(values)
    if (inexact := np.abs(values) > 2.0 ** (np.finfo(values.dtype).nmant + 1)).any():
        raise InputError(
            f"{origin}: the id {values[inexact.argmax()]} is a float too large to have kept all its digits; "
            "load the ids as text or as integers"
        )
    whole = values == np.rint(values)
    text = as_text(pa.array(np.where(whole, values, 0).astype(np.int64), mask=missing))
    return text if (whole | missing).all() else pc.if_else(whole | missing, text, as_text(column))
