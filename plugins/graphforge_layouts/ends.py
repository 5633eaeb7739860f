"""Which two columns of an edge list hold the ends."""

from itertools import combinations

from graphforge import InputError, ReadOptions
from graphforge.toolkit import Cells, Glimpse, end_columns, end_flags, find_column, flag, name_means, note
from graphforge_layouts.english import are_paired, name_different_things

# With fewer rows than this, small whole weights often pass for vertices by chance.
_ENOUGH_ROWS = 20
_COLUMNS_SHOWN = 12


def find_ends(cells: Cells, options: ReadOptions) -> list[int]:
    """Return the positions of the source and target columns: as given, by their names, or by what they hold."""
    names = cells.names
    if given := [str(name) for name in (options.source, options.target) if name not in (None, "")]:
        ends = [names.index(find_column(name, names, "column", cells.origin)) for name in given]
        if len(set(ends)) < 2:
            raise InputError(f"{cells.origin}: the edges' ends are two columns among {names}; give {end_flags()}")
        return ends
    if usual := end_columns(names):
        return [names.index(name) for name in usual]
    if len(names) < 2:
        raise InputError(f"{cells.origin}: an edge list needs two columns, and this has only {names}")
    others = [index for index, name in enumerate(names) if name not in options.edge_columns()]
    if len(names) > 2 and len(others) == 2:
        return others
    first = 1 if len(names) > 2 and cells.header and name_means(cells.header[0], "row number") else 0
    if len(names) == first + 2 and names[-1].lower() in ("weight", "count"):
        raise InputError(f"{cells.origin}: an edge has two ends, and {names} has only one; else give {end_flags()}")
    if len(names) == first + 2 or are_paired(names[first], names[first + 1]):
        return [first, first + 1]
    positional = cells.header is None or cells.ends_first
    if positional and options.layout == "edges":
        return [first, first + 1]
    if ends := _by_content(cells, first):
        return ends
    if positional:
        return [first, first + 1]
    # Two ids of different things, as in userId,movieId,rating. Beside a third id, the first may be the row's own.
    are_ids = [name_means(name, "id") for name in names[first:]]
    if all(are_ids[:2]) and not any(are_ids[2:]) and name_different_things(*names[first : first + 2]):
        note(f"{cells.origin}: took {names[first]} and {names[first + 1]} as the ends (else give {end_flags()})")
        return [first, first + 1]
    likely = _likely_ends(cells, first)
    example = f", such as {end_flags(*likely)}" if likely else f" with {end_flags()}"
    raise InputError(
        f"{cells.origin}: cannot tell the edges' ends among {names[:_COLUMNS_SHOWN]}; name them{example} "
        f"(if a row is not one edge, give {flag('--layout', 'matrix')} or {flag('--layout', 'adjacency')})"
    )


def _likely_ends(cells: Cells, first: int) -> list[str]:
    """Return two columns to suggest as the ends: the first that share most of their values, or else the first."""
    glimpses = {
        name: Glimpse.of(column)
        for name, column in zip(cells.names[first:_COLUMNS_SHOWN], cells.columns[first:], strict=False)
        if not name_means(name, "bookkeeping") or name.lower().endswith("id")
    }
    pairs = list(combinations(glimpses, 2))
    return list(max(pairs, key=lambda pair: glimpses[pair[0]].overlap(glimpses[pair[1]]) > 0.5, default=()))


def _nature(column: Glimpse) -> str:
    """Say what a column ahead of the ends seems to hold."""
    if column.is_times:
        return "times"
    return "row numbers" if column.counts_rows else "no vertices"


def _by_content(cells: Cells, first: int) -> list[int]:
    """Look for a column ahead of the ends, and for triples. Return nothing if there is no sign of either."""
    if len(cells.columns) > first + 3 and all(Glimpse.of(c).is_dates for c in cells.columns[first : first + 2]):
        first += 1  # A date, and then the time of day.
    a, b, c = (Glimpse.of(column) for column in cells.columns[first : first + 3])
    for ends, (sure, possible), what in (
        ([first + 1, first + 2], _leads(a, b, c), f"{cells.names[first]} seems to hold {_nature(a)}"),
        ([first, first + 2], _are_triples(a, b, c), "the middle column seems to be the kind of each edge"),
    ):
        source, target = (cells.names[end] for end in ends)
        usual = end_flags(*cells.names[first : first + 2])
        if sure:
            note(f"{cells.origin}: {what}, so the ends are {source} and {target} (else give {usual})")
            return ends
        if possible:
            raise InputError(f"{cells.origin}: {what}; if so give {end_flags(source, target)}, and if not, {usual}")
    return []


def _leads(a: Glimpse, b: Glimpse, c: Glimpse) -> tuple[bool, bool]:
    """Say whether `a` is surely, and whether it is possibly, a time or other column ahead of the ends `b` and `c`."""
    rows, shared, apart = len(a.cells), b.overlap(c) > 0, not a.values & (b.values | c.values)
    if a.is_times and not b.is_times and not c.is_times and apart:
        if b.numbers and max(b.numbers) > 1e8:  # Long ids, some of which happen to look like times.
            return False, False
        return a.is_dates or (a.is_sorted and shared), shared or c.is_words or a.is_sorted
    if b.is_words and c.is_words:
        unique = len(a.values) == rows
        return apart and shared and (bool(a.numbers) or unique), apart and (shared or (a.counts_rows and rows > 2))
    if not (a.numbers and b.numbers and c.numbers) or b.loops(c):
        return False, False
    if a.counts_rows and rows > 2:
        # Were it the source, each vertex would have one edge. A path, a cycle or a tree has no loops.
        more_rows_than_vertices = rows > len(b.values | c.values) + 1
        sure = b.avoids(c) and rows >= _ENOUGH_ROWS and more_rows_than_vertices and len(c.values) > 5
        crowded = b.overlap(c) >= 0.4 and (rows >= _ENOUGH_ROWS or (more_rows_than_vertices and len(c.values) > 3))
        return sure and bool(a.loops(b)), crowded or (bool(a.loops(b)) and b.overlap(c) >= 0.25)
    return False, rows >= _ENOUGH_ROWS and a.is_sorted and b.avoids(c) and len(c.values) > 5 and a.overlap(b) < 0.2


def _are_triples(a: Glimpse, b: Glimpse, c: Glimpse) -> tuple[bool, bool]:
    """Say whether `b` is surely, and whether it is possibly, the relation between the ends `a` and `c`."""
    rows, kinds = len(a.cells), len(b.values)
    if b.numbers:
        few = 3 * kinds <= min(len(a.values), len(c.values))
        return False, rows >= _ENOUGH_ROWS and few and a.avoids(c)
    if not b.is_words or b.values & (a.values | c.values) or c.is_times or not c.values:
        return False, False
    if a.overlap(c) and c.is_words:
        return kinds < len(a.values | c.values), True
    small = kinds < rows and 2 * kinds <= len(a.values | c.values)
    if a.overlap(c):
        return small and kinds <= 2 and not a.loops(c) and a.overlap(c) >= 0.5, small and not a.loops(c)
    return False, not c.numbers and 2 * kinds <= min(len(a.values), len(c.values))
