"""A table from text as people save it: any usual encoding, line end and delimiter."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as pv

from graphforge import InputError
from graphforge.toolkit import Cells, map_threads
from graphforge_tables.comments import without_comments
from graphforge_tables.first_row import doubt_about_first_edge, is_a_header
from graphforge_tables.lines import Line, cells_in, first_lines, has_double_colons, is_number
from graphforge_tables.networkx_lists import as_csv, is_from_networkx
from graphforge_tables.opening import IsHeader, Opening, find_opening

_DELIMITERS = ",\t;| "
_GUARDED = r"^'('*\s*[=+@-])"
_THOUSANDS = r"[. \x{a0}\x{202f}]"
_COMMA_NUMBER = rf"^(-?(\d+|\d{{1,3}}({_THOUSANDS}\d{{3}})+)(,\d+)?([eE][-+]?\d+)?|NA)?$"
_BATCH = 2**16
# Under a header, uneven rows are an error. This many show what advice to give.
_ROWS_OF_A_FAULTY_TABLE = 5_000
# Each thread keeps tens of megabytes for itself, which only a large file repays.
_LARGE = 2**25


@attrs.frozen(eq=False)
class _Body:
    """The text of a table's rows, with `skipped` lines above it. `at` says where a line is, for messages."""

    path: Path
    text: bytes
    delimiter: str
    skipped: int
    at: Callable[[int], str]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yield each row that is not blank, with its line."""
        stream = io.TextIOWrapper(io.BytesIO(self.text), "utf-8", newline="")
        reader = csv.reader(stream, delimiter=self.delimiter, skipinitialspace=True)
        try:
            yield from ((self.skipped + reader.line_num, row) for row in reader if any(map(str.strip, row)))
        except csv.Error as error:
            where = f"{self.path}, {self.at(self.skipped + reader.line_num)}"
            raise InputError(f"{where}: a quotation mark is opened and never closed ({error})") from None

    def place(self, row: int) -> str:
        return self.at(next(islice(self.rows(), row, None))[0])


def read_cells(
    path: Path,
    content: bytes,
    is_header: IsHeader,
    remedy: str,
    *,
    has_header: bool | None = None,
    headless: bool = False,
    adjacency: bool = False,
    sheet: Callable[[int], str] | None = None,
) -> Cells:
    """Read every cell as text. `is_header` recognises a header, which may stand below a title.

    Parameters
    ----------
    remedy
        What the user can do if a first row of data is taken for a header.
    has_header
        What the user says of the first row; None leaves it to the evidence.
    headless
        The first row is not to be judged: it is data, unless it is plainly a header.
    adjacency
        The rows may differ in length.
    sheet
        If the text was made from a workbook, with commas: what says where in the workbook a line of it lies.
    """
    lines, at = first_lines(content), sheet or "line {}".format
    if not sheet and is_from_networkx(lines):
        text, names = as_csv(path, content)
        body = _Body(path, text, ",", 0, at)
        return Cells(str(path), _columns(body, len(names)), names, body.place)
    delimiters = "," if sheet else _DELIMITERS
    if not sheet and has_double_colons(lines, delimiters):  # Arrow splits at one character only.
        content, delimiters = content.replace(b"\t", b" ").replace(b"::", b"\t"), "\t"
        lines = first_lines(content)
    opening = find_opening(path, lines, is_header, delimiters, adjacency, has_header)
    body = _body(path, content, opening, at)
    header = opening.header and [re.sub(_GUARDED, r"\1", name) for name in opening.header]
    cells = Cells(str(path), [], header, body.place, opening.commented, opening.counts)
    cells = cells if sheet else _with_marks(cells, opening, lines)
    if opening.counts:
        fault = f"{path}, {at(opening.skipped)}: expected {opening.width} cells, found {len(opening.counts)}"
        cells = attrs.evolve(cells, fault=fault)
    try:
        cells = attrs.evolve(cells, columns=_columns(body, opening.width))
    except pa.ArrowInvalid as error:
        cells = _ragged(cells, body, opening, adjacency, str(error))
        return _without_words_above_numbers(cells, opening) if adjacency and has_header is None else cells
    if header is None and has_header is None and not (headless or opening.counts):
        first = opening.rows[0]
        is_a_list = adjacency and (not all(first[1:]) or opening.delimiter == " ")
        if not is_a_list and is_a_header(path, opening.rows, cells.columns, remedy):
            cells = attrs.evolve(cells.rows(1), header=[re.sub(_GUARDED, r"\1", name) for name in first])
        else:
            cells = attrs.evolve(cells, doubt=doubt_about_first_edge(path, opening, cells.columns))
    return _without_empty_columns(cells)


def read_named_cells(path: Path, content: bytes, usual: str) -> Cells:
    """Read a table whose first line names its columns. No line is a title or a comment, and blanks part no cells."""
    lines, marks = first_lines(content), usual + _DELIMITERS.strip(" ")
    if lines and (hint := re.fullmatch(r"sep=(.)", lines[0].text)):
        lines, marks = lines[1:], hint[1]
    if not lines:
        raise InputError(f"{path} is empty; a table with no rows still needs its header")
    delimiter = max(marks, key=lambda mark: len(cells_in(lines[0].text, mark)))
    header, *rows = (cells_in(line.text, delimiter) for line in lines)
    opening = Opening(delimiter, rows, lines[0].end, [re.sub(_GUARDED, r"\1", name) for name in header])
    text = b"".join(content.split(b"\n", opening.skipped)[opening.skipped :])
    body = _Body(path, text, delimiter, opening.skipped, "line {}".format)
    cells = _with_marks(Cells(str(path), [], opening.header, body.place), opening, lines)
    try:
        return _without_empty_columns(attrs.evolve(cells, columns=_columns(body, opening.width)))
    except pa.ArrowInvalid as error:
        raise InputError(_ragged(cells, body, opening, False, str(error)).fault) from None


def _with_marks(cells: Cells, opening: Opening, lines: list[Line]) -> Cells:
    """Record how the text is punctuated, so that a sample can be written like it."""
    has_commas = any(re.fullmatch(r"-?[\d.]+,(\d\d?|\d{4,})", cell) for row in opening.rows for cell in row)
    decimal = "," if opening.delimiter in (";", "\t") and has_commas else "."
    marks = [re.match(r"[#%]+ ?", line.text) for line in lines if opening.commented and line.number <= opening.skipped]
    mark = next((found[0] for found in reversed(marks) if found), "")
    return attrs.evolve(cells, delimiter=opening.delimiter, decimal=decimal, header_mark=mark)


def _body(path: Path, content: bytes, opening: Opening, at: Callable[[int], str]) -> _Body:
    stream = io.BytesIO(content)
    for _ in range(opening.skipped):
        stream.readline()
    text, delimiter = stream.read(), opening.delimiter
    numeric = bool(opening.rows) and all(is_number(cell) for row in opening.rows for cell in row[:2])
    text = without_comments(path, text, opening.skipped + 1, delimiter, opening.width, numeric)
    if delimiter == " ":
        text = text.replace(b"\t", b" ")
        while b"  " in text:
            text = text.replace(b"  ", b" ")
        text = text.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")
    return _Body(path, text, delimiter, opening.skipped, at)


def _columns(body: _Body, width: int) -> list[Any]:
    text, delimiter = body.text, body.delimiter
    if not text or text.isspace():
        return [pa.array([], pa.string())] * width
    names, quoted = list(map(str, range(width))), b'"' in text
    if quoted and delimiter != " " and f'{delimiter} "'.encode() in text:
        text = _without_blanks_before_quotes(body)
    table = pv.read_csv(
        pa.BufferReader(text),
        read_options=pv.ReadOptions(
            column_names=names, block_size=max(2**20, 200 * width), use_threads=len(text) > _LARGE
        ),
        parse_options=pv.ParseOptions(
            delimiter=delimiter,
            newlines_in_values=quoted,
            invalid_row_handler=lambda row: "error" if row.text.strip(' \t"' + delimiter) else "skip",
        ),
        convert_options=pv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )
    columns = table.columns
    del table

    has_blanks = quoted or not text.isascii() or any(blank.encode() in text for blank in " \t" if blank != delimiter)

    def tidy(index: int) -> None:  # In place, so that the column's old form is freed at once.
        columns[index] = pc.utf8_trim_whitespace(columns[index]) if has_blanks else columns[index]
        columns[index] = columns[index].combine_chunks()

    if len(text) > _LARGE:
        map_threads(tidy, range(width))
    else:
        list(map(tidy, range(width)))
    pa.default_memory_pool().release_unused()
    if quoted and text.count(b'"') % 2 and len(columns[-1]) and "\n" in columns[-1][-1].as_py():
        raise InputError(f"{body.path}: a quotation mark is opened and never closed")
    if pc.any(blank := pc.equal(columns[0], "")).as_py():
        for column in columns:
            blank = pc.and_(blank, pc.equal(column, ""))
        columns = [column.filter(pc.invert(blank)) for column in columns]
    if delimiter in ";\t" and b"," in text:
        first = 0 if delimiter == ";" else 2  # Between tabs, 3,4 may well be a vertex of a grid.
        columns[first:] = [_with_decimal_points(column, delimiter) for column in columns[first:]]
    if b"'" in text:  # Undo the guard that keeps a spreadsheet from running text as a formula.
        columns = [pc.replace_substring_regex(column, _GUARDED, r"\1") for column in columns]
    return columns


def _without_blanks_before_quotes(body: _Body) -> bytes:
    """Arrow takes a quotation mark for one only at the very start of a cell."""
    text = io.TextIOWrapper(io.BytesIO(), "utf-8", newline="")
    csv.writer(text, delimiter=body.delimiter, lineterminator="\n").writerows(row for _, row in body.rows())
    text.seek(0)
    return text.buffer.read()


def _with_decimal_points(column: Any, delimiter: str) -> Any:
    """Between semicolons, a comma in a number is a decimal comma. Between tabs too, unless it may mark thousands."""
    clear = "," if delimiter == ";" else r"^-?0,|\.\d+,|,(\d\d?|\d{4,})$"
    if not pc.any(pc.match_substring_regex(column, clear)).as_py():
        return column
    if not pc.all(pc.match_substring_regex(column, _COMMA_NUMBER)).as_py():
        return column
    return pc.replace_substring(pc.replace_substring_regex(column, _THOUSANDS, ""), ",", ".")


def _without_empty_columns(cells: Cells) -> Cells:
    """Drop the columns with neither name nor content, which a margin or a delimiter at each line's end makes."""
    names = cells.header or [""] * len(cells.columns)
    kept = [i for i, name in enumerate(names) if name or pc.any(pc.not_equal(cells.columns[i], "")).as_py()]
    if len(kept) < 2:
        return cells
    return attrs.evolve(
        cells, columns=[cells.columns[i] for i in kept], header=cells.header and [names[i] for i in kept]
    )


