"""From noisy answers to a stand-in graph. Nothing in this package sees the real one, so privacy rests on none of it."""

import attrs
import numpy as np

from graphforge import Curator, Graph, Label, PublicFacts
from graphforge.toolkit import apportion, orient, simple_edges, wire
from graphforge_private import estimates
from graphforge_private.measuring import Releases, measure_people, measure_ties
from graphforge_private.placing import deal_degrees, plant_components
from graphforge_private.swapping import rewire
from graphforge_private.weights import draw_weights


@attrs.frozen
class RingSwaps:
    """Put vertices with the noisy degrees on a ring, in order of label, and swap ties until the noisy sums are met.

    For the tie unit it keeps degrees, triangles, who joins whom by degree and by label, the number of components,
    reciprocity, and each weight's distribution. For the person unit it keeps only degrees, the labels' shares and rough
    homophily. Weights are dealt at random, so they follow neither the structure nor each other.
    """

    def measure(self, curator: Curator, public: PublicFacts) -> Releases:
        if public.n_nodes is None:
            return measure_people(curator, public)
        return measure_ties(curator, public, public.n_nodes)

    def stand_in(self, releases: Releases, public: PublicFacts, rng: np.random.Generator) -> Graph:
        n_nodes, codes = len(releases.degrees), _codes(releases, public, rng)
        sizes = [np.bincount(code, minlength=len(c)) for code, c in zip(codes.T, public.labels.values(), strict=True)]
        tables = [_table(releases, name, size) for name, size in zip(public.labels, sizes, strict=True)]
        edges = _ties(releases, deal_degrees(releases, codes, tables, rng), codes, tables, rng)
        if public.directed:
            mutual = releases.mutual.values[0] if releases.mutual else 0
            edges = orient(edges, np.ones((n_nodes, 3)), len(edges) + round(mutual), rng)
        labels = {
            name: Label.of(np.array(categories)[code])
            for code, (name, categories) in zip(codes.T, public.labels.items(), strict=True)
        }
        weights = {
            name: draw_weights(public.weights[name], cuts, estimates.without_false_tails(*counts), len(edges), rng)
            for name, (cuts, counts) in releases.weights.items()
        }
        return Graph.from_edges(edges, n_nodes, bool(public.directed), labels, weights)


def _codes(releases: Releases, public: PublicFacts, rng: np.random.Generator) -> np.ndarray:
    """Return each vertex's categories, in their order round the ring."""
    n_nodes = len(releases.degrees)
    codes = np.zeros((n_nodes, len(public.labels)), np.int64) if public.codes is None else public.codes
    for column, (counts, _) in enumerate(releases.categories.values()):
        sizes = apportion(estimates.shares(counts, n_nodes), n_nodes, rng)
        codes[:, column] = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    return codes[np.lexsort(codes.T[::-1])] if public.labels else codes


def _table(releases: Releases, name: str, sizes: np.ndarray) -> np.ndarray:
    if name in releases.mixing:
        return estimates.mixing_table(*releases.mixing[name], sizes)
    (alike,), scale = releases.alike[name]
    n_ties, chance = releases.degrees.sum() / 2, ((sizes / sizes.sum()) ** 2).sum()
    trust = n_ties**2 / (n_ties**2 + (estimates.CLEAR * scale) ** 2)
    return estimates.table_of(sizes, np.clip(chance + trust * (alike / n_ties - chance), 0.01, 0.99))


def _ties(
    releases: Releases, degrees: np.ndarray, codes: np.ndarray, tables: list[np.ndarray], rng: np.random.Generator
) -> np.ndarray:
    """Return undirected edges: small components, and one large one."""
    n_nodes = len(degrees)
    small = np.empty((0, 2), np.int32)
    if releases.components and (count := releases.components.values[0]) > estimates.CLEAR * releases.components.scale:
        small = plant_components(degrees, int(min(count - 1, n_nodes)), releases.clustering, rng)
    degrees = degrees - np.bincount(small.ravel(), minlength=n_nodes)
    degrees[degrees.argmax()] -= degrees.sum() % 2
    edges = wire(degrees, None, rng)
    if len(edges) > 1:
        edges = rewire(edges, small, codes, tables, releases, rng)
    edges = simple_edges(np.concatenate([edges, small]), directed=False)
    return edges if len(edges) else np.array([[0, 1]], np.int32)
