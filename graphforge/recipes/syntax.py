"""The text of a recipe: ``name(setting=value, ...)+name``. It is parsed, never evaluated."""

import json
import re
from collections.abc import Mapping
from typing import Any, NamedTuple, NoReturn

from graphforge.errors import InputError

_MAX_DEPTH = 8
_WORD = re.compile(r"[A-Za-z_][\w.-]*")
_NAME = re.compile(r"(?:[\w.-]+:)?[A-Za-z_][\w-]*")
_NUMBER = re.compile(r"[+-]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?![\w.])")
_TEXT = re.compile(r'"(?:[^"\\]|\\.)*"|\'[^\']*\'')
_CONSTANTS = {"true": True, "false": False, "none": None}


class Term(NamedTuple):
    """One name in a recipe, with its settings."""

    name: str
    settings: dict[str, Any]


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    def fail(self, expected: str) -> NoReturn:
        found = repr(self.text[self.at]) if self.at < len(self.text) else "the end"
        raise InputError(f"cannot read {self.text!r}: expected {expected} at character {self.at + 1}, found {found}")

    def take(self, pattern: re.Pattern[str] | str) -> str:
        while self.text[self.at : self.at + 1].isspace():
            self.at += 1
        match = re.compile(re.escape(pattern) if isinstance(pattern, str) else pattern).match(self.text, self.at)
        self.at = match.end() if match else self.at
        return match[0] if match else ""

    def more(self, closer: str, started: bool) -> bool:
        """Step over a separator; say whether another item comes before `closer`."""
        separated = not started or self.take(",")
        if self.take(closer):
            return False
        return True if separated else self.fail(f"',' or {closer!r}")

    def pairs(self, closer: str, depth: int) -> dict[str, Any]:
        pairs: dict[str, Any] = {}
        while self.more(closer, bool(pairs)):
            key = self.take(_WORD) or self.quoted() or self.fail("a setting's name")
            if key in pairs:
                raise InputError(f"cannot read {self.text!r}: {key!r} is given twice")
            if not (self.take("=") or self.take(":")):
                self.fail("'='")
            pairs[key] = self.value(depth)
        return pairs

    def quoted(self) -> str | None:
        text = self.take(_TEXT)
        return json.loads(text, strict=False) if text.startswith('"') else text[1:-1] if text else None

    def value(self, depth: int) -> Any:
        if depth > _MAX_DEPTH:
            self.fail(f"at most {_MAX_DEPTH} levels of brackets")
        if closer := {"[": "]", "(": ")"}.get(self.take("[") or self.take("(")):
            items: list[Any] = []
            while self.more(closer, bool(items)):
                items.append(self.value(depth + 1))
            return items
        if self.take("{"):
            return self.pairs("}", depth + 1)
        if number := self.take(_NUMBER):
            return float(number) if set(number) & set(".eE") else int(number)
        if word := self.take(_WORD):
            return _CONSTANTS.get(word.lower(), word)
        text = self.quoted()
        return self.fail("a value") if text is None else text

    def terms(self) -> list[Term]:
        terms: list[Term] = []
        while not terms or self.take("+"):
            name = self.take(_NAME) or self.fail("a plugin's name")
            terms.append(Term(name, self.pairs(")", 0) if self.take("(") else {}))
        return terms if self.at == len(self.text) else self.fail("'+'")


def parse(text: str) -> list[Term]:
    """Split a recipe into its terms."""
    parser = _Parser(text)
    try:
        return parser.terms()
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"cannot read {text!r} near character {parser.at}: {error}") from None


def spell_value(value: Any) -> str:
    """Write a setting's value as `parse` reads it."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{spell_value(key)}={spell_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(spell_value, value)) + "]"
    if not isinstance(value, str):
        value = getattr(value, "name", None) or getattr(value, "__name__", type(value).__name__)
    return value if _WORD.fullmatch(value) and value.lower() not in _CONSTANTS else json.dumps(value)


def spell(term: Term) -> str:
    """Write a term as `parse` reads it."""
    settings = ", ".join(f"{name}={spell_value(value)}" for name, value in term.settings.items())
    return f"{term.name}({settings})" if settings else term.name
