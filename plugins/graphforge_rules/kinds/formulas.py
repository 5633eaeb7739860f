"""A number that is a weighted sum of others, or their product or ratio, perhaps with a constant."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

import attrs
import numpy as np

from graphforge import Rule, RuleTable
from graphforge.toolkit import is_kept, thinned
from graphforge_rules.language import quoted
from graphforge_rules.relations import Relation, settled
from graphforge_rules.tables import distinct_labels
from graphforge_rules.weeks import DAY

_ROWS_JUDGED = 5000
# A short probe is likely to hold no dirty row, and a long one to show a term that is mostly 0.
_PROBES, _PROBES_OF_A_GROUP = (40, 40, 40, 150, 1000), (40, 150)
_MOST_GROUPS, _FEWEST_IN_A_GROUP = 20, 20
_MOST_MULTIPLIED = 12
_MOST_TERMS = 8
# A formula leaves at most this share of its result's spread, to rounding.
_LOOSEST = 0.05


class Formula:
    """Find the numbers that follow from others, on all rows or on those with one value of a label.

    A formula is a sum of multiples of numbers and of their products in twos; or a product or ratio, whose factors may
    be a discount or a surcharge.
    """

    def find(self, table: RuleTable, known: Sequence[Rule]) -> Iterator[Rule]:
        table = thinned(table, _ROWS_JUDGED)
        table = table.take(np.random.default_rng(0).permutation(len(table)))
        everywhere = list(_formulas(table, known, _PROBES))
        yield from everywhere
        known = [*known, *everywhere]
        # A result that is already decided could only say the same again.
        free = {name: column for name, column in table.numbers.items() if name not in settled(known)}
        for label, value, rows in _groups(table) if len(table.numbers) > 1 else ():
            group = attrs.evolve(table.take(rows), fixed=(*table.fixed, *table.numbers.keys() - free.keys()))
            for rule in _formulas(group, known, _PROBES_OF_A_GROUP):
                text, words = (
                    f"if {quoted(label)} = {value!r} then {rule.text}",
                    f"{rule.words} where {label} is {value}",
                )
                yield attrs.evolve(rule, text=text, words=words)

    def example(self) -> RuleTable:
        wages, bonus = np.random.default_rng(0).lognormal(4, 1, (2, 200)).round(2)
        return RuleTable({"wages": wages, "bonus": bonus, "pay": (wages + bonus).round(2)})


def _groups(table: RuleTable) -> list[tuple[str, str, np.ndarray]]:
    """Return the largest groups of rows that have one value of a label with few, and that value."""
    found = []
    for name in distinct_labels(table):
        label = table.labels[name]
        sizes = np.bincount(label.codes)
        for code in np.flatnonzero((sizes >= _FEWEST_IN_A_GROUP) & (sizes < len(table))):
            value = str(label.values.astype(str)[code])
            if np.count_nonzero(sizes) <= _MOST_GROUPS and "`" not in name and repr(value)[1:-1] == value:
                found.append((name, value, np.flatnonzero(label.codes == code)))
    return sorted(found, key=lambda group: (group[0] in table.fixed, -len(group[2])))[:_MOST_GROUPS]


def _formulas(table: RuleTable, known: Sequence[Rule], probes: Sequence[int]) -> Iterator[Relation]:
    rules, names = list(known), [name for name, column in table.numbers.items() if "`" not in name and _varies(column)]

    def formula(name: str) -> Relation | None:
        later = _decided_by(name, rules)
        return _formula(name, [other for other in names if other not in (name, *later)], table, probes)

    offers = {name: formula(name) for name in reversed(names) if name not in table.fixed}
    # Each column of a formula can be solved for. Best is one that is free, and needs no minus or division.
    waiting = [name for name, offer in offers.items() if offer]
    for name in sorted(waiting, key=lambda name: (name in settled(known), _is_inverse(offers[name]))):
        rule = offers[name]
        if rule and _decided_by(name, rules) & set(rule.columns):
            rule = formula(name)
        if rule and (name not in settled(rules) or _settled_alike(rule, rules)):
            rules.append(rule)
            yield rule


def _varies(column: np.ndarray) -> bool:
    known = column[np.isfinite(column)]
    return bool(len(known) and known.min() < known.max())


def _is_inverse(rule: Relation | None) -> bool:
    return rule is not None and bool(re.search("[-/] ", re.sub(r"\(.*?\)", "", rule.text)))


def _settled_alike(rule: Relation, rules: Sequence[Rule]) -> bool:
    """A result that is fixed for a pair stays so under a formula, if all of its terms are fixed too."""
    return set(rule.columns) <= settled(other for other in rules if len(other.columns) == 1)


def _decided_by(name: str, rules: Sequence[Rule]) -> set[str]:
    """Return the columns that are worked out from this one, directly or not."""
    later: set[str] = set()
    while more := settled(rule for rule in rules if {name, *later} & set(rule.columns[:-1])) - later:
        later |= more
    return later - {name}


def _formula(name: str, others: list[str], table: RuleTable, probes: Sequence[int]) -> Relation | None:
    plain = {quoted(other): table.numbers[other] for other in others}
    amounts = {quoted(other): table.numbers[other] for other in others if other not in table.times}
    searches = [(plain, _sums)]
    if name in table.times:
        dates = {other: table.numbers[other] for other in others if other in table.times}
        searches += [(amounts | {f"day({quoted(k)})": times - times % DAY for k, times in dates.items()}, _sums)]
    else:
        products = {f"{a} * {b}": amounts[a] * amounts[b] for a, b in combinations(list(amounts)[:_MOST_MULTIPLIED], 2)}
        searches += [(amounts, _products), (amounts | _rates(amounts), _products), (amounts | products, _sums)]
    tried = set()
    for terms, spell in (search for search in searches if search[0]):
        values, texts = np.column_stack([table.numbers[name], *terms.values()]), list(terms)
        with np.errstate(divide="ignore"):
            fits = list(_fits(np.log(np.abs(values[: sum(probes)])) if spell is _products else values, probes))
        for weights in fits:
            used = np.flatnonzero(weights)
            rows = values[:, [0, *used + 1]]
            for side in spell([texts[index] for index in used], weights[used], rows[np.isfinite(rows).all(axis=1)]):
                if side not in tried and (rule := _checked(name, side, others, table)):
                    return rule
                tried.add(side)
    return None


def _rates(amounts: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return the factors that each column would give as a discount and as a surcharge, if it could be one."""
    factors: dict[str, np.ndarray] = {}
    for name, column in amounts.items():
        if np.nanmin(column) >= 0 and np.nanmax(column) <= 100:
            text, rate = (name, column) if np.nanmax(column) <= 1 else (f"{name} / 100", column / 100)
            factors |= {f"(1 - {text})": 1 - rate, f"(1 + {text})": 1 + rate}
    return factors


