"""The joiner `relations`: its settings, and its fitted state."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from itertools import product

import attrs
import numpy as np
from numpy.random import Generator

import graphforge as gf
from graphforge import Database, JoinRequest, KeyRules, TableRows, setting
from graphforge.toolkit import map_chunks, parents_first, record, short_repr
from graphforge_relations.agreements import Agreement
from graphforge_relations.classes import classes_of
from graphforge_relations.contents import Contents
from graphforge_relations.cycles import Steering
from graphforge_relations.draws import Scale
from graphforge_relations.linking import Linker, NoRoom
from graphforge_relations.pairs import Pairs, distinct_pairs
from graphforge_relations.profiles import Profile
from graphforge_relations.steps import Tables
from graphforge_relations.surroundings import Surroundings

_RULES = "rules"
_FRESH_STARTS = 20


@attrs.frozen
class Relations:
    """Join several tables by classes of alike rows, and draw their columns given their parents and neighbours.

    A new row draws its degrees in all relations together, from its class. Each relation's graph is seated on the rows
    by class and rank of degree, and other foreign keys are dealt within classes, so that keys and cardinalities hold by
    construction. Trades that keep degrees then steer the short cycles among the relations. Columns come from small
    trees, with dates as lags behind their parents', and keep the rules that the input's do.

    The model holds counts and histograms over groups of at least `pool` rows, and the degrees of a kept table's rows.
    """

    most_classes: int = setting(64, "the most classes in a table", low=1, high=256)
    pool: int = setting(10, "the fewest rows in a class, or in a leaf of a tree", low=10)
    effort: float = setting(
        1.0, "scales the steering of cycles among relations; 0 leaves them to chance", low=0, high=1000
    )
    stated: tuple[str, ...] = setting((), "rules to keep, such as 'orders: shipped >= placed'")
    find: bool = setting(True, "if false, only the stated rules are kept within a row")

    def classes(self, database: Database, rng: Generator) -> dict[str, np.ndarray]:
        return classes_of(database.rows, database.relations, database.kept, self.most_classes, self.pool, rng)

    def fit(self, database: Database, classes: Mapping[str, np.ndarray], rng: Generator) -> FittedRelations:
        real, relations, classes = dict(database.rows), database.relations, dict(classes)
        order = parents_first({name: rows.refers_to.values() for name, rows in real.items()})
        order.sort(key=lambda name: (name not in database.kept, name in relations))
        simple = real | {name: distinct_pairs(real[name]) for name in relations}
        own = [name for name in order if name not in database.kept]
        agreements = [
            found for k in own for found in Agreement.among(simple, k, database.key_rules[k], k in relations, rng)
        ]
        drawn, drawn_rules = _without_implied(simple, database.key_rules, agreements)
        profiles = {name: Profile.of(drawn, name, classes, database.kept, self.pool) for name in classes}
        around_pairs = Surroundings.bare(simple, classes, {})
        pairs = {name: Pairs.of(around_pairs, name, simple[name], self.pool, rng) for name in relations}
        steerings = _steerings(database, drawn, classes, rng) if self.effort else []
        around, contents = Surroundings.bare(real, classes, {}), {}
        around.tables |= {name: real[name] for name in database.kept}
        for name in (name for name in own if real[name].count):
            stated = tuple(rule.partition(":")[2].strip() for rule in self.stated if rule.partition(":")[0] == name)
            rules = attrs.evolve(gf.part(_RULES), stated=stated, find=self.find)
            contents[name] = Contents.of(around, name, real[name], rules, self.pool, rng)
        record(
            classes={name: len(profile.counts) for name, profile in profiles.items()},
            cycles=sum(len(steering.cycles) for steering in steerings),
        )
        outlines = {name: real[name].take(np.zeros(0, np.int64)) for name in order}
        scales = around_pairs.scales, around.scales
        return FittedRelations(
            outlines,
            database.key_rules,
            drawn_rules,
            agreements,
            profiles,
            pairs,
            steerings,
            self.effort,
            contents,
            *scales,
        )


def _without_implied(
    tables: Tables, rules: dict[str, KeyRules], agreements: list[Agreement]
) -> tuple[dict[str, TableRows], dict[str, KeyRules]]:
    """Return the tables with each link empty where it is implied, and the rules that they then keep."""
    drawn, rules = dict(tables), dict(rules)
    for found in (found for found in agreements if found.is_implied):
        name = found.table
        drawn[name] = attrs.evolve(drawn[name], parents=drawn[name].parents | {found.link: found.unimplied(tables)})
        rules[name] = attrs.evolve(rules[name], required=tuple(k for k in rules[name].required if k != found.link))
    return drawn, rules


def _steerings(database: Database, tables: Tables, classes: dict[str, np.ndarray], rng: Generator) -> list[Steering]:
    """Small tables come first, as a cycle takes the fewest trades there. A relation needs just one of its two ends."""
    links = []
    for name, rows in sorted(tables.items(), key=lambda item: item[1].count):
        own = [link for link, parent in rows.refers_to.items() if parent != name and name not in database.kept]
        if name in database.relations:
            # A directed relation within one table has an order, or mutual pairs, that trades would not keep.
            own = own[1:] if rows.undirected or len(set(rows.refers_to.values())) > 1 else []
        links += [(name, link) for link in own]
    found = map_chunks(
        lambda index, rng: Steering.of(tables, *links[index], links[index][0] in classes, rng), len(links), rng
    )
    return [steering for steering in found if steering]


@short_repr
@attrs.frozen(eq=False)
class FittedRelations:
    """A fitted `relations`. Its dicts are by table.

    Attributes
    ----------
    outlines, rules
        Every table with no rows, parents first; and its `KeyRules`.
    drawn_rules, agreements
        The rules while implied links are still empty, and each `Agreement`.
    profiles, pairs
        The `Profile` of each kind of vertex, and the `Pairs` of each relation.
    steerings, effort
        The cycles, as a `Steering` for each foreign key that has some; and the setting.
    contents
        The `Contents` of each table that is drawn.
    pair_scales, scales
        How quantities are binned for the trees: while each relation has its pairs once, and afterwards.
    """

    outlines: dict[str, TableRows]
    rules: dict[str, KeyRules]
    drawn_rules: dict[str, KeyRules]
    agreements: list[Agreement]
    profiles: dict[str, Profile]
    pairs: dict[str, Pairs]
    steerings: list[Steering]
    effort: float
    contents: dict[str, Contents]
    pair_scales: dict[str, dict[str, Scale]]
    scales: dict[str, dict[str, Scale]]

    @property
    def words(self) -> list[str]:
        """Every rule but the `KeyRules`, in words."""
        found = [agreement.words for agreement in self.agreements]
        return found + [words for name, contents in self.contents.items() for words in contents.words(name)]

    def sample(self, request: JoinRequest, rng: Generator) -> dict[str, TableRows]:
        bare = {name: attrs.evolve(rows, labels={}, numbers={}, vectors={}) for name, rows in self.outlines.items()}
        linker = Linker(bare, self.drawn_rules, self.profiles, {}, rng)
        for _ in range(_FRESH_STARTS):  # In a small table, other wishes may well fit.
            with suppress(NoRoom):
                tables, edges = self._linked(linker, request)
                break
        else:
            tables, edges = self._linked(linker, request)
        classes = {name: wishes.classes for name, wishes in linker.wishes.items()}
        steerings = [steering for steering in self.steerings if steering.table not in request.named]
        for again, steering in product((False, True), steerings):
            name = steering.table
            rules = linker.pair_rules(name) if name in self.pairs else self.drawn_rules[name]
            tables[name] = steering.steered(tables, rules, classes, self.effort, again, rng)
        for found in self.agreements:
            rules = linker.pair_rules(found.table) if found.table in self.pairs else self.rules[found.table]
            tables[found.table] = found.kept(tables, rules, rng)
        for name, pairs in self.pairs.items():
            tables[name], edges[name] = pairs.completed(tables[name], edges[name], rng)
        around, given = Surroundings.bare(tables, classes, self.pair_scales), {}
        for name, pairs in self.pairs.items():
            rows, given[name] = pairs.rows(around, name, request.relations[name], edges[name], rng)
            tables[name] = tables[name].take(rows)
        around = Surroundings.bare(tables, classes, self.scales)
        around.tables |= request.kept | {name: rows for name, rows in self.outlines.items() if not tables[name].count}
        for name, contents in self.contents.items():
            if tables[name].count:
                contents.draw(around, name, given.get(name, {}), rng)
        return {name: rows for name, rows in around.tables.items() if name not in request.kept}

    def _linked(self, linker: Linker, request: JoinRequest) -> tuple[dict[str, TableRows], dict[str, np.ndarray]]:
        """Return the tables with their foreign keys, and for each relation the edges of its graph that it has."""
        linker.wishes.update(
            {name: profile.draw(request.sizes[name], linker.rng) for name, profile in self.profiles.items()}
        )
        tables, edges = dict(request.kept), {}
        for name, outline in self.outlines.items():
            if name in self.pairs:
                count = None if name in request.named else round(request.sizes[name] * self.pairs[name].edges)
                tables[name], edges[name] = linker.relation(name, request.relations[name], count)
            elif name not in tables:
                referred_to = any(name in rows.refers_to.values() for rows in (*tables.values(), outline))
                tables[name] = linker.table(name, referred_to)
        return tables, edges
