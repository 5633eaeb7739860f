"""The language in which rules are stated. A rule is parsed into a tree of tuples, and never given to Python."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, NoReturn

from graphforge import InputError

# An operation and its operands; or ("column", name), ("number", value) or ("text", value).
Node = tuple[Any, ...]

COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")
_CONDITIONS = (*COMPARISONS, "and", "or", "not", "if", "missing")
_KEYWORDS = ("if", "then", "and", "or", "not", "in")
_SPELLINGS = {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">=", "×": "*"}
_NAME = r"[^\W\d][\w.]*"
_TOKEN = re.compile(
    rf"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?P<name>{_NAME})|`(?P<column>[^`]+)`"
    r"""|(?P<text>'[^']*'|"[^"]*")|(?P<sign>[<>=!]=|<>|\S))"""
)
_MOST_TOKENS, _MOST_DEPTH = 400, 20


def quoted(name: str) -> str:
    """Return a column's name as a rule must spell it."""
    return name if re.fullmatch(_NAME, name) and name.lower() not in _KEYWORDS else f"`{name}`"


def columns_of(node: Node, but_under: str = "") -> Iterator[str]:
    """Yield the columns that a tree names, from left to right, passing over one operation."""
    if node[0] == "column":
        yield node[1]
    elif node[0] not in ("number", "text", but_under):
        for operand in node[1:]:
            yield from columns_of(operand, but_under)


@lru_cache(maxsize=1024)
def parse(text: str) -> Node:
    """Return the tree of a rule, or raise an `InputError` that says where reading stopped."""
    return _Parser(text).rule()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.at, self.depth = text, 0, 0
        self.tokens = [_token(match) for match in _TOKEN.finditer(text)] + [("end", "", len(text))]
        if len(self.tokens) > _MOST_TOKENS:
            raise InputError(f"the rule {text[:40]!r}... is too long; split it into several")

    def fail(self, expected: str) -> NoReturn:
        kind, word, place = self.tokens[self.at]
        found = "the end" if kind == "end" else repr(word)
        raise InputError(
            f"cannot read the rule {self.text!r}: expected {expected} at character {place + 1}, not {found}"
        )

    def take(self, *signs: str) -> str:
        kind, word, _ = self.tokens[self.at]
        if kind != "sign" or word not in signs:
            return ""
        self.at += 1
        return word

    def need(self, sign: str) -> None:
        if not self.take(sign):
            self.fail(repr(sign))

    def rule(self) -> Node:
        if self.take("if"):
            premise = self.either()
            self.need("then")
            tree: Node = ("if", premise, self.either())
        else:
            tree = self.either()
        if self.tokens[self.at][0] != "end":
            self.fail("the end, or one of + - * / = != < <= > >= in and or (the functions are abs, day and missing)")
        self.check(tree, is_condition=True)
        return tree

    def check(self, node: Node, is_condition: bool) -> None:
        if is_condition != (node[0] in _CONDITIONS):
            fault = "a value stands where a comparison should" if is_condition else "a comparison is used as a value"
            raise InputError(f"cannot read the rule {self.text!r}: {fault}; a rule looks like 'tip <= fare'")
        if node[0] not in ("column", "number", "text"):
            for operand in node[1:]:
                self.check(operand, node[0] in ("and", "or", "not", "if"))

    def chain(self, operand: Callable[[], Node], *signs: str) -> Node:
        tree = operand()
        while sign := self.take(*signs):
            tree = (sign, tree, operand())
        return tree

    def either(self) -> Node:
        return self.chain(lambda: self.chain(self.comparison, "and"), "or")

    def comparison(self) -> Node:
        if self.take("not"):
            return ("not", self.nested(self.comparison))
        left = self.sum()
        if self.take("not"):
            self.need("in")
            return ("not", self.among(left))
        if self.take("in"):
            return self.among(left)
        links = []
        while sign := self.take(*COMPARISONS):
            links.append((sign, left, left := self.sum()))
        return left if not links else links[0] if len(links) == 1 else ("and", *links)

    def among(self, left: Node) -> Node:
        self.need("(")
        choices = [("=", left, self.sum())]
        while self.take(","):
            choices.append(("=", left, self.sum()))
        self.need(")")
        return ("or", *choices)

    def sum(self) -> Node:
        return self.chain(lambda: self.chain(self.value, "*", "/"), "+", "-")

    def value(self) -> Node:
        if self.take("-"):
            return ("-", ("number", 0.0), self.nested(self.value))
        if self.take("("):
            inner = self.nested(self.either)
            self.need(")")
            return inner
        kind, word, _ = self.tokens[self.at]
        if kind in ("sign", "end"):
            self.fail("a column, a number or a text in quotes")
        self.at += 1
        if kind == "name" and word in ("abs", "day", "missing") and self.tokens[self.at][1] == "(":
            return (word, self.value())
        if kind == "number":
            return (kind, float(word))
        return ("text", word[1:-1]) if kind == "text" else ("column", word)

    def nested(self, read: Callable[[], Node]) -> Node:
        if self.depth == _MOST_DEPTH:
            self.fail(f"at most {_MOST_DEPTH} levels of brackets")
        self.depth += 1
        tree = read()
        self.depth -= 1
        return tree


def _token(match: re.Match[str]) -> tuple[str, str, int]:
    """Return a token's kind, its text and its place. Keywords count as signs."""
    kind = str(match.lastgroup)
    word, place = match[kind], match.start(kind)
    if kind == "name" and word.lower() in _KEYWORDS:
        return "sign", word.lower(), place
    return kind, _SPELLINGS.get(word, word) if kind == "sign" else word, place
