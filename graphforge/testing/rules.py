"""Checks for kinds of rule. Each docstring is the advice shown when the check fails."""

import numpy as np

from graphforge.contracts import Rule, RuleTable
from graphforge.graph.columns import Label
from graphforge.models.state import decode, encode, state_classes
from graphforge.testing.subject import Subject, require


def _example(subject: Subject) -> tuple[RuleTable, list[Rule]]:
    require(hasattr(subject.cls, "example"), "the kind has no example method")
    table = subject.cls().example()
    return table, list(subject.cls().find(table, ()))


def _spoilt(table: RuleTable, name: str) -> RuleTable:
    """Shuffle a column, and stir its numbers."""
    rng = np.random.default_rng(0)
    column = rng.permutation(table.column(name))
    noise = rng.normal(0, np.nanstd(column) / 4, len(column)) if name in table.numbers else 0
    return table.with_column(name, column + noise)


def finds_its_example(subject: Subject) -> None:
    """Return a RuleTable from example(), and from find(table, known) the rules that it keeps, the same each time."""
    table, rules = _example(subject)
    require(rules, "no rule is found in the example")
    require([rule.words for rule in _example(subject)[1]] == [rule.words for rule in rules], "two searches differ")
    for rule in rules:
        require(set(rule.columns) <= {*table.numbers, *table.labels}, f"{rule.columns} are not all in the table")
        require(np.mean(rule.broken(table)) <= 0.01, f"over 1% of the example breaks its own rule: {rule.words}")


def mends_broken_rows(subject: Subject) -> None:
    """Return from mended a value of the last column for each row, which keeps the rule, and leave the table alone."""
    table, rules = _example(subject)
    for rule in rules:
        spoilt = _spoilt(table, name := rule.columns[-1])
        rows, column = np.flatnonzero(rule.broken(spoilt)), spoilt.column(name).copy()
        require(len(rows), f"with {name!r} shuffled, no row breaks the rule: {rule.words}")
        values = rule.mended(spoilt, rows, np.random.default_rng(0))
        require(np.array_equal(column, spoilt.column(name), equal_nan=True), "mending changed the table")
        column[rows] = values
        left = np.count_nonzero(rule.broken(spoilt.with_column(name, column)))
        require(left <= len(rows) / 10, f"{left} of {len(rows)} mended rows still break the rule: {rule.words}")


def finds_none_by_chance(subject: Subject) -> None:
    """Keep a rule only if graphforge.toolkit.is_kept says that chance would not give it; and allow for gaps."""
    rng = np.random.default_rng(0)
    for count in (1, 30, 1000):
        numbers = {f"amount {index}": rng.lognormal(index / 3, 1, count).round(2) for index in range(8)}
        numbers |= {"count": 1.0 + rng.poisson(2, count), "same": np.ones(count), "empty": np.full(count, np.nan)}
        numbers["patchy"] = np.where(rng.random(count) < 0.3, np.nan, rng.normal(size=count))
        labels = {f"label {size}": Label.of(rng.integers(size, size=count)) for size in (1, 2, 20)}
        for pairs in (None, rng.integers(10, size=(count, 2)) + np.array([0, 10])):
            found = [rule.words for rule in subject.cls().find(RuleTable(numbers, labels, pairs=pairs), ())]
            require(not found, f"among {count} rows of unrelated columns it finds: {'; '.join(found)}")


def rules_are_saved(subject: Subject) -> None:
    """Make each rule an attrs class at the top level of the package, with fields of numbers, text, lists and arrays."""
    (table, rules), classes, arrays = _example(subject), state_classes(subject.cls), list[np.ndarray]()

    def keep(array: np.ndarray) -> str:
        arrays.append(array)
        return str(len(arrays) - 1)

    for rule in rules:
        back, spoilt = (
            decode(encode(rule, classes, keep), classes, lambda name: arrays[int(name)]),
            _spoilt(table, rule.columns[-1]),
        )
        require(back.words == rule.words and (back.broken(spoilt) == rule.broken(spoilt)).all(), "a saved rule differs")


SUITES = {"rule": lambda subject: [finds_its_example, mends_broken_rows, finds_none_by_chance, rules_are_saved]}
