"""Lines that start with # or %: comments, a header in disguise, or rows whose first id starts so."""

import re
from pathlib import Path

from graphforge.toolkit import note
from graphforge_tables.lines import Line, cells_in

_COMMENT = re.compile(rb"(?m)^[#%][^\n]*")
_TO_THE_END = re.compile(rb"[ \t]# [^\n]*")


def marks_ids(lines: list[Line], delimiter: str) -> bool:
    """Say whether # or % starts ids here, as in hashtags: such ids then stand in the second column too."""
    rows = [cells_in(line.text, delimiter) for line in lines]
    firsts = {row[0] for row in rows if row and re.match(r"[#%]\w", row[0])}
    return any(row[1] in firsts for row in rows if len(row) > 1 and (row[0] in firsts or row[0][:1] not in "#%"))


def looks_like_data(text: str, delimiter: str, width: int) -> bool:
    """Say whether a comment has the shape of a row."""
    return bool(re.match(r"[#%][^\s#%=*-]", text)) and len(cells_in(text, delimiter)) == width


def note_skipped(path: Path, lines: list[Line]) -> None:
    """Tell of comments that may have been meant as rows."""
    if lines:
        note(
            f"{path}, line {lines[0].number}: skipped {len(lines):,} comment{'s' if len(lines) > 1 else ''} with the "
            f"shape of a row, from {lines[0].text[:40]!r}; if they are data, put their first cells in quotation marks"
        )


def without_comments(path: Path, body: bytes, first_line: int, delimiter: str, width: int, numeric: bool) -> bytes:
    """Blank the comments among the rows. Unless the ids are `numeric`, a line with the shape of a row is one."""
    if b"#" not in body and b"%" not in body:
        return body
    skipped, position, line, quotes = [], 0, first_line, 0

    def replacement(match: re.Match[bytes]) -> bytes:
        nonlocal position, line, quotes
        line += body.count(b"\n", position, match.start())
        quotes += body.count(b'"', position, match.start())
        position, text = match.start(), match[0].decode()
        in_a_cell, is_row = quotes % 2, looks_like_data(text, delimiter, width)
        if in_a_cell or (not numeric and (is_row or (delimiter != " " and len(cells_in(text, delimiter)) == width))):
            return match[0]
        if is_row:
            skipped.append(Line(line, text))
        position = match.end()
        return b""

    cleaned = _COMMENT.sub(replacement, body)
    note_skipped(path, skipped)
    if delimiter != " " or b"# " not in cleaned:
        return cleaned
    return _TO_THE_END.sub(_without_remark, cleaned)


def _without_remark(match: re.Match[bytes]) -> bytes:
    """Cut the rest of a line at the first # that no quotation mark follows."""
    quoted, mark, rest = match[0].rpartition(b'"')
    return quoted + mark + re.split(rb"[ \t]# ", rest, maxsplit=1)[0]
