"""Telling the user when a sample could be more like its input, or cannot."""

from graphforge.graph.likeness.form import InputForm, TableForm
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import note, warn

_SHOWN = 4


def note_like_input(form: InputForm | None) -> None:
    """Name the flag, if a sample's tables would differ with it."""
    if form is None or not form.edges.given:
        return
    kept = []
    headings = [column.heading for column in form.edges.columns]
    if not (_is_plain(form.edges, ["source", "target"]) and _is_plain(form.vertices, ["id"])):
        shown = ", ".join(headings[:_SHOWN]) + (", ..." if len(headings) > _SHOWN else "")
        kept.append(f"columns ({shown})" if form.edges.header else "columns")
    if form.edges.delimiter not in ("", ",", "\t"):
        kept.append("delimiter")
    if any(ids.places or ids.first for ids in form.ids):
        kept.append("form of ids")
    if kept:
        note(f"to keep the input's {' and '.join(kept)}, give {flag('--like-input')}")


def _is_plain(table: TableForm, ids: list[str]) -> bool:
    first, others = table.columns[: len(ids)], table.columns[len(ids) :]
    as_they_are = all(column.end is None and column.placeholder is None and not column.row_ids for column in others)
    return table.header and as_they_are and [column.heading for column in first if column.is_id] == ids


def warn_of_no_form(form: InputForm | None) -> None:
    """Warn that there is nothing to be like."""
    if form is None:
        warn(
            f"{flag('--like-input')} has no effect, as the form of an input is not known: "
            "the graph was made by hand, or its model is private, or is from an earlier release and needs a new fit"
        )