def _checked(name: str, side: str, others: list[str], table: RuleTable) -> Relation | None:
    unit = ", in seconds" if name in table.times and table.times[name].day == DAY else ""
    words = f"{name} is {side.replace('`', '').replace(' * ', ' × ')}{unit}"
    rule = Relation.of(f"{side} = {quoted(name)}", words, table, avoid=others)
    # Amounts that were each rounded may miss their total by a last decimal.
    choices = [rule, attrs.evolve(rule, slack=2 * rule.slack)] if rule.slack < 0.05 else [rule]
    return next((choice for choice in choices if is_kept(choice, table)), None)


def _fits(columns: np.ndarray, probes: Sequence[int]) -> Iterator[np.ndarray]:
    """Yield weights of the other columns that nearly give the first, each from another probe of the rows."""
    columns = columns[np.isfinite(columns[:, 0])]
    start = 0
    for size in probes:
        probe = columns[start : start + size] if start + size <= len(columns) else columns[-size:]
        start += size
        # A column with many gaps must not take all the rows away from the others.
        for most_gaps in (0, 0.7) if not np.isfinite(probe).all() else (0,):
            usable = np.append(True, (~np.isfinite(probe[:, 1:])).sum(axis=0) <= most_gaps * len(probe))
            rows = np.where(usable, probe, 0)
            rows = rows[np.isfinite(rows).all(axis=1)]
            if len(rows) >= 10 and (weights := _sparse_fit(rows - rows.mean(axis=0))) is not None:
                yield weights
        if size >= len(columns):
            return


