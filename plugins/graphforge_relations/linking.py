"""Settling every foreign key of a sample, table by table, so that its rules hold by construction."""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, InputError, KeyRules, TableRows
from graphforge_relations.dealing import dealt, in_proportion, poured, seated, within_bounds
from graphforge_relations.forests import without_cycles, without_loops
from graphforge_relations.profiles import EMPTY, FIRST_CLASS, ITSELF, Profile, Wishes
from graphforge_relations.steps import degree_name
from graphforge_relations.swapping import untangled


@attrs.frozen(eq=False)
class Linker:
    """Links the tables of one sample. Each has an outline with no rows, its rules, its profile and its rows' wishes."""

    outlines: Mapping[str, TableRows]
    rules: Mapping[str, KeyRules]
    profiles: Mapping[str, Profile]
    wishes: dict[str, Wishes]
    rng: Generator

    def relation(self, name: str, graph: Graph) -> tuple[TableRows, np.ndarray]:
        """Seat a recipe's graph. Return its pairs, and which edges those are; the others found no room."""
        outline, label = self.outlines[name], graph.label_columns.get("class")
        drawn = None if label is None else label.decode().astype(np.int64)
        links = list(outline.parents)
        if len(set(outline.refers_to.values())) == 1:  # A vertex is the same row at either end.
            ends = list(self._seated(name, links, graph.edges.ravel(), drawn).reshape(-1, 2).T)
        else:
            ends = [self._seated(name, [link], graph.edges[:, at], drawn) for at, link in enumerate(links)]
        rows = attrs.evolve(outline, count=graph.n_edges, parents=dict(zip(links, ends, strict=True)))
        rows, placed = self._untangled(name, rows, self.pair_rules(name))
        return rows.take(np.flatnonzero(placed)), np.flatnonzero(placed)

    def pair_rules(self, name: str) -> KeyRules:
        """Return the rules of a relation while it is a simple graph."""
        links, kinds = tuple(self.outlines[name].parents), set(self.outlines[name].refers_to.values())
        return KeyRules(links, (links,), (links,) if len(kinds) == 1 else ())

    def _seated(self, name: str, links: list[str], ends: np.ndarray, drawn: np.ndarray | None) -> np.ndarray:
        outline = self.outlines[name]
        parent, keys = outline.refers_to[links[0]], {degree_name(name, outline, link) for link in links}
        wishes, profile = self.wishes[parent], self.profiles[parent]
        wanted = np.sum([wishes.degrees[key] for key in keys], axis=0)
        if profile.real:
            return poured(ends, drawn, wishes.classes, wanted, self.rng)
        rows = seated(ends, drawn, wishes.classes, wanted, self.rng)
        return (
            within_bounds(rows, wishes.classes, wanted, profile.bounds[min(keys)], self.rng) if len(keys) == 1 else rows
        )

    def table(self, name: str, is_referred_to: bool) -> TableRows:
        """Deal the parents of a table that is no relation. Rows that find no room are dropped, with their wishes."""
        outline, rules = self.outlines[name], self.rules[name]
        parents = {link: self._dealt(name, link) for link in outline.parents}
        rows = attrs.evolve(outline, count=len(self.wishes[name].classes), parents=parents)
        rows, placed = self._untangled(name, rows, rules)
        if placed.all():
            return rows
        if is_referred_to:
            raise InputError(f"the rows of {name} have too few parents to differ in; ask for a larger scale")
        own = self.wishes[name]
        self.wishes[name] = Wishes(
            own.classes[placed], {key: degree[placed] for key, degree in own.degrees.items()}, {}
        )
        return rows.take(np.flatnonzero(placed))

    def _untangled(self, name: str, rows: TableRows, rules: KeyRules) -> tuple[TableRows, np.ndarray]:
        classes = {link: self.wishes[parent].classes for link, parent in rows.refers_to.items() if parent != name}
        return untangled(rows, rules, classes, self.rng)

    def _dealt(self, name: str, link: str) -> np.ndarray:
        outline, rules, wished = self.outlines[name], self.rules[name], self.wishes[name].parents[link]
        parent, key = outline.refers_to[link], degree_name(name, outline, link)
        theirs, profile = self.wishes[parent], self.profiles[parent]
        if link in rules.acyclic and len(wished) and wished.min() >= FIRST_CLASS:  # A tree needs a root.
            wished = np.append(ITSELF if link in rules.required else EMPTY, wished[1:])
        linked = np.flatnonzero(wished >= FIRST_CLASS)
        is_unique = (link,) in rules.unique
        if is_unique and len(linked) > len(theirs.classes):
            linked = self.rng.permutation(linked)[: len(theirs.classes)]
        parents = np.where(wished == ITSELF, np.arange(len(wished)), -1).astype(np.int32)
        if len(linked):
            chosen = dealt(wished[linked] - FIRST_CLASS, theirs.classes, theirs.degrees[key], self.rng)
            if profile.real and not outline.undirected:
                chosen = in_proportion(chosen, theirs.classes, theirs.degrees[key], self.rng)
            bounds = (0, np.inf) if outline.undirected or profile.real else profile.bounds[key]
            bounds = (bounds[0], 1) if is_unique else bounds
            parents[linked] = within_bounds(chosen, theirs.classes, theirs.degrees[key], bounds, self.rng)
        if parent != name:
            return parents
        roots = (parents < 0) | (wished == ITSELF)
        if link in rules.acyclic:
            return without_cycles(parents, roots, theirs.classes, self.rng)
        return without_loops(parents, roots, self.rng) if link in rules.loopless else parents
