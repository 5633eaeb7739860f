"""Cells that hold several targets, as the recipients of an e-mail do."""

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.files.formats.records import Records
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import note, warn

_ROWS_SEARCHED = 20_000


def with_split_targets(records: Records, separator: str) -> Records:
    """Return a row for each of a row's targets, with a copy of its other cells."""
    if not pa.types.is_string(records.target.type):
        raise InputError(f"{records.origin} has no column of targets to split; leave out {flag('--split')}")
    lists = pc.split_pattern(records.target, separator)
    targets, rows = pc.utf8_trim_whitespace(pc.list_flatten(lists)), pc.list_parent_indices(lists).to_numpy()
    # A separator at the end of a list leaves a blank. A row that has only blanks keeps one, and so lacks an end.
    kept = np.array(pc.not_equal(targets, ""))
    firsts = np.searchsorted(rows, np.arange(len(lists)))
    kept[firsts[np.bincount(rows[kept], minlength=len(lists)) == 0]] = True
    note(f"{records.origin}: split {len(lists):,} rows into {np.count_nonzero(kept):,}, one for each target")
    return attrs.evolve(records.take(rows[kept]), target=targets.filter(kept))


def warn_of_lists(records: Records) -> None:
    """Warn if a target seems to be a list of other vertices, or of addresses."""
    if not pa.types.is_string(records.target.type):
        return
    sources, targets = records.source[:_ROWS_SEARCHED], records.target[:_ROWS_SEARCHED]
    if not len(rows := np.flatnonzero(pc.match_substring_regex(targets, r"[;,|].").fill_null(False))):
        return
    ids = {*sources.to_pylist(), *targets.to_pylist()} - {""}
    for row in map(int, rows):
        cell = targets[row].as_py()
        if separator := next((mark for mark in ";,|" if _is_a_list(cell.split(mark), ids)), None):
            warn(
                f"{records.origin}, {records.place(row)}: {cell[:60]!r} is read as one vertex; "
                f"if it lists several, give {flag('--split', separator)}"
            )
            return


def _is_a_list(parts: list[str], ids: set[str]) -> bool:
    return sum(part.strip() in ids or "@" in part for part in parts) > 1
