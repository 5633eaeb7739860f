"""The columns that might be an edge's ends, each with the doubt that it holds vertices at all."""

import attrs

from graphforge.toolkit import MISSING_WORDS, Cells, Glimpse, name_means
from graphforge_layouts.english import names_a_measure, names_a_numbering, names_an_id

# The work grows with the square of this.
_MOST_COLUMNS = 60
# With fewer rows than this, small whole numbers form any pattern by chance.
_ENOUGH_ROWS = 20
# The overlap from which two columns of numbers may be one set of vertices.
_MUCH = 0.4
# Degrees of doubt. With no header, a slight one stops the reading if anything else speaks for other ends, an even one
# stops it unless something settles the matter, and a strong one moves the ends.
_SLIGHT, _EVEN, _STRONG, _CERTAIN = 0.25, 0.55, 0.75, 1.0
TIMES, RELATIONS = "times", "the kind of each edge"


@attrs.frozen(eq=False)
class Candidate:
    """A column. `doubt` runs from 0 to 1, and `nature` is what it holds if not vertices."""

    position: int
    name: str
    glimpse: Glimpse
    is_named_as_id: bool
    doubt: float = 0.0
    nature: str = "no vertices"

    def doubted(self, doubt: float, nature: str = "no vertices") -> "Candidate":
        return attrs.evolve(self, doubt=doubt, nature=nature)

    @property
    def is_ruled_out(self) -> bool:
        return self.doubt == _CERTAIN

    @property
    def is_unique(self) -> bool:
        return len(self.glimpse.values) == len(self.glimpse.cells)


def candidates(cells: Cells, positions: list[int], positional: bool) -> list[Candidate]:
    """Judge the columns at `positions`. In a `positional` table the names, if any, may be made up."""
    names = cells.names
    columns = [
        Candidate(i, names[i], Glimpse.of(cells.columns[i]), names_an_id(names[i])) for i in positions[:_MOST_COLUMNS]
    ]
    columns = [_by_itself(column, positional) for column in columns]
    rest = [column for column in columns if not column.is_ruled_out]
    if len(rest) < 2 and positional:  # Then the vertices only look like dates.
        return [column.doubted(0) for column in columns]
    if len(rest) > 2:
        first, second, third = rest[:3]
        if positional and second.glimpse.values & (first.glimpse.values | third.glimpse.values):
            # The ends are among these. Later columns that share values describe them, as in: time i j class class.
            columns = columns[: columns.index(third) + 1]
        columns[columns.index(first)] = _as_leader(first, second.glimpse, third.glimpse)
        if third.position == first.position + 2 and not second.is_named_as_id:
            doubt = _doubt_of_middle(first.glimpse, second.glimpse, third.glimpse)
            columns[columns.index(second)] = second.doubted(doubt, RELATIONS)
    return columns


def _by_itself(column: Candidate, positional: bool) -> Candidate:
    """Rule out a column of dates or of measurements, or an empty one."""
    glimpse = column.glimpse
    if glimpse.is_dates:
        return column.doubted(_CERTAIN, TIMES)
    if positional or column.is_named_as_id:
        return column
    if glimpse.is_numeric and name_means(column.name, "time"):
        return column.doubted(_CERTAIN, TIMES)
    measured = glimpse.is_numeric and (glimpse.has_fractions or names_a_measure(column.name))
    return column.doubted(_CERTAIN) if measured or glimpse.values <= set(MISSING_WORDS) else column


def _as_leader(column: Candidate, second: Glimpse, third: Glimpse) -> Candidate:
    """Judge whether a first column stands ahead of the ends, as the row's time or id does."""
    first = column.glimpse
    # Beside other long ids, some happen to look like times.
    if first.is_times and max(second.numbers, default=0) < 1e8:
        is_log = first.is_sorted and second.overlap(third)
        return column.doubted(_STRONG if is_log else _EVEN if first.is_sorted or third.is_words else _SLIGHT, TIMES)
    is_referred_to = max(first.overlap(second), first.overlap(third)) >= _MUCH  # As a tree's children are.
    if column.is_unique and not is_referred_to and (column.is_named_as_id or names_a_numbering(column.name)):
        return column.doubted(_STRONG if len(first.cells) >= _ENOUGH_ROWS else _EVEN, "the rows' ids")
    if first.counts_rows and len(first.cells) > 2:
        return column.doubted(_doubt_of_counter(first, second, third), "row numbers")
    if first.is_sorted and first.overlap(second) < 0.2 and _look_like_ends(second, third):
        return column.doubted(_EVEN)
    return column.doubted(_SLIGHT if _stands_apart(column, second, third) else 0)


def _doubt_of_counter(first: Glimpse, second: Glimpse, third: Glimpse) -> float:
    """1, 2, 3... may be the sources of a path or a tree. These have no loops, and no more edges than vertices."""
    if second.is_words:
        return _EVEN if third.is_words else _SLIGHT
    crowded = len(first.cells) > len(second.values | third.values) + 1
    if first.loops(second):
        return _STRONG if crowded and _look_like_ends(second, third) else _EVEN
    many = len(first.cells) >= _ENOUGH_ROWS or (crowded and len(third.values) > 3)
    return _EVEN if many and second.overlap(third) >= _MUCH and not second.loops(third) else 0


def _stands_apart(column: Candidate, second: Glimpse, third: Glimpse) -> bool:
    """Say whether a column shares nothing with the next two, and is of another sort or has no value twice."""
    first = column.glimpse
    unlike = (first.is_words, first.has_fractions) != (second.is_words, second.has_fractions)
    return not (first.overlap(second) or first.overlap(third)) and (unlike or (column.is_unique and first.is_words))


def _look_like_ends(first: Glimpse, second: Glimpse) -> bool:
    """Say whether two columns of numbers share many values and never agree, though chance would make them."""
    enough = len(first.cells) >= _ENOUGH_ROWS and len(second.values) > 5 and first.loops_by_chance(second) >= 1
    return enough and first.overlap(second) >= 0.5 and not first.loops(second)


def _doubt_of_middle(first: Glimpse, second: Glimpse, third: Glimpse) -> float:
    """Return the doubt that a second column is the relation of triples, as in ``ann knows bo``."""
    kinds, fewest = len(second.values), min(len(first.values), len(third.values))
    if second.is_numeric:
        return _EVEN if 3 * kinds <= fewest and _look_like_ends(first, third) else 0
    if second.overlap(first) or second.overlap(third) or third.is_times:
        return 0
    if not first.overlap(third):
        return _EVEN if third.is_words and 2 * kinds <= fewest else 0
    return _doubt_between_shared(first, kinds, third)


def _doubt_between_shared(first: Glimpse, kinds: int, third: Glimpse) -> float:
    """Return the doubt of so many `kinds` of word, between two columns that share values."""
    vertices = len(first.values | third.values)
    if third.is_words:
        return _STRONG if kinds < vertices else 0
    # Ratings overlap with the raters' numbers too, but sooner or later equal them.
    if first.loops(third) or kinds == len(first.cells) or 2 * kinds > vertices:
        return 0
    return _STRONG if kinds <= 2 and first.overlap(third) >= 0.5 else _EVEN
