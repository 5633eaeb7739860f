"""A workbook's sheets, turned into text so that each is understood just as a CSV file is."""

import csv
import io
import json
import re
import warnings
import zipfile
import zlib
from bisect import bisect_left
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import attrs

from graphforge import InputError
from graphforge.toolkit import require_memory

_HEADER_ROWS = 20
_BOOK = "xl/workbook.xml"
# Excel's "Strict Open XML" differs from its usual files in these.
_STRICT = b"http://purl.oclc.org/ooxml/"
_NAMESPACES = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"officeDocument/relationships": b"officeDocument/2006/relationships",
}
_LOOKS = (b"bookViews", b"sheetViews", b"fonts", b"fills", b"borders", b"dxfs", b"cellStyleXfs", b"cellStyles")


@attrs.frozen(eq=False)
class Sheet:
    """A sheet as CSV `text`, with its first rows in `head`.

    `breaks` are the lines that end inside a cell. `hidden` says what Excel does not show of it, if anything.
    """

    title: str
    text: bytes
    head: list[list[str]]
    breaks: list[int]
    hidden: str
    creator: str

    def place(self, line: int) -> str:
        """Say where a line of the text is, as the spreadsheet numbers its rows."""
        return f"sheet {self.title!r}, row {line - bisect_left(self.breaks, line)}"


def read_sheets(path: Path) -> list[Sheet]:
    """Return the sheets that are not empty."""
    try:
        with zipfile.ZipFile(path) as archive:
            require_memory(5.0 * sum(member.file_size for member in archive.infolist()), f"unpacking {path}")
            is_strict = _STRICT in archive.read(_BOOK) if _BOOK in archive.namelist() else False
        try:
            sheets = _sheets(_plainer(path) if is_strict else path.open("rb"))
        except TypeError:  # openpyxl insists on the standard, even in the parts that hold no data.
            sheets = _sheets(_plainer(path))
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        LookupError,
        SyntaxError,
        TypeError,
        ValueError,
        OSError,
        EOFError,
        RuntimeError,
    ) as error:
        raise InputError(f"{path} cannot be read as a workbook: {error}") from None
    if not sheets:
        raise InputError(f"{path} is empty")
    return sheets


def _sheets(file: IO[bytes]) -> list[Sheet]:
    import openpyxl

    with file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # They are about styles and extensions.
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        return [sheet for sheet in map(_as_text, book.worksheets) if sheet.head]


def _plainer(path: Path) -> IO[bytes]:
    """Return a copy of a workbook in the usual namespaces, without what says only how it looks."""
    copy = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            for strict, usual in _NAMESPACES.items():
                content = content.replace(_STRICT + strict, b"http://schemas.openxmlformats.org/" + usual)
            for tag in _LOOKS:
                start, end = content.find(b"<" + tag), content.rfind(b"</" + tag + b">")
                content = content[:start] + content[end + len(tag) + 3 :] if 0 <= start < end else content
            if name == "xl/styles.xml":  # Only the number formats stay, which tell dates from numbers.
                content = re.sub(rb' (fontId|fillId|borderId|xfId)="\d+"', b"", content)
            target.writestr(name, content)
    return copy


def _text(value: Any) -> str:
    """Return a cell as text. Excel spells a control character as ``_x000D_``."""
    text = "" if value is None else str(value)
    if "_x00" in text:
        text = re.sub("_x(00[01][0-9A-F])_", lambda found: chr(int(found[1], 16)), text)
        text = re.sub(r"\r\n?", "\n", text)
    return text.strip()


def _as_text(sheet: Any) -> Sheet:
    merged, hidden = _layout(sheet)
    lines, head, left, right = io.BytesIO(), list[list[str]](), 2**20, 0
    for row in _rows(sheet, merged):
        if filled := [index for index, cell in enumerate(row) if cell]:
            left, right = min(left, filled[0]), max(right, filled[-1] + 1)
            if len(head) < _HEADER_ROWS:
                head.append(row)
        lines.write(json.dumps(row[:right] if filled else []).encode() + b"\n")
    # Only now are the margins known.
    lines.seek(0)
    text = io.TextIOWrapper(io.BytesIO(), "utf-8", newline="")
    plain, quoted = (csv.writer(text, lineterminator="\n", quoting=how) for how in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL))
    breaks: list[int] = []
    for number, cells in enumerate(map(json.loads, lines), 1):
        row = (cells + [""] * right)[left:right] if cells else []
        for _ in range(sum(cell.count("\n") for cell in row)):
            breaks.append(number + len(breaks))
        # Quoted, a cell that starts with # is not taken for a comment.
        (quoted if row and re.match(r"[#%](\S|$)", row[0]) else plain).writerow(row)
    text.seek(0)
    return Sheet(sheet.title, text.buffer.read(), head, breaks, hidden, sheet.parent.properties.creator)


def _layout(sheet: Any) -> tuple[set[bytes], str]:
    """Return the merged ranges, and what is hidden. openpyxl gives these only if it holds every cell in memory."""
    ranges, hidden, tail = set(), set(), b""
    with sheet._get_source() as source:
        while piece := source.read(2**18):
            ranges.update(re.findall(rb'mergeCell\s+ref="([A-Z0-9:]+)"', tail + piece))
            if b"hidden=" in tail + piece:
                hidden.update(re.findall(rb'<(col|row)\b[^>]* hidden="(?:1|true)"', tail + piece))
            tail = piece[-300:]
    if sheet.sheet_state != "visible":
        return ranges, "is hidden"
    kinds = [words for tag, words in ((b"row", "rows"), (b"col", "columns")) if tag in hidden]
    return ranges, f"has hidden {' and '.join(kinds)}" if kinds else ""


def _rows(sheet: Any, merged: set[bytes]) -> Iterator[list[str]]:
    """Yield each row as text. A merged cell's value stands in every cell that it covers, unless it is a title."""
    from openpyxl.utils import range_boundaries

    starting: dict[int, list[tuple[int, int, int]]] = {}
    for reference in merged:
        left, top, right, bottom = range_boundaries(reference.decode())
        starting.setdefault(top, []).append((left - 1, right, bottom))
    sheet.reset_dimensions()
    spans: list[tuple[int, int, int, str]] = []
    for number, values in enumerate(sheet.values, 1):
        row = list(map(_text, values))
        spans = [span for span in spans if span[2] >= number]
        for left, right, bottom in starting.get(number, []):
            if row[left : left + 1] and (right - left == 1 or sum(map(bool, row)) > 1):
                spans.append((left, right, bottom, row[left]))
        is_blank = not any(row)
        for left, right, _, value in [] if is_blank else spans:
            row += [""] * (right - len(row))
            row[left:right] = [value] * (right - left)
        yield row
