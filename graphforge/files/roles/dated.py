"""Columns of times other than the events' own: dates on vertices, a time of day, and further times on events."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.files.formats.records import Records
from graphforge.files.values.text import all_match, as_text
from graphforge.files.values.times import holds_dates, looks_like_times, missing_times, read_times
from graphforge.files.words import name_means, names_a_weight
from graphforge.graph.times import DAY, TimeForm
from graphforge.runtime.notes import note, warn, without_notes

CLOCK = r"([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d([.,]\d{1,9})?)?( ?[AaPp][Mm])?"
_EPOCH, _EPOCH_PATTERN = "1970-01-01 ", "{yyyy}-{mm}-{dd} "


def times_with_gaps(name: str, column: Any, place: Callable[[int], str], order: str | None) -> tuple[Any, TimeForm]:
    """Return a column of times in its form's units, with NaN for gaps, and that form."""
    known = np.flatnonzero(~missing_times(column))
    ticks, form = read_times(name, column.take(known), lambda row: place(int(known[row])), order)
    units = np.full(len(column), np.nan)
    units[known] = form.in_units(ticks)
    return units, form


def times_of_day(name: str, column: Any, place: Callable[[int], str]) -> tuple[Any, TimeForm]:
    """As `times_with_gaps`, for times with no date. They are held as seconds since midnight."""
    dated = pc.if_else(missing_times(column), None, pc.binary_join_element_wise(_EPOCH, as_text(column), ""))
    with without_notes():
        units, form = times_with_gaps(name, dated, place, None)
    return units, attrs.evolve(form, pattern=re.sub(r"^\S+ ", "", form.pattern))


def with_clock(
    records: Records, ticks: np.ndarray, form: TimeForm, taken: Collection[str]
) -> tuple[np.ndarray, TimeForm, tuple[TimeForm, ...]]:
    """Add a column of times of day to events that have only dates. Return ticks, their form, and each column's."""
    if not (form.is_date and form.day) or form.zone or (ticks % form.ticks_in_a_day).any():
        return ticks, form, ()
    for name, column in records.edge_columns.items():
        is_duration = names_a_weight(name) and not name_means(name, "time")
        if name in taken or is_duration or not pa.types.is_string(column.type):
            continue
        if not len(column) or not all_match(column[:20], CLOCK):
            continue
        try:
            dated = pc.binary_join_element_wise(_EPOCH, as_text(column), "")
            clock, whole = read_times(name, dated, lambda row: f"{records.origin}, {records.place(row)}")
        except InputError as error:
            warn(f"{str(error).replace(_EPOCH, '')}; until that is mended, the column is not used")
            continue
        note(f"{records.origin}: took {name!r} as the time of day of {form.name!r}")
        ticks = ticks // form.ticks_in_a_day * whole.ticks_in_a_day + clock
        alone = attrs.evolve(whole, pattern=re.sub(r"^\S+ ", "", whole.pattern))
        return ticks, attrs.evolve(whole, name=form.name, pattern=_EPOCH_PATTERN + alone.pattern), (form, alone)
    return ticks, form, ()


def further_times(
    records: Records, names: Collection[str], ticks: np.ndarray, form: TimeForm, order: str | None
) -> tuple[dict[str, np.ndarray], dict[str, tuple[TimeForm, int]]]:
    """Return the lags of those columns that are times like the events' own, and what `Encodings.lags` says of them."""
    lags, forms, own = {}, {}, form.in_units(ticks)
    for name in names:
        column = records.edge_columns[name]
        column = column.cast(records.dates[name]) if name in records.dates else column
        filled = column[:1000].filter(pa.array(~missing_times(column[:1000])))
        if not len(filled) or not (holds_dates(filled) if form.is_date else looks_like_times(name, filled)):
            continue
        try:
            with without_notes():
                units, its = times_with_gaps(
                    name, column, lambda row: f"{records.origin}, {records.place(row)}", order or form.order
                )
        except InputError as error:
            warn(f"{error}; until that is mended, the column is not used")
            continue
        # Plain numbers are times of this log only if they lie about where its own do.
        is_near = its.is_date or np.nanmedian(np.abs(units - own)) <= np.ptp(own) / 4
        if (its.is_date, its.day) == (form.is_date, form.day) and is_near:
            unit = DAY if its.is_date and its.day and not its.zone and not np.nansum(units % DAY) else 0
            lags[name], forms[name] = (units - (own - own % unit if unit else own)).round(6), (its, unit)
    return lags, forms


def vertex_dates(vertices: Records, names: Collection[str], order: str | None) -> dict[str, tuple[Any, TimeForm]]:
    """Return those columns that hold dates, each in its units and with its form."""
    types = vertices.listing.cells.dates if vertices.listing and vertices.listing.cells else {}
    found = {}
    for name in names:
        column = vertices.node_columns[name]
        column = pa.concat_arrays([column, pa.nulls(len(vertices.ids) - len(column), column.type)])
        with suppress(pa.ArrowException):
            column = column.cast(types[name]) if name in types else column
        if not holds_dates(column.filter(pa.array(~missing_times(column)))):
            continue
        try:
            found[name] = times_with_gaps(
                name, column, lambda row: f"{vertices.origin}, the vertex {vertices.ids[row].as_py()!r}", order
            )
        except InputError as error:
            warn(f"{error}; until that is mended, the column is not read as dates")
    return found
