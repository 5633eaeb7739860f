"""Edge lists that lie on their side, as PyG's ``edge_index`` does: a row of sources and a row of targets."""

from graphforge import InputError
from graphforge.toolkit import Cells, end_columns, flag, is_number, warn
from graphforge_layouts.english import are_default_names


def check_not_transposed(cells: Cells) -> None:
    """Refuse a table of two long rows that hold the same ids, or that are named for an edge's ends."""
    if not 2 <= len(cells) <= 4 or len(cells.columns) < 3 or end_columns(cells.names):
        return
    rows = [cells.row(index) for index in range(len(cells))]
    if cells.header is None and len(rows) == 3 and are_default_names(rows[0]):
        rows = rows[1:]
    doubt = f"{cells.origin}: its rows may be the sources and the targets; if so, transpose it"
    unnamed = cells.header is None or cells.ends_first or are_default_names(cells.header)
    suspect = unnamed and len(rows) == 2 and len(rows[0]) > 3 and _could_be_ends(*rows)
    firsts = [row[0] for row in rows[:2]]
    named_as_ends = len(firsts[0]) > 1 and firsts[0].isalpha() and end_columns(firsts)  # u and node1 may be vertices.
    if named_as_ends or (suspect and len(rows[0]) > 4):
        raise InputError(f"{doubt}, and else give {flag('--layout', 'edges')} or {flag('--layout', 'matrix')}")
    if suspect:
        warn(doubt)  # Two edges with two small weights each look just the same.


def _could_be_ends(sources: list[str], targets: list[str]) -> bool:
    ids = {*sources, *targets}
    if not any(map(is_number, ids)):
        return len(set(sources[2:]) & set(targets) - {""}) > 1 and all(map(str.__ne__, sources, targets))
    if len(ids) < 3 or not all(is_number(id_) and float(id_).is_integer() for id_ in ids):
        return False
    return len(sources) > 5 or max(map(float, ids)) - min(map(float, ids)) < len(ids)
