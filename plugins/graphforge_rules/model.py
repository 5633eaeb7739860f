"""The part `rules`: its settings, and its fitted state."""

from __future__ import annotations

from collections.abc import Set
from typing import ClassVar

import attrs
import numpy as np
from numpy.random import Generator

import graphforge as gf
from graphforge import EdgeStream, Graph, InputError, Request, Rule, RuleTable, setting
from graphforge.toolkit import Network, across_edges, counted, note, short_repr, thinned, traded, warn
from graphforge_rules import graphforge_rules
from graphforge_rules.dependence import fit_trees
from graphforge_rules.domains import Domain
from graphforge_rules.keeping import Keeper, column_order
from graphforge_rules.kinds.by_label import Allowed, ValuesByLabel
from graphforge_rules.kinds.closed import Closed
from graphforge_rules.kinds.lookups import Lookup
from graphforge_rules.kinds.rounding import OnGrid
from graphforge_rules.relations import Relation
from graphforge_rules.stated import stated_rules
from graphforge_rules.tables import edge_table, values_of, vertex_table, with_edge_table, with_vertex_table

_TRIAL_ROWS = 2000


@attrs.frozen
class Rules:
    """Find the rules that the input's vertices, edges and events keep, and make every sample keep them.

    It runs after the other parts, whichever they are, and changes only the values that break a rule or lie off their
    column's grid. A rule is one that 99% of the rows keep, and would not if a column were shuffled. Every installed
    kind of rule is tried.

    With `dependence`, numbers that go together in a way that no correlation describes, such as coordinates, are drawn
    again from small trees, in the order that the earlier parts gave them. The model holds the rules, and histograms of
    pooled values.
    """

    stated: tuple[str, ...] = setting((), "rules to keep, such as 'tip <= fare'")
    find: bool = setting(True, "if false, only the stated rules are kept")
    dependence: bool = setting(False, "also keep clusters, and numbers that are tight functions of each other")
    edgewise: ClassVar[bool] = True
    any_labels: ClassVar[bool] = True
    read_only: ClassVar[bool] = True
    state_types: ClassVar[tuple[type, ...]] = (Allowed, Closed, Lookup, OnGrid, ValuesByLabel)

    def fit(self, graph: Graph, rng: Generator) -> FittedRules:
        values = values_of(graph)
        tables = {"vertices": vertex_table(graph, values), "edges": edge_table(graph, values)}
        stated = stated_rules(self.stated, tables, graph)
        keepers = {home: self._keeper(table, stated[home], rng) for home, table in tables.items()}
        return FittedRules(keepers["vertices"], keepers["edges"], values)

    def fit_table(self, name: str, table: RuleTable, rng: Generator) -> FittedTableRules:
        """Find the rules of one of several tables."""
        return FittedTableRules(self._keeper(table, stated_rules(self.stated, {name: table})[name], rng))

    def _keeper(self, table: RuleTable, stated: list[Relation], rng: Generator) -> Keeper:
        domains = {name: Domain.of(table, name) for name in table.numbers}
        rules: list[Rule] = [*stated]
        if stated:
            _refuse_unkept(Keeper(rules, domains), thinned(table, _TRIAL_ROWS), rng)
        if self.find and len(table):
            # A rule that most rows break makes its column anew, so what held of that column no longer does.
            remade = {rule.target for rule in stated if rule.broken(table).mean() > 0.5}
            rules += [rule for rule in _found(table, stated) if not remade & set(rule.columns)]
        trees = fit_trees(table, rules, column_order(table, rules), rng) if self.dependence else {}
        return Keeper(rules, domains, trees)


def _refuse_unkept(keeper: Keeper, table: RuleTable, rng: Generator) -> None:
    if unkept := keeper.keep(table, rng)[1]:
        words = next(iter(unkept))
        columns = next(set(rule.columns) for rule in keeper.rules if rule.words == words)
        beside = "".join(f"{r.words!r}, and " for r in keeper.rules if r.words != words and columns & set(r.columns))
        raise InputError(f"the rule {words!r} cannot be kept, given {beside}the signs and rounding of its columns")


