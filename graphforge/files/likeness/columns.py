"""The type of an input's column, and what stands in for it if the graph lacks it."""

import re
from contextlib import suppress
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.files.likeness.ids import are_codes, id_form
from graphforge.files.values.amounts import plain_amounts
from graphforge.files.values.glimpses import Glimpse
from graphforge.files.values.ids import GAPS
from graphforge.files.values.text import all_match, as_text, evenly_spread
from graphforge.files.values.times import looks_like_times, read_times
from graphforge.files.words import name_means
from graphforge.graph.likeness.form import AmountForm, ColumnForm
from graphforge.runtime.notes import holding_warnings, without_notes

_ROWS_JUDGED = 5_000
# These say nothing about anyone, and a program may expect one.
_STOCK_WORDS = "(?i:true|false|directed|undirected)"
# A column with more values than this is not offered as a label.
_MOST_VALUES = 512


def spelt_type(column: Any) -> Any:
    """Return the type that a column's cells spell. Codes such as 007 are text, and so is a column with any word."""
    if not pa.types.is_string(column.type):
        return column.type
    if len(filled := _filled(evenly_spread(column, _ROWS_JUDGED))):
        if all_match(filled, r"0|-?[1-9]\d{0,18}"):
            return pa.int64()
        if all_match(filled, r"-?(0|[1-9]\d{0,14})?(\.\d*)?([eE][-+]\d+)?") and all_match(filled, r".*\d.*"):
            return pa.float64()
    return pa.string()


def amount_form(column: Any) -> AmountForm | None:
    """Return how a column of text spells its numbers, if that is with a unit or with their thousands set off."""
    spelt = _filled(column[:_ROWS_JUDGED])
    if (plain := plain_amounts(spelt)) is spelt:
        return None
    decimals = max(len(number.partition(".")[2]) for number in plain.to_pylist())
    # The longest cell has every mark. Signs are left to the sample.
    text, number = max(zip(spelt.to_pylist(), plain.to_pylist(), strict=True), key=lambda pair: len(pair[0]))
    if not (found := re.fullmatch(r"(\D*)(\d(?:.*\d)?)(\D*)", re.sub(r"[-()]", "", text))):
        return None
    marks = re.findall(r"\D", found[2])
    decimal = marks.pop() if "." in number else "," if "." in marks else "."
    return AmountForm(found[1], marks[0] if marks else "", decimal, decimals, found[3])


def with_stand_in(form: ColumnForm, column: Any, on_edges: bool, timed: bool) -> ColumnForm:
    """Return the form of a column that the graph lacks, with what is to fill it and the flag that would keep it."""
    if not len(filled := _filled(column)):
        return form
    form = attrs.evolve(form, gaps=1 - len(filled) / len(column))
    wanted, n_values = form.arrow_type, len(pc.unique(filled))
    if pa.types.is_temporal(wanted) or looks_like_times(form.name, filled) or Glimpse.of(filled).is_dates:
        kept_by = "--time" if on_edges and not timed else ""
        return attrs.evolve(form, placeholder=_start_of_time(form.name, filled, wanted), kept_by=kept_by)
    is_fraction = pa.types.is_floating(wanted) or pa.types.is_decimal(wanted)
    if n_values == len(column) > 2 and not is_fraction and are_row_ids(filled):
        return attrs.evolve(form, row_ids=id_form(filled))
    few = n_values <= min(len(filled) / 2, _MOST_VALUES)
    kept_by = ("--edge-label" if on_edges else "--label") if few else ""
    if is_fraction or pa.types.is_integer(wanted):
        kept_by = kept_by if name_means(form.name, "id") else "--weight" if on_edges else "--feature"
        return attrs.evolve(form, placeholder="0", kept_by=kept_by)
    placeholder = min(pc.unique(filled).to_pylist()) if all_match(filled, _STOCK_WORDS) else "text"
    return attrs.evolve(form, placeholder=placeholder, kept_by=kept_by)


def _filled(column: Any) -> Any:
    text = as_text(column)
    return text.filter(pc.invert(pc.is_in(text, pa.array(GAPS))))


def are_row_ids(values: Any) -> bool:
    """Say whether values that all differ are codes or addresses, and not sentences or names."""
    has_spaces = any(" " in value for value in Glimpse.of(values).values)
    return not has_spaces and (are_codes(values) or all_match(values, r".+@.+"))


def _start_of_time(name: str, times: Any, wanted: Any) -> str:
    """Return the first moment of 1970, or midnight, as the column would spell it."""
    if pa.types.is_string(wanted):
        with suppress(InputError), without_notes(), holding_warnings():
            _, form = read_times(name, times[:_ROWS_JUDGED], str, "day-first")
            return str(form.written(np.zeros(1))[0])
        return pc.replace_substring_regex(times[:1], r"\d", "0")[0].as_py()
    return "1970-01-01" if pa.types.is_date(wanted) or pa.types.is_timestamp(wanted) else "0"
