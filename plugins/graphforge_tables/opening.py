"""How a text table opens: its delimiter, and the title, comments, counts or header above its rows."""

import re
from collections.abc import Callable
from itertools import product
from pathlib import Path

import attrs

from graphforge import InputError
from graphforge.toolkit import note
from graphforge_tables.comments import looks_like_data, marks_ids, note_skipped
from graphforge_tables.lines import Line, cells_in, is_number

IsHeader = Callable[[list[str]], bool]
_TITLE_LINES = 20


@attrs.frozen
class Opening:
    """What the first lines show.

    Attributes
    ----------
    rows
        The first rows' cells. With no `header`, the very first may yet prove to be one.
    skipped
        The number of lines above those rows.
    commented
        Whether the header stood in a comment.
    """

    delimiter: str
    rows: list[list[str]]
    skipped: int
    header: list[str] | None = None
    commented: bool = False
    counts: tuple[int, ...] = ()

    @property
    def width(self) -> int:
        return len(self.header or self.rows[0])


def find_opening(
    path: Path, lines: list[Line], is_header: IsHeader, delimiters: str, adjacency: bool, has_header: bool | None
) -> Opening:
    """Find where the rows start. `is_header` knows a header by its names; an `adjacency` list may be ragged.

    `has_header` is what the user says of the first row, if anything.
    """
    if lines and (hint := re.fullmatch(r"sep=(.)", lines[0].text)):  # Excel's own way to name the delimiter.
        lines, delimiters = lines[1:], hint[1]
    plain = [line for line in lines if not line.is_comment]
    if has_header is not False and (known := _known_header(path, plain, is_header, delimiters, bool(has_header))):
        return known
    delimiter = _delimiter(plain or lines, delimiters)
    plain = _rows_among(path, lines, delimiter, adjacency)
    rows = [cells_in(line.text, delimiter) for line in plain]
    comments = [line for line in lines if line.is_comment and line.number < plain[0].number]
    named = _header_among_comments(path, comments, rows, delimiter, is_header)
    if named and not adjacency and has_header is not False:
        return Opening(delimiter, rows, plain[0].number - 1, named, commented=True)
    return _by_first_row(plain, rows, delimiter, adjacency, has_header)


def _known_header(path: Path, lines: list[Line], is_header: IsHeader, delimiters: str, told: bool) -> Opening | None:
    """Look for a header with known names, under any delimiter and below any title."""
    for (index, line), delimiter in product(enumerate(lines[:_TITLE_LINES]), delimiters):
        header = cells_in(line.text, delimiter)
        if not is_header(header) or (delimiter == " " and set(line.text) & set(",\t;|")):
            continue
        if len(header) == 1 and (index or set(line.text) & set(delimiters.strip(" "))):
            continue
        if told or not _is_an_edge(header, lines[:index] + lines[index + 1 :], index, delimiter):
            _note_title(path, lines[:index])
            return _below(line, header, lines[index + 1 :], delimiter)
    return None


def _rows_among(path: Path, lines: list[Line], delimiter: str, adjacency: bool) -> list[Line]:
    """Return the lines that are neither comments nor a title."""
    if marks_ids(lines, delimiter):
        plain = [line for line in lines if not re.match(r"[#%]+(\s|$)", line.text)]
    else:
        plain = [line for line in lines if not line.is_comment]
    if not plain:
        raise InputError(f"{path} is empty" + (", but for comments" if lines else ""))
    return plain if adjacency else _below_title(path, _below_preamble(path, plain, delimiter), delimiter)


def _header_among_comments(
    path: Path, comments: list[Line], rows: list[list[str]], delimiter: str, is_header: IsHeader
) -> list[str]:
    """Return the names that a comment gives to the columns, if one does. Tell of the others that look like rows."""
    header_line, names = _commented_header(comments, rows, delimiter, is_header)
    others = (line for line in comments if line != header_line)
    note_skipped(path, [line for line in others if looks_like_data(line.text, delimiter, len(rows[0]))])
    return names


def _by_first_row(
    lines: list[Line], rows: list[list[str]], delimiter: str, adjacency: bool, has_header: bool | None
) -> Opening:
    """Take the first row as a header if it lacks a corner, as counts if it could be those, and else as a row."""
    if has_header is None and not adjacency:
        has_header = _lacks_corner(lines[0], rows) or not rows[0][0]
    if has_header:
        return _below(lines[0], rows[0], lines[1:], delimiter)
    if not adjacency and _could_be_counts(lines[0], rows):
        counts = tuple(map(int, re.findall(r"\d+", lines[0].text)))
        return Opening(delimiter, rows[1:], lines[0].end, counts=counts)
    return Opening(delimiter, rows, lines[0].number - 1)


def _is_an_edge(header: list[str], others: list[Line], index: int, delimiter: str) -> bool:
    """Vertices may be called u and v. They then turn up again, or have edges of such letters above them."""
    if len(header) < 2 or len(header[0]) > 1 or len(header[1]) > 1:
        return False
    ends = [cells_in(line.text, delimiter)[:2] for line in others]
    after_edges = index > 0 and all(len(pair) == 2 and len(pair[0]) == len(pair[1]) for pair in ends[:index])
    over_numbers = len(header) > 2 and not is_number(header[2]) and index == 0
    return after_edges or (not over_numbers and any(set(pair) & set(header[:2]) for pair in ends))