def _found(table: RuleTable, stated: list[Relation]) -> list[Rule]:
    rules: list[Rule] = []
    installed, own = gf.plugins("rule"), [plugin.name for plugin in graphforge_rules()]
    for name in [name for name in own if name in installed] + [name for name in installed if name not in own]:
        found = list(gf.part(name, "rule").find(table, (*stated, *rules)))
        if found and name not in own:
            note(f"rules: {counted(len(found), 'rule')} of the kind {name}, from another package")
        rules += found
    return rules


@short_repr
@attrs.frozen(eq=False)
class FittedRules:
    """A fitted `rules`. `vertices` and `edges` each have a list of ``rules``; `values` are those of each label."""

    vertices: Keeper
    edges: Keeper
    values: dict[str, dict[str, np.ndarray]]

    @property
    def words(self) -> list[str]:
        """Every rule, in words."""
        return [rule.words for rule in _listed([*self.vertices.rules, *self.edges.rules])]

    def broken(self, graph: Graph) -> dict[str, tuple[int, int]]:
        """Return, for each rule whose columns `graph` has, the number of rows that break it and the number of rows."""
        counts: dict[str, tuple[int, int]] = {}
        for keeper, table_of in ((self.vertices, vertex_table), (self.edges, edge_table)):
            if keeper.rules:
                counts |= FittedTableRules(keeper).broken(table_of(graph, self.values))
        return counts

    def sample(self, graph: Graph, rng: Generator, request: Request | None = None) -> Graph:
        request = request or Request.of(graph)
        in_shard, own = request.shard is not None, request.vertices
        given = set() if own is None else {*own.labels, *own.features}
        if not in_shard and (self.vertices.rules or self.vertices.domains):
            drawn = vertex_table(graph, self.values)
            table = _kept(self.vertices, drawn, rng, given)
            trades = self.vertices.trees and not given & table.numbers.keys()
            graph = with_vertex_table(graph, _reseated(table, drawn, graph, rng) if trades else table)
        if graph.n_edges and (self.edges.rules or self.edges.domains):
            # Only rules and trees read the labels, which take time to spread over the rows.
            values = self.values if self.edges.rules or self.edges.trees else {"vertices": {}, "edges": {}}
            drawn = edge_table(graph, values, in_shard)
            table = _kept(self.edges, drawn, rng)
            if not all(
                np.array_equal(table.column(name), drawn.column(name)) for name in (*drawn.numbers, *drawn.labels)
            ):
                graph = with_edge_table(graph, table)
        return graph


@attrs.frozen(eq=False)
class FittedTableRules:
    """The rules of one of several tables."""

    keeper: Keeper

    @property
    def words(self) -> list[str]:
        """Every rule, in words."""
        return [rule.words for rule in _listed(self.keeper.rules)]

    def broken(self, table: RuleTable) -> dict[str, tuple[int, int]]:
        """Return, for each rule whose columns `table` has, the number of rows that break it and the number of rows."""
        rules = _listed(self.keeper.rules_for(table)) if len(table) else []
        return {rule.words: (int(rule.broken(table).sum()), len(table)) for rule in rules}

    def sample(self, table: RuleTable, rng: Generator) -> RuleTable:
        return _kept(self.keeper, table, rng)


def _listed(rules: list[Rule]) -> list[Rule]:
    return [rule for rule in rules if getattr(rule, "listed", True)]


def _reseated(table: RuleTable, drawn: RuleTable, graph: Graph, rng: Generator) -> RuleTable:
    """Trees know nothing of edges, so vertices trade rows until neighbours are as alike as they were `drawn`."""
    if not graph.n_edges or not table.numbers:
        return table
    network = Network.of(EdgeStream.of(with_vertex_table(graph, table)), rng)
    wanted = across_edges(list(drawn.numbers.values()), network)
    return table.take(traded(list(table.numbers.values()), network, wanted, rng))


def _kept(keeper: Keeper, table: RuleTable, rng: Generator, given: Set[str] = frozenset()) -> RuleTable:
    table, unkept = keeper.keep(table, rng, given)
    for words, count in unkept.items():
        warn(f"{count:,} of {len(table):,} sampled rows could not be made to keep the rule: {words}")
    return table
