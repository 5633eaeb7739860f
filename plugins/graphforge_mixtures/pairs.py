"""A mixture for each label pair (AGWAN's Algorithm 3), shrunk to the pooled one where edges are few."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, ClassVar

import attrs
import numpy as np
import scipy.sparse as sp

from graphforge import Graph, Request, setting
from graphforge.toolkit import PIECE_EDGES, Classes, kernel, map_chunks, record, short_repr, stream, uniform, warn
from graphforge_mixtures.extending import Components
from graphforge_mixtures.inference import fit_mixture, normalised
from graphforge_mixtures.scale import Scale

_POOLED_ROWS, _PAIR_ROWS, _SHARE_ROWS = 10_000, 2_000, 1_000_000
# A pair gets components of its own if it has this many edges and is among this many largest.
_OWN_EDGES, _OWN_FITS = 300, 24
# The pooled proportions count as this many edges in every other pair.
_SHRINKAGE = 5.0
# Drift in the overall distribution is measured on this many draws, and corrected past this KS distance.
_PILOT, _DRIFT = 50_000, 0.015


@attrs.frozen
class Mixture:
    """The settings and the fit that all families share."""

    components: int = setting(32, "the most components in a mixture; the fit chooses how many", low=1, high=256)
    keep_overall: bool = setting(True, "keep the weights' overall distribution even if labels mix unlike the real ones")
    edgewise: ClassVar[bool] = True
    read_only: ClassVar[bool] = True
    distribution: ClassVar[Any]

    def fit(self, graph: Graph, rng: np.random.Generator) -> FittedMixture:
        family, scales = self.distribution, {name: Scale.of(column) for name, column in graph.weights.items()}
        rows = rng.choice(graph.n_edges, min(graph.n_edges, _SHARE_ROWS), replace=False)
        data = np.column_stack([family.encode(scales[k], w[rows], rng) for k, w in graph.weights.items()])
        classes = Classes.of(graph)
        pairs, pair_of, sizes = np.unique(
            pair_keys(classes.assign(graph, graph.edges[rows]), len(classes), graph.directed),
            return_inverse=True,
            return_counts=True,
        )
        largest = np.argsort(-sizes, kind="stable")[: _OWN_FITS if len(pairs) > 1 else 0]
        own = largest[sizes[largest] >= _OWN_EDGES]
        groups = [data[:_POOLED_ROWS], *(data[pair_of == pair][:_PAIR_ROWS] for pair in own)]
        fits = map_chunks(lambda i, rng: fit_mixture(family, groups[i], self.components, rng), len(groups), rng)
        counts = [len(fit.proportions) for fit in fits]
        # The last row serves the pairs that the input did not have.
        shares = np.zeros((len(pairs) + 1, max(counts)))
        shares[:, : counts[0]] = _shrunk(fits[0].components, fits[0].proportions, data, pair_of, len(shares))
        first = np.zeros(len(shares), np.int32)
        for pair, start, (_, proportions, *_) in zip(own, np.cumsum(counts), fits[1:], strict=False):
            shares[pair], first[pair] = np.pad(proportions, (0, max(counts) - len(proportions))), start
        record(components=counts[0], label_pairs=len(pairs), own_fits=len(own))
        report_convergence([fit.converged for fit in fits])
        record(error=(error := fits[0].error))
        if error > max(0.05, 2 / np.sqrt(len(data))):
            warn(f"this mixture fits the weights poorly (KS distance {error:.2f}); try another weight model")
        fields = zip(*(attrs.astuple(fit.components, recurse=False) for fit in fits), strict=True)  # type: ignore[arg-type]
        cumulative = shares.cumsum(axis=1)
        cumulative = (cumulative / cumulative[:, -1:]).astype(np.float32)
        components = family(*map(np.concatenate, fields))
        return FittedMixture(scales, classes, pairs, sizes, first, cumulative, components, self.keep_overall)


@short_repr
@attrs.frozen(eq=False)
class FittedMixture:
    """Mixtures of weights, by label pair.

    Attributes
    ----------
    scales
        For each weight column, its map to the range of the components.
    classes, pairs, sizes
        The combinations of labels; the keys of the pairs of them that had edges; and how many edges each had.
    first, cumulative
        Pair ``pairs[i]`` draws component ``first[i] + j`` with the chances summed up in ``cumulative[i]``. The last row
        serves any other pair.
    components
        The parameters of all the components, one to a row.
    keep_overall
        As in the settings.
    """

    scales: dict[str, Scale]
    classes: Classes
    pairs: np.ndarray
    sizes: np.ndarray
    first: np.ndarray
    cumulative: np.ndarray
    components: Any
    keep_overall: bool

    def sample(self, graph: Graph, rng: np.random.Generator, request: Request | None = None) -> dict[str, np.ndarray]:
        # A whole sample has few enough vertices to look them all up first, into a table that is kind to the cache.
        whole = graph.edges.size > graph.n_nodes
        table = self.classes.assign(graph).astype(np.min_scalar_type(-len(self.classes) - 1)) if whole else None

        def keys(edges: np.ndarray) -> np.ndarray:
            ends = self.classes.assign(graph, edges) if table is None else table.take(edges)
            return pair_keys(ends, len(self.classes), graph.directed)

        # A shard's label pairs say nothing about the whole sample's.
        correcting = self.keep_overall and len(self.pairs) > 1 and (request or Request.of(graph)).shard is None
        corrections = self._corrections(keys(rng.choice(graph.edges, _PILOT)), rng) if correcting else {}
        result: dict[str, np.ndarray] = {
            name: np.empty(graph.n_edges, scale.dtype) for name, scale in self.scales.items()
        }

        def fill(chunk: int, rng: np.random.Generator) -> None:
            rows = slice(chunk * PIECE_EDGES, (chunk + 1) * PIECE_EDGES)
            points = self._draw(keys(graph.edges[rows]), rng)
            for column, ((name, scale), values) in enumerate(zip(self.scales.items(), points.T, strict=True)):
                values = np.interp(values, *corrections[column]) if column in corrections else values
                result[name][rows] = self.components.decode(scale, values)

        map_chunks(fill, -(-graph.n_edges // PIECE_EDGES), rng)
        return result

    def _draw(self, keys: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return self.components.draw(_choose(keys, self.pairs, self.first, self.cumulative, stream(rng)), rng)

    def _corrections(self, here: np.ndarray, rng: np.random.Generator) -> dict[int, tuple[np.ndarray, np.ndarray]]:
        """Return, for each column that the label pairs `here` would make drift, the quantiles that map it back."""
        real = rng.choice(self.pairs, _PILOT, p=self.sizes / self.sizes.sum())
        made, wanted = (np.sort(self._draw(keys, rng), axis=0).T for keys in (here, real))
        corrections = {
            column: (a, b)
            for column, (a, b) in enumerate(zip(made, wanted, strict=True))
            if np.abs(a.searchsorted(b) - b.searchsorted(b)).max() > _DRIFT * _PILOT
        }
        record(columns_corrected=len(corrections))
        return corrections


def report_convergence(converged: Sequence[bool]) -> None:
    """Record whether every mixture converged, and warn if not."""
    record(converged=all(converged))
    if not all(converged):
        warn(
            f"{len(converged) - sum(converged)} of {len(converged)} weight mixtures did not converge; "
            "try fewer components, or the weight model empirical"
        )


def pair_keys(ends: np.ndarray, n_classes: int, directed: bool) -> np.ndarray:
    """Return a number for each edge's pair of classes."""
    source, target = ends.T
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    # Shifted, so that the class -1 (a combination of labels never seen) collides with no other.
    return (source + np.int64(1)) * (n_classes + 1) + target + 1