def _sparse_fit(centred: np.ndarray) -> np.ndarray | None:
    """Add the column that helps most, again and again; then drop those that turn out to add nothing."""
    sizes = np.linalg.norm(centred, axis=0)
    if not sizes[0] or not np.isfinite(sizes).all():
        return None
    scaled = centred / np.where(sizes > 0, sizes, 1)
    rest, chosen = scaled.copy(), list[int]()
    for _ in range(min(_MOST_TERMS, len(centred) // 3)):
        lengths = np.linalg.norm(rest, axis=0)
        merit = np.abs(rest[:, 0] @ rest) / np.where(lengths > 1e-7, lengths, np.inf)
        merit[0] = 0
        if merit.max() < 1e-12:
            break
        chosen.append(int(merit.argmax()))
        along = rest[:, chosen[-1]] / lengths[chosen[-1]]
        rest -= np.outer(along, along @ rest)
    if (least := np.linalg.norm(rest[:, 0])) > _LOOSEST:
        return None

    def fitted(terms: list[int]) -> tuple[np.ndarray, float]:
        weights = np.linalg.lstsq(scaled[:, terms], scaled[:, 0])[0]
        return weights, float(np.linalg.norm(scaled[:, terms] @ weights - scaled[:, 0]))

    for term in chosen[::-1]:
        if len(chosen) > 1 and fitted(fewer := [other for other in chosen if other != term])[1] < 2 * least + 1e-9:
            chosen = fewer
    weights = np.zeros(len(sizes))
    weights[chosen] = fitted(chosen)[0] * sizes[0] / sizes[chosen]
    return weights[1:]


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _sums(names: list[str], weights: np.ndarray, rows: np.ndarray) -> Iterator[str]:
    """Spell a sum with ever more digits in its weights. `rows` has the result, and then the terms."""
    for digits in (1, 2, 3, 4, 6, 9):
        short = np.array([_rounded(weight, digits) for weight in weights])
        terms = [
            (weight, name if abs(weight) == 1 else f"{abs(weight):.12g} * {name}")
            for weight, name in zip(short, names, strict=True)
        ]
        constant = round(_rounded(float(np.median(rows[:, 0] - rows[:, 1:] @ short)), digits + 1), 9)
        for extra in [[], [(constant, f"{abs(constant):.12g}")]] if constant else [[]]:
            ordered = sorted([*terms, *extra], key=lambda term: term[0] < 0)
            yield " ".join(f"{'-' if weight < 0 else '+'} {term}" for weight, term in ordered).removeprefix("+ ")


def _products(names: list[str], weights: np.ndarray, rows: np.ndarray) -> Iterator[str]:
    """Spell a product with ever more digits in its constant."""
    powers = np.rint(weights).astype(int)
    if np.abs(weights - powers).max() > 0.1 or not 1 < np.abs(powers).sum() <= _MOST_TERMS:
        return
    above = [name for name, power in zip(names, powers, strict=True) for _ in range(power)]
    below = [name for name, power in zip(names, powers, strict=True) for _ in range(-power)]
    rows = rows[rows.all(axis=1)]
    largest = rows[np.abs(rows[:, 0]) >= np.median(np.abs(rows[:, 0]))]
    constant = float(np.median(largest[:, 0] / np.prod(largest[:, 1:] ** powers.astype(float), axis=1)))
    for digits in (1, 2, 3, 4, 6, 9):
        factor = [] if (short := _rounded(constant, digits)) == 1 and above else [f"{short:.12g}"]
        yield " / ".join([" * ".join([*factor, *above]), *below])
