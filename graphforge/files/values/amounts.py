"""Numbers as a spreadsheet shows them: with a currency or a per cent sign, or with their thousands set off."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.files.values.text import all_match, as_text
from graphforge.runtime.notes import note

_UNIT = (
    r"(?:US|NZ|HK|[ACRS])\$|[$€£¥₹₩₽₺₪%]|kr\.?|zł|Kč|Fr\."
    r"|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SGD|HKD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR"
)
# These are written with a decimal point, so a comma in them marks thousands.
_WITH_A_POINT = {"$", "£", "¥", "USD", "GBP", "JPY"}
_SPACE = "[ \u00a0\u202f]"
# Each decimal mark, and what then marks thousands.
_THOUSANDS = {".": "[,'’ \u00a0\u202f]", ",": "[.'’ \u00a0\u202f]"}
_FORMATTED = re.compile(rf"[-(]?({_UNIT})?{_SPACE}*-?\d+((,|\.|'|’|{_SPACE})\d{{3}})*([.,]\d+)?{_SPACE}*({_UNIT})?\)?")
# With no currency, 3,4 may be a pair and 101,102 a list. It takes a fraction after thousands, or millions, to
# make an amount; or thousands that are set off as no list is: 1'250, 1 250, or any number with a no-break space.
_PLAINLY_AN_AMOUNT = (
    r"\d[,.'’\s\p{Z}]\d{3}[,.]\d\d?$|^-?\d\d?(,\d{3}){2}|^-?\d+\.\d\d?$"
    "|\\d['’\u00a0\u202f]\\d{3}|^-?\\d\\d?( \\d{3})+$"
)


def looks_formatted(value: Any) -> bool:
    """Say whether a cell is a number, with or without a currency and separators."""
    return isinstance(value, str) and bool(_FORMATTED.fullmatch(value))


def plain_amounts(column: Any) -> Any:
    """Return a column of formatted numbers as plain ones, still as text.

    Any other column comes back as it is, and so does one that mixes currencies, or whose 1,200 could be read two ways.
    """
    if not pa.types.is_string(column.type) or not any(map(looks_formatted, column[:1000].to_pylist())):
        return column
    signs = pc.extract_regex(column, f"(?P<sign>{_UNIT})").drop_null().field("sign")
    if len(currencies := set(pc.unique(signs).to_pylist())) > 1:
        return column
    if "%" in currencies and not all_match(column, r"\D*|.*%\)?"):  # Beside 12%, 0.05 may mean 5%.
        return column
    bare = pc.replace_substring_regex(column, f"{_SPACE}*({_UNIT}){_SPACE}*", "")
    if not currencies and not pc.any(pc.match_substring_regex(bare, _PLAINLY_AN_AMOUNT)).as_py():
        return column
    bare = pc.replace_substring_regex(bare, r"^\((.*)\)$", r"-\1")  # An accountant's minus.
    readings = {mark: _read(bare, mark) for mark in _THOUSANDS if _fits(bare, mark)}
    if len(readings) == 2 and not readings["."].equals(readings[","]):
        only_commas = not pc.any(pc.match_substring(bare, ".")).as_py()
        return readings["."] if currencies & _WITH_A_POINT and only_commas else column
    return next(iter(readings.values()), column)


def _fits(bare: Any, mark: str) -> bool:
    """Say whether every cell is a number with this decimal mark, or else has no digit in it."""
    return all_match(bare, rf"\D*|-?(\d+|[1-9]\d{{0,2}}({_THOUSANDS[mark]}\d{{3}})+)([{mark}]\d+)?")


def _read(bare: Any, mark: str) -> Any:
    numbers = pc.replace_substring(pc.replace_substring_regex(bare, _THOUSANDS[mark], ""), ",", ".")
    return pc.if_else(pc.match_substring_regex(bare, r"\d"), numbers, bare)


def note_amounts(origin: str, name: str, column: Any, plain: Any) -> None:
    """Show, by its longest cell, how a column was read."""
    row = int(np.argmax(pc.utf8_length(as_text(column))))
    note(f"{origin}: {name!r} is read as numbers, so that {column[row].as_py()!r} is {plain[row]}")


def how_to_mend(value: Any) -> str:
    """Return the advice for a cell that could not be read as a number."""
    if looks_formatted(value):
        return "the column mixes units or separators, or reads two ways, so write plain numbers such as 1200.5"
    return "mend it"


def doubt_about_thousands(column: Any) -> tuple[int, str] | None:
    """In 1.200 beside 950, the point may mark thousands. Return such a row, and what to say of it."""
    if not pa.types.is_string(column.type) or not all_match(column, r"-?(0|[1-9]\d{0,2}(\.\d{3})?)|\D*"):
        return None
    text = as_text(column)
    pointed, whole = pc.match_substring_regex(text, r"\d\.\d"), pc.match_substring_regex(text, r"^-?\d+$")
    # Fractions that a program has rounded to three places do not end in 0.
    padded = pc.and_(pointed, pc.ends_with(text, "0"))
    if (row := pc.index(pointed if pc.any(whole).as_py() else padded, True).as_py()) < 0:
        return None
    advice = "it is read as a fraction, so remove the points if they mark thousands"
    return row, f"is {column[row]}, which is ambiguous; {advice}"
