"""The rules that the user states: finding their table, and saying how the input stands to them."""

from collections.abc import Mapping, Sequence

import numpy as np

from graphforge import Graph, InputError, RuleTable
from graphforge.toolkit import counted, flag, place_of_row, unknown, warn
from graphforge_rules.language import columns_of, parse
from graphforge_rules.relations import Relation, settled


def stated_rules(
    texts: Sequence[str], tables: Mapping[str, RuleTable], graph: Graph | None = None
) -> dict[str, list[Relation]]:
    """Return the rules of each table. One that the input breaks gets a warning, with its place in `graph`."""
    rules: dict[str, list[Relation]] = {name: [] for name in tables}
    for text in dict.fromkeys(texts):
        names = set(columns_of(parse(text)))
        try:
            home = _home(names, tables)
            rule = Relation.of(text, text, tables[home], settled(rules[home])).with_spread(tables[home])
            broken = rule.broken(tables[home])
        except InputError as error:
            raise InputError(f"the rule {text!r} cannot be kept: {error}") from None
        if broken.all() and not rule.settles:
            unit = " (dates differ in seconds)" if names & tables[home].times.keys() else ""
            raise InputError(f"the rule {text!r} cannot be kept: no row of the input keeps it{unit}")
        if broken.any():
            what = counted(len(broken), "vertex", "vertices") if home == "vertices" else counted(len(broken), "row")
            first = int(broken.argmax())
            place = f"row {first + 1} of {home}" if graph is None else place_of_row(graph, first, home == "vertices")
            warn(
                f"the input breaks the rule {text!r} on {np.count_nonzero(broken):,} of {what}, such as "
                f"{place}; samples will keep it"
            )
        rules[home].append(rule)
    return rules


def _home(names: set[str], tables: Mapping[str, RuleTable]) -> str:
    """Return the table that has all of these columns; the edges', if both do."""
    columns = {home: {*table.numbers, *table.labels} for home, table in tables.items()}
    known = set.union(*columns.values())
    if strange := names - known:
        unused = f", and a column that is not used needs a flag such as {flag('--edge-label')}"
        advice = f"a text needs quotes{unused if len(tables) > 1 else ''}"
        raise InputError(f"{unknown('column', min(strange), sorted(known))} ({advice})")
    home = next((home for home in reversed(columns) if names <= columns[home]), "")
    if not home:
        raise InputError(
            "it names columns of both the vertices and the edges; of its ends, a directed edge sees only the labels, "
            "as source.NAME and target.NAME"
        )
    if not names & tables[home].numbers.keys() - set(tables[home].fixed):
        labels = tables[home].labels
        numeric = [name for name in sorted(names) if name in labels and labels[name].values.dtype.kind in "iuf"]
        advice = f"; read the numbers with {flag('--feature', numeric[0])}" if numeric and home == "vertices" else ""
        raise InputError(f"it names no weight or feature, and a stated rule changes no label or event's time{advice}")
    return home
