"""Statistics of features."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import Any

import attrs
import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array, hstack

from graphforge import Difference, Distribution, EdgeStream, Graph, Profile, Shares, setting
from graphforge.toolkit import Network, Ties, group_numbers, is_sparse, label_groups, membership, rank_scores
from graphforge_features.classifier import HOPS, SHOWN, Task, cosines, unit_rows
from graphforge_features.model import class_label
from graphforge_features.vectors import sparse_if_words

_PAIRS = 20_000
# The mean of fewer vertices is mostly chance.
_SMALLEST_GROUP = 10
_MOST_GRAPHS = 3
# On a small graph an accuracy is mostly chance, so it is not scored, or not even shown.
_FEWEST_SCORED, _FEWEST_VERTICES = 500, 50


class Numbers:
    """For each numeric vertex feature: its distribution, and what it correlates with.

    It gives the share that is missing; the rank correlation across edges, with degree and with each other feature; and
    the mean rank, from 0 to 1, among the vertices with each value of each label.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Any]:
        columns = {name: column for name, column in graph.features.items() if column.ndim == 1}
        if not columns or not graph.n_nodes:
            return {}
        found: dict[str, Any] = {
            f"feature: {name}": Distribution(column[~np.isnan(column)], cumulative=True)
            for name, column in columns.items()
        }
        if gaps := {name: float(np.isnan(c).mean()) for name, c in columns.items() if np.isnan(c).any()}:
            found["feature gaps"] = Profile(dict.fromkeys(columns, 0.0) | gaps, "share missing")
        network, groups, names = Network.of(EdgeStream.of(graph), rng), label_groups(graph), list(columns)
        members, scores = membership(graph, groups), np.column_stack(list(map(rank_scores, columns.values())))
        ties = Ties.of(scores, members, rank_scores(network.degrees[0])[:, None], network.pairs(10 * _PAIRS, rng))
        values = [f"{label} {value or '(missing)'}" for label, values in groups.items() for value in values]
        correlations = {
            "features across edges": dict(zip(names, ties.across_edges.diagonal(), strict=True)),
            "features with degree": dict(zip(names, ties.with_degree[0], strict=True)),
            "features with each other": {
                f"{names[i]}, {names[j]}": ties.between[i, j] for i, j in combinations(range(len(names)), 2)
            },
        }
        found |= {name: Profile(figures, "rank correlation") for name, figures in correlations.items() if figures}
        large = np.flatnonzero(members.sum(axis=0) >= _SMALLEST_GROUP)
        means = 0.5 + ties.by_group / np.sqrt(12)
        if len(large):
            figures = {f"{names[i]}: {values[group]}": means[group, i] for i in range(len(names)) for group in large}
            found["features by label"] = Profile(figures, "mean rank")
        return found