def _ragged(cells: Cells, body: _Body, opening: Opening, adjacency: bool, error: str) -> Cells:
    """Return a table whose rows differ in length, as lists of cells."""
    chunks, lengths, batch, fault = [], [0], list[str](), ""
    for line, row in body.rows():
        if not fault and len(row) != opening.width:
            fault = f"{body.path}, {body.at(line)}: expected {opening.width} cells, found {len(row)}"
        if fault and cells.header and not adjacency and len(lengths) > _ROWS_OF_A_FAULTY_TABLE:
            break
        lengths.append(len(row))
        batch += map(str.strip, row)
        if len(batch) > _BATCH:
            chunks.append(pa.array(batch, pa.string()))
            batch = []
    values = pa.concat_arrays([*chunks, pa.array(batch, pa.string())])
    lists = pa.ListArray.from_arrays(np.cumsum(lengths, dtype=np.int32), values)
    return attrs.evolve(cells, ragged=lists, fault=fault or f"{body.path}: {error}")


def _without_words_above_numbers(cells: Cells, opening: Opening) -> Cells:
    """Take the first row of a ragged adjacency list as its header, if it alone is words."""
    head, below = opening.rows[0], opening.rows[1:]
    if cells.header is None and below and not any(map(is_number, head)) and is_number(below[0][0]):
        return attrs.evolve(cells, header=head, ragged=cells.ragged[1:], place=lambda row: cells.place(row + 1))
    return cells
