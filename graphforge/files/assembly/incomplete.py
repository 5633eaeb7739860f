"""Skipping, when the user asks for it, the rows that lack an end, a weight or the time."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.files.formats.options import ReadOptions
from graphforge.files.formats.records import Records
from graphforge.files.roles.weights import lacking_numbers, weight_names
from graphforge.files.values.times import missing_times
from graphforge.runtime.notes import warn
from graphforge.runtime.tabulating import counted


def without_incomplete(records: Records, options: ReadOptions) -> Records:
    """Return the records of the whole rows, with a warning for each kind of gap."""
    columns, gaps = records.edge_columns, {}
    if pa.types.is_string(records.source.type):
        gaps["an end"] = np.asarray(pc.or_(pc.equal(records.source, ""), pc.equal(records.target, "")))
    if options.time in columns:
        gaps[f"a time in {options.time!r}"] = missing_times(columns[str(options.time)])
    for name in weight_names(records, options.weights, [*records.not_weights, *options.edge_columns()]):
        gaps[f"a number in {name!r}"] = lacking_numbers(columns[name])
    skipped = np.zeros(len(records.source), bool)
    for what, lacking in gaps.items():
        if len(rows := np.flatnonzero(lacking & ~skipped)):
            first = records.place(int(rows[0]))
            warn(f"{records.origin}: skipped {counted(len(rows), 'row')} without {what}, from {first}")
        skipped |= lacking
    return records.take(np.flatnonzero(~skipped)) if skipped.any() else records
