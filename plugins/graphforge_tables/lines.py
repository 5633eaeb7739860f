"""The first lines of a text file, and their cells."""

import csv
import io
import re
from typing import NamedTuple

_LINES = 100
_BYTES = 2**22


class Line(NamedTuple):
    """A line that is not blank, and its number from 1. A quoted cell may carry it over several."""

    number: int
    text: str

    @property
    def is_comment(self) -> bool:
        return self.text[0] in "#%"

    @property
    def end(self) -> int:
        """The number of its last line."""
        return self.number + self.text.count("\n")


def first_lines(content: bytes) -> list[Line]:
    """Return enough lines to judge a file by."""
    lines: list[Line] = []
    stream, number, rows = io.BytesIO(content), 1, 0
    while (raw := stream.readline()) and rows < _LINES and (stream.tell() < _BYTES or rows < 3):
        text = raw.decode()
        if text[0] not in "#%" and text.count('"') % 2 and re.search(r'(^|[,;\t| ])"[^"]*$', text):
            start = stream.tell()
            if (end := content.find(b'"', start, start + 1000)) >= 0:
                text += (stream.read(end - start) + stream.readline()).decode()
        if text.strip(' \t\n,;"'):
            lines.append(Line(number, text.removesuffix("\n")))
            if not lines[-1].is_comment:
                rows += 1
        number += text.count("\n")
    return lines


def cells_in(text: str, delimiter: str) -> list[str]:
    """Split a line. The delimiter " " stands for any run of blanks."""
    if delimiter == " ":
        text = text.replace("\t", " ")
        comment = text.find(" # ", text.rfind('"') + 1)
        text = (text if comment < 0 else text[:comment]).strip()
    if '"' not in text:
        return text.split() if delimiter == " " else [cell.strip() for cell in text.split(delimiter)]
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return [text]


def has_double_colons(lines: list[Line], delimiters: str) -> bool:
    """Say whether ``::`` parts the cells, as in MovieLens, and is not inside names such as std::map or fe80::1."""
    plain = [line.text for line in lines if not line.is_comment]
    marked = [text for text in plain if "::" in text]
    if 2 * len(marked) <= len(plain) or len({text.count("::") for text in marked}) > 1:
        return False
    widths = ({len(cells_in(text, delimiter)) for text in marked} for delimiter in delimiters)
    return not any(len(found) == 1 and found != {1} for found in widths)


def is_number(cell: str) -> bool:
    """Say whether a cell is a number, in any country's spelling."""
    return bool(re.fullmatch(r"[-+]?[.,]*\d[\d.,]*([eE][-+]?\d+)?", cell))
