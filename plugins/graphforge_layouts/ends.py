"""Which two columns of an edge list hold the ends: those that the user names, or else the best of a ranking."""

from graphforge import InputError, ReadOptions
from graphforge.toolkit import (
    MISSING_WORDS,
    Cells,
    Glimpse,
    end_columns,
    end_flags,
    find_column,
    flag,
    name_means,
    note,
)
from graphforge_layouts.adjacency import adjacency_hint
from graphforge_layouts.candidates import Candidate, candidates
from graphforge_layouts.english import are_paired
from graphforge_layouts.ranking import Pair, is_clear, ranked_pairs

_COLUMNS_SHOWN, _LETTERS_SHOWN = 12, 60


def find_ends(cells: Cells, options: ReadOptions) -> list[int]:
    """Return the positions of the source and target columns. If no pair clearly wins, refuse and suggest the best."""
    if options.source or options.target:
        return _given(cells, options)
    names = cells.names
    usual = [names.index(name) for name in end_columns(names)]
    # from and to may be a span of dates. With any other content, no pair could beat the usual names.
    if usual and (cells.ours or len(names) < 4 or not Glimpse.of(cells.columns[usual[0]]).is_dates):
        return usual
    free = _free_columns(cells, options)
    positional = cells.header is None or cells.ends_first
    if len(free) == 2 or (positional and options.layout == "edges"):
        return free[:2]
    if not usual and are_paired(names[free[0]], names[free[1]]):
        usual = free[:2]
    return _winner(cells, candidates(cells, free, positional), usual, positional)


def _shown(names: list[str]) -> list[str]:
    return [name[:_LETTERS_SHOWN] for name in names[:_COLUMNS_SHOWN]]


def _given(cells: Cells, options: ReadOptions) -> list[int]:
    names, given = cells.names, [str(name) for name in (options.source, options.target) if name not in (None, "")]
    ends = [names.index(find_column(name, names, "column", cells.origin)) for name in given]
    if len(set(ends)) < 2:
        raise InputError(f"{cells.origin}: the edges' ends are two columns among {names}; give {end_flags()}")
    return ends


def _free_columns(cells: Cells, options: ReadOptions) -> list[int]:
    """Return the positions of two or more columns: all but a program's index, and those that the user has a use for."""
    names = cells.names
    if len(names) < 2:
        raise InputError(f"{cells.origin}: an edge list needs two columns, and this has only {_shown(names)}")
    free = [index for index, name in enumerate(names) if name not in options.edge_columns()]
    if len(names) > 2 and len(free) == 2:
        return free
    free = free if len(free) > 2 else list(range(len(names)))
    if len(free) > 2 and cells.header and name_means(cells.header[free[0]], "row number"):
        free = free[1:]
    if len(free) == 2 and names[free[1]].lower() in ("weight", "count"):
        raise InputError(f"{cells.origin}: an edge has two ends, and {names} has only one; else give {end_flags()}")
    return free


def _winner(cells: Cells, columns: list[Candidate], usual: list[int], positional: bool) -> list[int]:
    ranking = ranked_pairs(columns, usual, positional)
    best = ranking[0]
    expected = best.positions == usual or (positional and [best.source, best.target] == columns[:2])
    if not is_clear(ranking, positional) or (not expected and not positional and _may_list_neighbours(columns)):
        raise InputError(_doubt(cells, columns, ranking))
    if not expected:
        note(f"{cells.origin}: {_choice(best, columns)} (else give {end_flags()})")
    return best.positions


def _choice(best: Pair, columns: list[Candidate]) -> str:
    ends = " and ".join(best.names)
    passed = [c for c in columns if c.position < max(best.positions) and c.position not in best.positions]
    if len(passed) == 1:
        return f"{passed[0].name} seems to hold {passed[0].nature}, so the ends are {ends}"
    return f"took {ends} as the ends"


def _may_list_neighbours(columns: list[Candidate]) -> bool:
    """Say whether the first column has each vertex once, and several others draw on it, as in name,friend1,friend2."""
    owners, *others = (column.glimpse.values.difference(MISSING_WORDS) for column in columns)
    drawing = [values for values in others if 2 * len(values & owners) >= len(values)]
    return columns[0].is_unique and len(drawing) > 1 and 3 * len(set().union(*drawing)) > len(owners)


def _doubt(cells: Cells, columns: list[Candidate], ranking: list[Pair]) -> str:
    likely = [end_flags(*pair.names) for pair in ranking[:2] if pair.points > 0 and 2 * pair.points > ranking[0].points]
    advice = f", such as {', or else '.join(likely)}" if likely else f" with {end_flags()}"
    if _may_list_neighbours(columns):
        advice += adjacency_hint()
    elif not likely and all(column.glimpse.is_numeric for column in columns[1:]):
        advice += f" (for a matrix, give {flag('--layout', 'matrix')})"
    return f"{cells.origin}: cannot tell the edges' ends among {_shown(cells.names)}; name them{advice}"
