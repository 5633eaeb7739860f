"""Finding the form of a column's ids, such as ``ACC-`` and six digits."""

import re
import string
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.files.values.text import all_match, as_text, evenly_spread
from graphforge.graph.likeness.ids import DIGITS, IdForm

_IDS_JUDGED = 100_000
# Ids are codes if this share of them is alike. The others may be the likes of "unknown".
_MOSTLY = 0.9
# Names are not numbered, so with a number in it, the commonest of a few sorts of id will do.
_COMMON = 1 / 3
# A place keeps to the letters seen there, as C and M for customers and merchants, if each is seen about this often.
_TIMES_SEEN = 10
# What all of fewer ids than this have in common may be most of one.
_FEWEST_TO_SHARE = 3
# A number this long has room to spare, and may be near the largest that its type holds.
_LONG_NUMBER = 10
# So many words before the numbers are sorts of id. More may be names.
_MOST_PREFIXES = 4
_HEX_LETTERS = ("abcdef", "ABCDEF")
_LETTERS = (string.ascii_lowercase, string.ascii_uppercase, string.ascii_letters)
_SIX_DIGITS = [DIGITS[1:], *[DIGITS] * 5]


def id_form(ids: Any, avoiding: Any = None) -> IdForm:
    """Return the form of an Arrow array of distinct ids. It never gives one of them, or of `avoiding` if that is given.

    Ids that are just a count go on as a count. Names have no form to follow, and give way to ``id-204817``.
    """
    if (first := _start_of_count(ids)) is not None:
        return IdForm(first=first)
    text, real = as_text(ids), as_text(ids if avoiding is None else avoiding)
    places = _places_of_codes(text)
    if not places:
        are_addresses = _share(pc.match_substring(text, "@")) >= _MOSTLY
        places = [*"user", *_SIX_DIGITS, *"@example.com"] if are_addresses else [*"id-", *_SIX_DIGITS]
    return IdForm.avoiding(places, _of_length(real, len(places)), pc.max(pc.binary_length(real)).as_py())


def are_codes(ids: Any) -> bool:
    """Say whether distinct values are numbers or codes, and not names or free text."""
    return _start_of_count(ids) is not None or bool(_places_of_codes(as_text(ids)))


def _start_of_count(ids: Any) -> int | None:
    """A count starts at 0 or 1. It may have gaps, as an edge list leaves out the vertices that have no edge."""
    if not len(ids):
        return 0
    if not pa.types.is_integer(ids.type) and not all_match(ids, r"0|[1-9]\d{0,17}"):
        return None
    low, high = pc.min_max(ids if pa.types.is_integer(ids.type) else ids.cast(pa.int64())).as_py().values()
    missing_at_first = (high - len(ids)) // 10
    return min(low, 1) if 0 <= low <= 1 + max(missing_at_first, 1) and high <= 2 * len(ids) else None


def _share(marks: Any) -> float:
    return np.count_nonzero(marks) / max(len(marks), 1)


def _mode(values: Any) -> Any:
    distinct, counts = pc.value_counts(values).flatten()
    return distinct[int(np.argmax(counts))]


def _of_length(text: Any, length: int) -> np.ndarray:
    """Return a row of character codes for each id of this length."""
    chosen = text.filter(pc.equal(pc.binary_length(text), length)).cast(pa.binary(length))
    return np.frombuffer(chosen.buffers()[1] or b"", np.uint8, len(chosen) * length).reshape(-1, length)


def _places_of_codes(text: Any) -> list[str]:
    """Return the characters that may stand in each place of the commonest sort of id; nothing if they are no codes."""
    text = evenly_spread(text, _IDS_JUDGED)
    if all_match(text, r"-?\d+"):
        text = pc.utf8_ltrim(text, "-")
    # Codes have one outline, whether their numbers are of one length (3F2A, 77C0) or not (C7, M1250).
    fixed = pc.replace_substring_regex(text, "[[:alnum:]]", "a")
    numbered = pc.replace_substring_regex(pc.replace_substring_regex(text, r"\d+", "0"), "[[:alpha:]]", "a")
    for outlines, required, least in ((fixed, "a", _MOSTLY), (numbered, "0", _COMMON)):
        outline = _mode(outlines).as_py()
        alike = pc.equal(outlines, outline)
        if _share(alike) >= least and required in outline and outline.isascii() and outline.isprintable():
            chosen = _with_one_prefix(text.filter(alike))
            places = _places(_of_length(chosen, _mode(pc.binary_length(chosen)).as_py()))
            return [] if _shows_a_name(places, text) else places
    return []


def _shows_a_name(places: list[str], text: Any) -> bool:
    """Say whether a form spells out a word that only some ids have, among many such, as ``rosa_17`` does."""
    words = re.findall(r"[A-Za-z][a-z]{2,}", "".join(place if len(place) == 1 else " " for place in places))
    is_partial = any(_share(pc.match_substring(text, word)) < _MOSTLY for word in words)
    return is_partial and len(pc.unique(pc.replace_substring_regex(text, r"\d", ""))) > _MOST_PREFIXES


def _with_one_prefix(text: Any) -> Any:
    """Of a few words before the numbers, such as CUS and SUP, keep the commonest. Their letters must not be mixed."""
    words = pc.replace_substring_regex(text, r"\d", "")
    is_word = pc.match_substring_regex(words, "[[:alpha:]]{2}")
    if _share(is_word) < _MOSTLY or _TIMES_SEEN * len(pc.unique(words)) > len(text):
        return text
    return text.filter(pc.equal(words, _mode(words)))


def _places(ids: np.ndarray) -> list[str]:
    seen = [np.unique(column).tobytes().decode() for column in ids.T]
    places: list[str] = []
    for are_digits, run in groupby(seen, str.isdecimal):
        columns = list(run)
        if len(ids) >= _FEWEST_TO_SHARE and all(len(column) == 1 for column in columns):
            places += columns
        elif are_digits:
            places += [_first_digits(columns), *[DIGITS] * (len(columns) - 1)]
        else:
            places += [_characters(column, len(ids)) for column in columns]
    return places if any(len(characters) > 1 for characters in places) else []


def _first_digits(number: list[str]) -> str:
    if len(number) >= _LONG_NUMBER:
        return number[0][:-1] or number[0]
    return DIGITS if "0" in number[0] and len(number) > 1 else DIGITS[1:]


def _characters(seen: str, n_ids: int) -> str:
    """Return what may stand in a place where the characters `seen` do."""
    letters = "".join(filter(str.isalpha, seen))
    if not letters or n_ids >= (_FEWEST_TO_SHARE if len(seen) == 1 else _TIMES_SEEN * len(seen)):
        return seen
    digits, sorts = ("", _LETTERS) if letters == seen else (DIGITS, (*_HEX_LETTERS, *_LETTERS))
    return digits + next(sort for sort in sorts if set(letters) <= set(sort))