def _delimiter(lines: list[Line], delimiters: str) -> str:
    """Take the delimiter that splits the most lines. Commas inside cells do not count against a semicolon."""

    def lines_split(delimiter: str) -> int:
        return sum(len(cells_in(line.text, delimiter)) > 1 for line in lines[:30])

    marks = [delimiter for delimiter in "\t;,|" if delimiter in delimiters] or list(delimiters)
    best = max(marks, key=lines_split)
    if " " in delimiters and lines_split(" ") > 2 * lines_split(best):
        return " "
    return best if lines_split(best) or "," not in delimiters else ","


def _note_title(path: Path, title: list[Line]) -> None:
    if title:
        start = title[0].text.rstrip(",;\t")[:40]
        note(f"{path}: skipped what stands above line {title[-1].end + 1} as a title, from {start!r}")


def _below_preamble(path: Path, lines: list[Line], delimiter: str) -> list[Line]:
    """Skip lines such as ``Exported by, Ann`` if a blank line parts them from a wider header that has numbers below."""
    if delimiter == " ":
        return lines
    rows = [list(filter(None, cells_in(line.text, delimiter))) for line in lines[:_TITLE_LINES]]
    for index in range(1, len(rows) - 1):
        is_apart = lines[index].number > lines[index - 1].end + 1
        is_wider = len(rows[index]) > max(2, *map(len, rows[:index]))
        is_header = not re.search(r"\d", lines[index].text) and re.search(r"\d", lines[index + 1].text)
        if is_apart and is_wider and is_header:
            _note_title(path, lines[:index])
            return lines[index:]
    return lines


def _below_title(path: Path, lines: list[Line], delimiter: str) -> list[Line]:
    """Skip lines of one cell of words above a table whose rows all have several."""
    rows = [cells_in(line.text, delimiter) for line in lines]
    alone = [len(list(filter(None, row))) == 1 and not is_number("".join(row)) for row in rows]
    count = alone.index(False) if False in alone else 0
    below = {cell for row in rows[count:] for cell in row}
    if (
        len({len(row) for row in rows[count:]}) > 1
        or any(alone[count:])
        or any(row[0] in below - {""} for row in rows[:count])
    ):
        return lines
    if count and any(len(rows[0]) > 1 and " " not in "".join(row) for row in rows[:count]) and len(rows[0]) == 2:
        return lines  # An edge that lacks an end.
    _note_title(path, lines[:count])
    return lines[count:]


def _commented_header(
    comments: list[Line], rows: list[list[str]], delimiter: str, is_header: IsHeader
) -> tuple[Line | None, list[str]]:
    """Return the comment that names the columns, and the names. Prose can have the right number of words by chance."""
    for line in reversed(comments):
        text = re.sub(r"^[#%]+ *", "", line.text)
        for mark in dict.fromkeys(delimiter + ",\t "):
            names = cells_in(text, mark)
            if len(names) != len(rows[0]) or any(map(is_number, names)):
                continue
            short = all(re.fullmatch(r"[^\s:]+( [^\s:]+)?", name) for name in names)
            recurs = set(names) & {cell for row in rows for cell in row}
            over_numbers = any(map(is_number, rows[0])) and line == comments[-1]
            if is_header(names) or (mark != " " and short and over_numbers and not recurs):
                return line, names
    return None, []


def _lacks_corner(first: Line, rows: list[list[str]]) -> bool:
    """R writes no name above the column of row names, so its header is one cell short."""
    head, below = rows[0], rows[1:]
    if not below or any(len(row) != len(head) + 1 for row in below):
        return False
    over_numbers = not any(map(is_number, head)) and all(is_number(row[-1]) for row in below)
    return first.text.startswith('"') or over_numbers or (len(head) > 1 and head[:20] == [r[0] for r in below[:20]])


def _could_be_counts(first: Line, rows: list[list[str]]) -> bool:
    if len(rows) < 2 or not re.fullmatch(r"\s*\d{1,12}([ \t,;]+\d{1,12}){0,2}[\s,;]*", first.text):
        return False
    return len({len(row) for row in rows[1:]}) == 1 and len(re.findall(r"\d+", first.text)) != len(rows[1]) > 1


def _below(line: Line, header: list[str], lines: list[Line], delimiter: str) -> Opening:
    """Return the opening whose header is `line`, with a blank name for a column of row names that has none."""
    rows = [cells_in(row.text, delimiter) for row in lines]
    if rows and all(len(row) == len(header) + 1 for row in rows):
        firsts = [row[0] for row in rows]
        counting = firsts == [str(i + 1) for i in range(len(rows))]
        # As against an edge list in order of its sources, with a last column that has no name.
        ends_follow = len(header) > 1 and {row[1] for row in rows} & {row[2] for row in rows}
        is_matrix = len(header) > 2 and all(is_number(cell) for row in rows for cell in row[1:])
        if not any(row[-1] for row in rows):
            header = [*header, ""]
        elif len(set(firsts)) == len(rows) and (
            line.text.startswith('"') or (counting and ends_follow) or is_matrix or firsts[:20] == header[:20]
        ):
            header = ["", *header]
    return Opening(delimiter, rows, line.end, [" ".join(name.split("\n")) for name in header])
