"""Experiments that people run on a graph: epidemics, attacks, link prediction, label propagation and communities.

Each is run inside one graph, with direction and weights ignored, so the distance says whether it comes out the same.
"""

from itertools import pairwise
from statistics import fmean

import numpy as np
from numpy.random import Generator

from graphforge import Graph, Scalar, Series
from graphforge.toolkit import components, seeded_globals
from graphforge_evaluators.shared import adjacency, degrees, plain, undirected

# An experiment is repeated until it has visited about this many edges, within these bounds.
_VISITS, _FEWEST_RUNS, _MOST_RUNS = 500_000, 2, 40


def _runs(graph: Graph) -> range:
    return range(int(np.clip(_VISITS / max(graph.n_edges, 1), _FEWEST_RUNS, _MOST_RUNS)))


class Epidemics:
    """The share of the vertices that an epidemic reaches, from one in a hundred.

    It is the SIR model with one step of illness. A contact infects with a chance that runs from 64% down to 1%, and the
    value shown is the first.
    """

    def measure(self, graph: Graph, rng: Generator) -> Series:
        edges, count = undirected(graph).edges, graph.n_nodes

        def reached(chance: float) -> float:
            roots = components(edges[rng.random(len(edges)) < chance], count)[0]
            first_cases = rng.permutation(count)[: count // 100 + 1]
            return np.count_nonzero(np.isin(roots, roots[first_cases])) / max(count, 1)

        sizes = [[reached(chance) for chance in 0.64 / 2 ** np.arange(7)] for _ in _runs(graph)]
        return Series(np.mean(sizes, axis=0), estimate=True)


class Robustness:
    """The largest component's share of the vertices as they are removed: at random, or by falling degree.

    The shares removed run from 2% to 64%, and the value shown is the first. An attack that cuts off much more than
    failure does shows that regions hang on hubs.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Series]:
        edges, count = undirected(graph).edges, graph.n_nodes

        def giants(priority: np.ndarray) -> list[float]:
            turn = np.argsort(np.argsort(rng.random(count) - priority))
            lost_at = np.minimum(*turn[edges.T])
            left = (edges[lost_at >= share * count] for share in 0.02 * 2 ** np.arange(6))
            return [np.bincount(components(kept, count)[0]).max(initial=0) / max(count, 1) for kept in left]

        orders = {"giant under failure": np.zeros(count), "giant under attack": degrees(graph)}
        return {
            name: Series(np.mean([giants(priority) for _ in _runs(graph)], axis=0), estimate=True)
            for name, priority in orders.items()
        }


class LinkPrediction:
    """How well hidden edges are told from pairs that are not joined: the AUC of two classic scores.

    A tenth of the edges, up to 5,000, is hidden. The scores are Adamic and Adar's, and the product of the degrees.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        edges = undirected(graph).edges
        if not (n_hidden := min(len(edges) // 10, 5000)):
            return {}

        def trial() -> list[float]:
            hidden, shown = np.split(rng.permutation(edges), [n_hidden])
            known = Graph(graph.n_nodes, shown)
            others = rng.integers(graph.n_nodes, size=(2 * n_hidden, 2))
            others = others[(others[:, 0] != others[:, 1]) & (adjacency(graph)[others[:, 0], others[:, 1]] == 0)]
            (u, v), links, degree = np.concatenate([hidden, others]).T, known.to_scipy(), known.degrees()
            common = links[u].multiply(links[v]) @ (1 / np.log(degree.clip(min=2)))
            return [_auc(scores, n_hidden) for scores in (common, degree[u].astype(float) * degree[v])]

        found = np.mean([trial() for _ in _runs(graph)], axis=0)
        names = ("AUC of common neighbours", "AUC of degrees")
        return {name: Scalar(auc, span=0.5, estimate=True) for name, auc in zip(names, found, strict=True)}


def _auc(scores: np.ndarray, n_true: int) -> float:
    """Return the chance that one of the first `n_true` scores beats one of the rest; a tie counts half."""
    true, false = scores[:n_true], np.sort(scores[n_true:])
    if not len(false):
        return 0.5
    return float(np.mean(false.searchsorted(true, "left") + false.searchsorted(true, "right")) / (2 * len(false)))


class LabelPropagation:
    """For each label, the accuracy with which ten rounds of propagation from a fifth of the vertices guess the rest.

    Only the 50 commonest values are propagated.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        def accuracy(codes: np.ndarray) -> float:
            common = np.argsort(-np.bincount(codes), kind="stable")[:50]
            told = rng.random(len(codes)) < 0.2
            belief = facts = ((codes[:, None] == common) & told[:, None]).astype(np.float32)
            for _ in range(10):
                belief = adjacency(graph) @ belief / degrees(graph).clip(min=1)[:, None]
                belief[told] = facts[told]
            return float(np.sum((common[belief.argmax(axis=1)] == codes) & ~told) / (~told).sum().clip(min=1))

        labels = graph.label_columns if graph.n_nodes else {}
        found = {name: fmean(accuracy(label.codes) for _ in _runs(graph)) for name, label in labels.items()}
        return {f"propagation: {name}": Scalar(share, span=1, estimate=True) for name, share in found.items()}


class Communities:
    """What Louvain's method finds: the size and conductance of a vertex's community, and how far its runs agree.

    Conductance is the share of a community's ends of edges that lead out of it. Agreement is the normalised mutual
    information between two runs: the higher it is, the more easily the communities are found.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        import igraph

        if not graph.n_edges:
            return {}
        with seeded_globals(rng):
            runs = [plain(graph).community_multilevel().membership for _ in _runs(graph)[:8]]
        sizes, conductances = [], []
        for community in map(np.array, runs):
            ends, volume = community[undirected(graph).edges], np.bincount(community, degrees(graph))
            leaving = np.bincount(ends[ends[:, 0] != ends[:, 1]].ravel(), minlength=len(volume))
            sizes.append(np.bincount(community)[community])
            conductances.append((leaving / volume.clip(min=1))[community])
        agreement = np.mean([igraph.compare_communities(*pair, "nmi") for pair in pairwise(runs)])
        return {
            "community size": Scalar(np.mean(sizes), estimate=True, size_bound=True),
            "conductance": Scalar(np.mean(conductances), estimate=True),
            "agreement of communities": Scalar(agreement, span=1, estimate=True),
        }