class VectorShape:
    """For each vector feature: how alike neighbours' vectors are, by their cosine, and what the vectors look like.

    For sparse vectors that is the number of entries at each vertex, and each dimension's share of all entries. For
    dense ones it is their lengths. Past 20,000 edges, the cosines are taken on a sample of them.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Any]:
        vectors = [sparse_if_words(column) for column in graph.features.values() if column.ndim == 2]
        found: dict[str, Any] = {}
        # Files do not keep the names of vectors, so they are known by their order.
        for number, column in enumerate(vectors, 1):
            title = "vector" if number == 1 else f"vector {number}"
            pairs = graph.edges if graph.n_edges <= _PAIRS else rng.choice(graph.edges, _PAIRS)
            likeness = cosines(unit_rows(column), pairs).astype(np.float64).round(2)
            found[f"{title}: neighbours' cosine"] = Distribution(likeness, estimate=graph.n_edges > _PAIRS)
            if is_sparse(column):
                usage = np.bincount(column.indices, minlength=column.shape[1]) / max(column.nnz, 1)
                found[f"{title}: entries"] = Distribution(np.diff(column.indptr))
                found[f"{title}: usage"] = Shares(usage, [f"dimension {i}" for i in range(len(usage))])
            else:
                lengths = np.linalg.norm(column.astype(np.float32, copy=False), axis=1).astype(np.float64)
                found[f"{title}: length"] = Distribution(lengths.round(3), cumulative=True)
        return found


@attrs.frozen
class Utility:
    """Whether a sample can stand in for the real graph in training a classifier.

    A linear classifier learns a label from a fifth of the vertices, on their features averaged over 0, 1 and 2 hops.
    *Accuracy* is measured inside each graph. *Transfer* is measured on the real graph, for the classifier trained there
    and for the one trained on the sample. Read both: a sample on which the task is far too easy can transfer well.
    Graphs of under 50 vertices are passed over, and those under 500 are not scored.
    """

    label: str = setting("", "the label to learn; by default the first with several values")

    def compare(self, real: Sequence[Graph], synthetic: Sequence[Graph], rng: Generator) -> dict[str, Difference]:
        if not all(graph.features and graph.n_nodes >= _FEWEST_VERTICES for graph in (*real, *synthetic)):
            return {}
        label, classes = class_label(real[0], self.label)
        shapes = {tuple(_outline(graph)) for graph in (*real, *synthetic)}
        if len(classes) < 2 or len(shapes) > 1 or not all(label in graph.labels for graph in synthetic):
            return {}
        seed = int(rng.integers(2**63))

        def prepared(graph: Graph) -> tuple[Task, Any]:
            # Each side is given as many classes as the real graph, and a graph is always split in the same way.
            own = np.random.default_rng(seed)
            adjacency, numbers = Network.of(EdgeStream.of(graph), own).adjacency, group_numbers(graph, label, classes)
            return Task.of(adjacency, numbers, len(classes), SHOWN * real[0].n_nodes, own), _inputs(graph, real[0])

        sides, found = [list(map(prepared, side[:_MOST_GRAPHS])) for side in (real, synthetic)], {}
        large = real[0].n_nodes >= _FEWEST_SCORED
        for hops in HOPS:
            trained = [[task.train(inputs, hops) for task, inputs in side] for side in sides]
            inside = [
                np.mean([task.accuracy(inputs, hops, one) for (task, inputs), one in zip(side, ones, strict=True)])
                for side, ones in zip(sides, trained, strict=True)
            ]
            on_real = np.mean([t.accuracy(inputs, hops, one) for (t, inputs), one in product(sides[0], trained[1])])
            when = f"{label}, {hops} hop{'' if hops == 1 else 's'}"
            found[f"accuracy: {when}"] = Difference(abs(inside[0] - inside[1]), *inside, estimate=True, scored=large)
            # A set of real graphs does not transfer perfectly to itself, so this is no distance between sets.
            lost = max(inside[0] - on_real, 0)
            found[f"transfer: {when}"] = Difference(
                lost, inside[0], on_real, estimate=True, scored=large and len(real) == 1
            )
        return dict(sorted(found.items()))


def _outline(graph: Graph) -> list[Any]:
    """Return the names of the numbers, and the widths of the vectors."""
    numbers = sorted(name for name, column in graph.features.items() if column.ndim == 1)
    return [*numbers, *(column.shape[1] for column in graph.features.values() if column.ndim == 2)]


def _inputs(graph: Graph, real: Graph) -> Any:
    """Return each vector at length 1, beside the numbers as their ranks in `real`, which together are as long."""
    blocks = [unit_rows(sparse_if_words(column)) for column in graph.features.values() if column.ndim == 2]
    names = [name for name in _outline(real) if isinstance(name, str)]
    for name in names:
        known, column = np.sort(real.features[name][~np.isnan(real.features[name])]), graph.features[name]
        rank = (np.searchsorted(known, column) + np.searchsorted(known, column, "right")) / max(2 * len(known), 1)
        blocks.append(np.where(np.isnan(column), 0, rank - 0.5).astype(np.float32)[:, None] * (12 / len(names)) ** 0.5)
    return hstack(list(map(csr_array, blocks)), format="csr") if any(map(is_sparse, blocks)) else np.hstack(blocks)
