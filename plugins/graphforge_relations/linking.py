"""Settling every foreign key of a sample, table by table, so that its rules hold by construction."""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, InputError, KeyRules, TableRows
from graphforge.toolkit import apportion
from graphforge_relations.dealing import dealt, in_proportion, poured, seated, within_bounds
from graphforge_relations.forests import without_cycles, without_loops
from graphforge_relations.profiles import EMPTY, FIRST_CLASS, ITSELF, Profile, Wishes
from graphforge_relations.steps import degree_name
from graphforge_relations.swapping import untangled


class NoRoom(InputError):
    """Some rows cannot keep their table's rules, nor be dropped, as others refer to them already."""


@attrs.frozen(eq=False)
class Linker:
    """Links the tables of one sample. Each has an outline with no rows, its rules, its profile and its rows' wishes."""

    outlines: Mapping[str, TableRows]
    rules: Mapping[str, KeyRules]
    profiles: Mapping[str, Profile]
    wishes: dict[str, Wishes]
    rng: Generator

    def relation(self, name: str, graph: Graph, count: int | None) -> tuple[TableRows, np.ndarray]:
        """Seat a recipe's graph. Return its pairs, and which edges those are; the others found no room.

        Given a `count`, edges are dropped or added to make it so.
        """
        outline, label = self.outlines[name], graph.label_columns.get("class")
        drawn = None if label is None else label.decode().astype(np.int64)
        links, edges = list(outline.parents), graph.edges
        if count is not None:
            edges = edges[self.rng.permutation(len(edges))[:count]]
        if len(set(outline.refers_to.values())) == 1:  # A vertex is the same row at either end.
            ends = list(self._seated(name, links, edges.ravel(), drawn).reshape(-1, 2).T)
        else:
            ends = [self._seated(name, [link], edges[:, at], drawn) for at, link in enumerate(links)]
        # A directed relation within one table may have an order, or mutual pairs, which a change would not keep.
        if outline.undirected:
            ends = list(self._filled(name, links[0], np.column_stack(ends).ravel(), 2 * (count or 0)).reshape(-1, 2).T)
        elif len(set(outline.refers_to.values())) > 1:
            ends = [self._filled(name, link, own, count or 0) for link, own in zip(links, ends, strict=True)]
        rows = attrs.evolve(outline, count=len(ends[0]), parents=dict(zip(links, ends, strict=True)))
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
        return (poured if profile.real else seated)(ends, drawn, wishes.classes, wanted, self.rng)

    def _filled(self, name: str, link: str, ends: np.ndarray, count: int) -> np.ndarray:
        """Add ends up to `count`, at the rows that have fewer than they want, and put each degree within its bounds."""
        parent, key = self.outlines[name].refers_to[link], degree_name(name, self.outlines[name], link)
        wishes, profile = self.wishes[parent], self.profiles[parent]
        wanted = wishes.degrees[key]
        if count > len(ends):
            lacking = wanted * count / max(wanted.sum(), 1) - np.bincount(ends, minlength=len(wanted))
            more = apportion(lacking.clip(min=0) + 1e-9, count - len(ends), self.rng)
            ends = np.append(ends, self.rng.permutation(np.repeat(np.arange(len(wanted), dtype=np.int32), more)))
        return ends if profile.real else within_bounds(ends, wishes.classes, wanted, profile.bounds[key], self.rng)

    def table(self, name: str, is_referred_to: bool) -> TableRows:
        """Deal the parents of a table that is no relation. Rows that find no room are dropped, with their wishes."""
        outline, rules = self.outlines[name], self.rules[name]
        parents = {link: self._dealt(name, link) for link in outline.parents}
        rows = attrs.evolve(outline, count=len(self.wishes[name].classes), parents=parents)
        rows, placed = self._sound(name, rows)
        for link in (link for link in parents if link not in rules.required and not placed.all()):
            rows.parents[link][~placed] = -1  # An empty key clashes with none.
            rows, placed = self._sound(name, rows)
        if placed.all():
            return rows
        if is_referred_to or not placed.any():
            raise NoRoom(f"the rows of {name} have too few parents to differ in; ask for a larger scale")
        own = self.wishes[name]
        self.wishes[name] = Wishes(
            own.classes[placed], {key: degree[placed] for key, degree in own.degrees.items()}, {}
        )
        return rows.take(np.flatnonzero(placed))

    def _sound(self, name: str, rows: TableRows) -> tuple[TableRows, np.ndarray]:
        """Untangle a table, and say of each row whether it then keeps every rule."""
        rows, placed = self._untangled(name, rows, self.rules[name])
        for _, broken in self.rules[name].breaches(rows):
            placed &= ~broken
        return rows, placed

    def _untangled(self, name: str, rows: TableRows, rules: KeyRules) -> tuple[TableRows, np.ndarray]:
        classes = {link: self.wishes[parent].classes for link, parent in rows.refers_to.items() if parent != name}
        return untangled(rows, rules, classes, self.rng)

    def _dealt(self, name: str, link: str) -> np.ndarray:
        outline, rules, wished = self.outlines[name], self.rules[name], self.wishes[name].parents[link]
        parent, key = outline.refers_to[link], degree_name(name, outline, link)
        theirs, profile = self.wishes[parent], self.profiles[parent]
        if link in rules.acyclic and len(wished) and wished.min() >= FIRST_CLASS:  # A tree needs a root.
            wished = np.append(ITSELF if link in rules.required else EMPTY, wished[1:])
        linked, is_unique = np.flatnonzero(wished >= FIRST_CLASS), (link,) in rules.unique
        parents = np.where(wished == ITSELF, np.arange(len(wished)), -1).astype(np.int32)
        free = np.arange(len(theirs.classes))
        if is_unique:
            free = np.setdiff1d(free, parents)
            linked = self.rng.permutation(linked)[: len(free)]
        if len(linked):
            classes, wanted = theirs.classes[free], theirs.degrees[key][free]
            chosen = dealt(wished[linked] - FIRST_CLASS, classes, wanted, self.rng)
            least, most = (0, np.inf) if outline.undirected or profile.real else profile.bounds[key]
            if profile.real and not outline.undirected:
                chosen = in_proportion(chosen, classes, wanted, self.rng)
            parents[linked] = free[within_bounds(chosen, classes, wanted, (least, 1 if is_unique else most), self.rng)]
        if parent != name:
            return parents
        roots = (parents < 0) | (wished == ITSELF)
        if link in rules.acyclic:
            return without_cycles(parents, roots, theirs.classes, self.rng)
        return without_loops(parents, roots, self.rng) if link in rules.loopless else parents