def _shrunk(
    pooled: Components, proportions: np.ndarray, data: np.ndarray, pair_of: np.ndarray, n_pairs: int
) -> np.ndarray:
    """Return each pair's own proportions of the pooled components."""
    counts = np.tile(_SHRINKAGE * proportions, (n_pairs, 1))
    for start in range(0, len(data), 100_000):
        rows = slice(start, start + 100_000)
        shares = normalised(pooled.log_density(data[rows]) + np.log(proportions))[0]
        members = sp.coo_array((np.ones(len(shares)), (pair_of[rows], np.arange(len(shares)))), (n_pairs, len(shares)))
        counts += members @ shares
    return counts


@kernel
def _choose(
    keys: np.ndarray, pairs: np.ndarray, first: np.ndarray, cumulative: np.ndarray, state: np.ndarray
) -> np.ndarray:
    chosen, row = np.empty(len(keys), np.int64), len(pairs)
    for edge in range(len(keys)):
        if edge == 0 or keys[edge] != keys[edge - 1]:
            row = int(np.searchsorted(pairs, keys[edge]))
            if row < len(pairs) and pairs[row] != keys[edge]:
                row = len(pairs)
        draw, component = uniform(state), first[row]
        for j in range(cumulative.shape[1]):
            component += cumulative[row, j] <= draw
        chosen[edge] = component
    return chosen
