"""A degree sequence at any size, and the edge probabilities that give it in expectation."""

from __future__ import annotations

import attrs
import numpy as np

from graphforge import Acceptance, EdgePlan, Request
from graphforge.toolkit import BlockModel, resample, sample_plan, warn

_TOLERANCE = 1e-4
# Iterations are cut short when types × classes is huge: such graphs are sparse, and need few.
_WORK = 2e7


@attrs.frozen(eq=False)
class DegreeSequence:
    """Vertex v has the degrees ``table[types[v]]``: out-degree first and in-degree last (one column if undirected)."""

    types: np.ndarray
    table: np.ndarray

    @classmethod
    def of(cls, *columns: np.ndarray) -> DegreeSequence:
        joint = np.ravel_multi_index(columns, [column.max() + 1 for column in columns])
        _, first, types = np.unique(joint, return_index=True, return_inverse=True)
        return cls(types.astype(np.int32), np.column_stack(columns)[first])

    def resized(self, n_nodes: int, rng: np.random.Generator) -> DegreeSequence:
        return DegreeSequence(resample(self.types, n_nodes, self.table.sum(axis=1), rng), self.table)

    def lay_out(self, request: Request) -> Layout:
        """Stretch the degrees to the requested edge count."""
        counts = np.bincount(self.types, minlength=len(self.table))
        total = request.n_edges * (1 if request.directed else 2)
        out, into = (stretch(self.table[:, side], counts, total, request.n_nodes - 1) for side in (0, -1))
        return Layout(self.types, counts, out, into, request)


def stretch(degrees: np.ndarray, counts: np.ndarray, total: float, most: int) -> np.ndarray:
    """Scale degrees to sum to `total`, handing what exceeds `most` to the others."""
    full = np.zeros(len(degrees), bool)
    while True:
        base = degrees if counts[~full] @ degrees[~full] else np.ones(len(degrees))
        rest = counts[~full] @ base[~full]
        scaled = np.where(full, most, base * (max(total - most * counts[full].sum(), 0) / rest if rest else 0))
        if scaled.max() <= most:
            return scaled
        full = scaled >= most


def with_solved_weights(model: BlockModel, out: np.ndarray, into: np.ndarray) -> tuple[BlockModel, float]:
    """Adjust the weights until the expected degrees are `out` and `into`, despite clipping and the ban on loops.

    Returns the model, and the share of the degrees that is still misplaced.
    """
    error = 0.0
    for _ in range(int(np.clip(_WORK / (len(out) * len(model.table)), 5, 300 if len(model.table) == 1 else 20))):
        expected = model.expected()[0]
        error = float(model.counts @ np.abs(expected - out) / max(model.counts @ out, 1e-300))
        if error < _TOLERANCE and np.all((np.abs(expected - out) <= 20 * _TOLERANCE * out) | (model.counts == 0)):
            break
        # Undirected, a weight acts on both ends of its edges, so a full step would overshoot.
        out_weights = _step(model.out_weights, out, expected, 1 if model.directed else 0.6)
        model = attrs.evolve(model, out_weights=out_weights)
        in_weights = _step(model.in_weights, into, model.reversed().expected()[0], 1) if model.directed else out_weights
        model = attrs.evolve(model, in_weights=in_weights)
    return model, error


def _step(weights: np.ndarray, wanted: np.ndarray, expected: np.ndarray, power: float) -> np.ndarray:
    ratio = np.divide(wanted, expected, out=np.ones(len(wanted)), where=expected > 0)
    return np.minimum(weights * ratio**power, 1e12)


@attrs.define(eq=False)
class Layout:
    """The expected degrees of one sample's vertices. It is the `Proposal` of ``cl``.

    Attributes
    ----------
    types, counts
        Each vertex's type, and the vertices of each type. Those of one type have the same degrees.
    out, into
        Each type's expected degrees.
    """

    types: np.ndarray
    counts: np.ndarray
    out: np.ndarray
    into: np.ndarray
    request: Request
    _split: tuple[np.ndarray, np.ndarray] | None = None

    def degrees(self) -> np.ndarray:
        return (self.out + self.into if self.request.directed else self.out).astype(np.float32)[self.types]

    def unlabelled(self) -> tuple[BlockModel, float]:
        """Return the model under no acceptance table, and the share of the degrees that it misplaces."""
        return self._solve(np.arange(len(self.out)), np.zeros(len(self.out), int), self.counts, np.ones((1, 1)))

    def unlabelled_plan(self) -> EdgePlan:
        model, error = self.unlabelled()
        if error > 0.02:
            warn(f"no simple graph of this size has these degrees; {error:.1%} of them are misplaced")
        return model.plan(self.types)

    def sample(self, acceptance: Acceptance, rng: np.random.Generator) -> np.ndarray:
        return sample_plan(self.plan(acceptance), rng)

    def expected_pairs(self, acceptance: Acceptance) -> np.ndarray:
        return self._by_class(acceptance)[0].expected()[1]

    def plan(self, acceptance: Acceptance) -> EdgePlan:
        model, present = self._by_class(acceptance)
        number = np.zeros((len(self.out), len(acceptance.table)), np.int32)
        number.ravel()[present] = np.arange(len(present))
        return model.plan(number[self.types, acceptance.classes])

    def _by_class(self, acceptance: Acceptance) -> tuple[BlockModel, np.ndarray]:
        """Split each degree type by class. The split is kept, since a correlator tries many tables on it."""
        width = len(acceptance.table)
        if self._split is None or self._split[0] is not acceptance.classes:
            tally = np.zeros((len(self.out), width), np.int64)
            np.add.at(tally, (self.types, acceptance.classes), 1)
            self._split = acceptance.classes, tally.ravel()
        present = np.flatnonzero(self._split[1])
        return self._solve(present // width, present % width, self._split[1][present], acceptance.table)[0], present

    def _solve(
        self, types: np.ndarray, classes: np.ndarray, counts: np.ndarray, table: np.ndarray
    ) -> tuple[BlockModel, float]:
        out, into, request = self.out[types], self.into[types], self.request
        sent, received = (np.bincount(classes, counts * side, len(table)) for side in (out, into))
        total = request.n_edges * (1 if request.directed else 2)
        # A block cannot hold more edges than pairs, however much it is favoured.
        sizes = np.bincount(classes, counts, len(table))
        ceiling = np.outer(sizes, sizes) / np.outer(sent, received).clip(min=1e-300)
        for _ in range(20):
            table = np.minimum(table * (total / max(sent @ table @ received, 1e-300)), ceiling)
        wanted = (
            stretch(side * pull[classes], counts, total, request.n_nodes - 1)
            for side, pull in ((out, table @ received), (into, sent @ table))
        )
        model, error = with_solved_weights(BlockModel(counts, out, into, classes, table, request.directed), *wanted)
        for _ in range(5 if error > 10 * _TOLERANCE else 0):  # Degrees out of reach must not cost edges.
            made = model.expected()[1].sum()
            model = attrs.evolve(model, table=model.table * (request.n_edges / made if made else 1))
        return model, error
