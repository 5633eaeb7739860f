"""One number that is at least another, or at least a sum of others."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from graphforge import Rule, RuleTable
from graphforge.toolkit import is_kept, thinned
from graphforge_rules.language import quoted
from graphforge_rules.relations import Relation, settled

_ROWS_JUDGED, _ROWS_GLANCED = 5000, 300
# An order that fewer shuffled rows than this break is mostly one of units, as of a sum of money above a count.
_WORTH_LISTING = 0.12


class Ordering:
    """Find the numbers and dates that are never less than another, and the numbers never less than a sum of others.

    An order that follows from other rules is left out, and so is one between columns whose ranges do not meet. If they
    hardly meet, it is kept but not listed.
    """

    def find(self, table: RuleTable, known: Sequence[Rule]) -> Iterator[Rule]:
        table, decided = thinned(table, _ROWS_JUDGED), settled(known)
        names = [name for name in table.numbers if "`" not in name]
        glance = thinned(table, _ROWS_GLANCED).numbers
        dates = {name for name, form in table.times.items() if form.day or form.is_date}
        relations = [rule for rule in known if isinstance(rule, Relation) and rule.sign]
        together = [set(rule.columns) for rule in relations if rule.settles or len(rule.columns) == 2]

        def order(terms: list[str], top: str) -> Relation | None:
            """Return the rule that `top` is at least the sum of `terms`, if it holds and needs the last of them."""
            if np.mean(sum(glance[name] for name in terms) > glance[top] + 1e-6 * np.abs(glance[top])) > 0.05:
                return None
            rule = _relation(terms, top, table, decided, top in dates)
            return rule if is_kept(rule, table, terms[-1] if len(terms) > 1 else top) else None

        beneath = {
            top: [
                name
                for name in names
                if name != top
                and (name in dates) == (top in dates)
                and not any({name, top} <= columns for columns in together)
                and order([name], top)
            ]
            for top in names
        }
        for top, lower in beneath.items():
            direct = [name for name in lower if not any(name in beneath[other] for other in lower)]
            # A sum starts from the largest column beneath, and takes in what is never negative.
            parts = [name for name in names if name != top and name not in table.times]
            parts = [name for name in parts if np.nanmin(table.numbers[name], initial=0) == 0]
            parts.sort(key=lambda name: -np.nansum(table.numbers[name]))
            while direct:
                terms = [max(direct, key=lambda name: np.nansum(table.numbers[name]))]
                while top not in table.times and (
                    more := [name for name in parts if name not in terms and order([*terms, name], top)]
                ):
                    terms.append(min(more, key=lambda name: _leftover([*terms, name], top, table)))
                if _leftover(terms, top, table) > _leftover(terms[:1], top, table) / 2:
                    terms = terms[:1]
                direct = [name for name in direct if name not in terms]
                rule = _relation(terms, top, table, decided, top in dates).with_spread(table)
                shuffled = table.with_column(top, np.random.default_rng(0).permutation(table.numbers[top]))
                yield attrs.evolve(rule, listed=top in dates or bool(rule.broken(shuffled).mean() >= _WORTH_LISTING))

    def example(self) -> RuleTable:
        fare, extra = np.random.default_rng(0).lognormal(2, 0.7, (2, 200)).round(2)
        return RuleTable({"fare": fare, "paid": (fare + extra / 4).round(2)})


def _leftover(terms: list[str], top: str, table: RuleTable) -> float:
    """Return the spread of what `top` has beyond a sum. A true sum of parts leaves little."""
    rest = table.numbers[top] - sum(table.numbers[name] for name in terms)
    return float(np.nanmean(np.abs(rest - np.nanmedian(rest))))


def _relation(terms: list[str], top: str, table: RuleTable, decided: set[str], is_date: bool) -> Relation:
    ties = np.isclose(sum(table.numbers[name] for name in terms), table.numbers[top], rtol=1e-13, atol=0).any()
    words = (("after", "never before") if is_date else ("more than", "at least"))[int(ties)]
    text = f"{' + '.join(map(quoted, terms))} {'<=' if ties else '<'} {quoted(top)}"
    return Relation.of(text, f"{top} is {words} {' + '.join(terms)}", table, decided)
