"""One ranking of the pairs of a table's columns, as the ends of its edges.

A pair gets points for its names, for drawing on one set of values, and for standing first. The points are set by hand,
so that one good sign beats none by the margin, and two pairs with a good sign each are too close to call.
"""

from itertools import combinations
from math import prod

import attrs

from graphforge.toolkit import Glimpse
from graphforge_layouts.candidates import RELATIONS, TIMES, Candidate
from graphforge_layouts.english import (
    name_different_things,
    names_a_measure,
    paired_columns,
    roles_in,
    share_a_word,
    start_a_series,
)

# For names: the usual ones, on top of the rest; two roles (payer, payee); two ids; a word in common, or a thing.
_USUAL, _ROLES, _IDS, _HINT = 8, 5, 3, 1
# For values that are shared in a way that chance does not explain.
_SHARED = 4
# For standing first: where the order of the columns tells much, and where it tells little.
_FIRST, _FIRST_NAMED = 4, 1
# What the best pair needs under a header, and its lead over the next.
_ENOUGH, _MARGIN = 3, 2
# Up to this many values that often agree are a scale, such as low, mid and high.
_LEVELS = 5
# The share of rows in which a column may depart from the one that it describes.
_SLIPS = 0.05


@attrs.frozen(eq=False)
class Pair:
    """Two columns, and their points."""

    source: Candidate
    target: Candidate
    points: float

    @property
    def positions(self) -> list[int]:
        return [self.source.position, self.target.position]

    @property
    def names(self) -> tuple[str, str]:
        return self.source.name, self.target.name


def ranked_pairs(columns: list[Candidate], usual: list[int], positional: bool) -> list[Pair]:
    """Return the pairs of `columns`, the best first. `usual` has the positions of a pair with the usual names."""
    pairs = []
    for first, second in combinations(columns, 2):
        points = _for_place(first, second, columns, positional)
        if not (first.is_ruled_out or second.is_ruled_out):
            points += _for_names(first, second, columns) + _for_values(first.glimpse, second.glimpse)
        if roles_in(second.name, first.name) and [first.position, second.position] != usual:
            first, second = second, first
        pairs.append(Pair(first, second, points + _USUAL * ([first.position, second.position] == usual)))
    named = [pair for pair in pairs if pair.points >= _ENOUGH and not positional]
    described = [pair for pair in named if pair.positions != usual and any(_describes(pair, ends) for ends in named)]
    return sorted((pair for pair in pairs if pair not in described), key=lambda pair: -pair.points)


def is_clear(ranking: list[Pair], positional: bool) -> bool:
    """Say whether the best pair has won."""
    best, second = ranking[0].points, ranking[1].points
    return (positional or best >= _ENOUGH) and best - second >= _MARGIN


def _for_place(first: Candidate, second: Candidate, columns: list[Candidate], positional: bool) -> float:
    """Reward two columns by the chance that they are the first two that hold vertices."""
    passed = [column for column in columns[: columns.index(second)] if column is not first]
    chance = prod(column.doubt for column in passed) * (1 - first.doubt) * (1 - second.doubt)
    # Even under a header, a time and two ends, or an end, a relation and an end, are a usual order.
    is_usual = len(passed) == 1 and passed[0].nature == (TIMES if passed[0] is columns[0] else RELATIONS)
    return chance * (_FIRST if positional or is_usual else _FIRST_NAMED)


def _for_names(first: Candidate, second: Candidate, columns: list[Candidate]) -> float:
    """Reward two columns for being named as two roles, or as the ids of two things."""
    names, ids = (first.name, second.name), [column for column in columns if column.is_named_as_id]
    are_ids = first in ids and second in ids
    if _are_roles(names, loosely=True) and not start_a_series(*names, [column.name for column in columns]):
        if are_ids:
            return _ROLES + _HINT
        may_be_amounts = first.glimpse.is_numeric and (
            names_a_measure(first.name) or not _are_roles(names, loosely=False)
        )
        return _IDS if may_be_amounts else _ROLES
    if not are_ids:
        return _HINT * (share_a_word(*names) or name_different_things(*names))
    if len(ids) == 2 and name_different_things(*names):
        return _IDS if first.is_unique else _ROLES
    return _IDS * (1 - first.doubt) + _HINT * share_a_word(*names)  # The first may be the row's own id.


def _are_roles(names: tuple[str, str], loosely: bool) -> bool:
    return roles_in(*names, loosely) or roles_in(*names[::-1], loosely)


def _for_values(first: Glimpse, second: Glimpse) -> float:
    """Reward two columns for drawing on one set of values, unless they often agree, as flags and regions do."""
    mostly_blank = any(2 * glimpse.cells.count("") > len(glimpse.cells) for glimpse in (first, second))
    if not (overlap := first.overlap(second)) or mostly_blank:
        return 0.0
    loops = first.loops(second)
    if loops > 2 and len(first.values | second.values) <= _LEVELS < len(first.cells) / 2:
        return 0.0
    if first.is_numeric or second.is_numeric:
        # Any small numbers overlap. The mark of two ends is that they agree less often than chance would have it.
        spared = first.loops_by_chance(second) - 1 - 3 * loops
        beyond_chance = min(max(spared, 0), _SHARED) * (overlap >= 0.4)
    else:
        beyond_chance = _SHARED
    # The points fade as the loops go from a fifth of the rows to half. Two loops may be chance in any table.
    seldom_agree = min(max((0.5 - (loops - 2) / len(first.cells)) / 0.3, 0), 1)
    return (overlap + beyond_chance) * seldom_agree


def _describes(pair: Pair, ends: Pair) -> bool:
    """Say whether `pair` only tells more about `ends`, as from_city and to_city do about from_stop and to_stop."""
    if pair is ends or pair.names not in paired_columns(list(pair.names), *ends.names).values():
        return False
    if not _follows_from(pair, ends) or ends.source.is_unique or ends.target.is_unique:
        return False
    return not _follows_from(ends, pair) or ends.positions < pair.positions


def _follows_from(pair: Pair, ends: Pair) -> bool:
    """Say whether each vertex of `ends` has one value in `pair`, but for a few slips."""
    vertices = ends.source.glimpse.cells + ends.target.glimpse.cells
    values = pair.source.glimpse.cells + pair.target.glimpse.cells
    return len(set(zip(vertices, values, strict=True))) - len(set(vertices)) <= _SLIPS * len(set(vertices))
