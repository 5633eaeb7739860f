"""How many of the real edges can be read back out of a sample, whatever its numbering."""

from collections.abc import Callable, Sequence

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, Overlap, setting
from graphforge.toolkit import edge_keys, map_chunks, progress, simple_edges, wire
from graphforge_evaluators.isomorphism import is_copy
from graphforge_evaluators.matching import VOTES, match, profile
from graphforge_evaluators.shared import clustering, degrees, undirected

# A sample is scaled if it has more than this many times the real edges, or the reverse.
_SCALED_BEYOND = 1.5
# A small graph is split several times, until about this many edges have been held out.
_HELD_OUT, _MOST_SPLITS = 1000, 6
_LARGE, _MOST_DROPPED = 50_000, 0.005


@attrs.frozen
class EdgeOverlap:
    """The share of the real edges that can be read back out of a sample, beside that of a random graph.

    Blind to numbering, direction, labels and weights. The vertices are matched by their degrees, their triangles and
    half of the real edges; the figure is the share of the other half that the sample then has too. A renumbered copy
    gives 1. The random graph has the real degrees, and is matched in the same way; but from 50,000 edges on, in one
    round and not eight, as more find nothing in it. Any graph that also has the real communities gives more than it
    does. The figure is a lower bound: a better match may exist.

    Of several samples, those most like a real graph in size, degrees and clustering are matched, and the worst is
    reported. The vertex counts may differ. A sample with over 1.5 times more or fewer edges is not matched.
    """

    samples: int = setting(5, "the most samples to match", low=1)
    max_edges: int = setting(1_000_000, "the most edges to match, over all the samples", low=1)

    def compare(self, real: Sequence[Graph], synthetic: Sequence[Graph], rng: Generator) -> Overlap:
        pairs = _likeliest_twins(real, synthetic)
        if not pairs:
            if not all(any(graph.n_edges for graph in side) for side in (real, synthetic)):
                return Overlap(remark="there are no edges to match")
            return Overlap(remark=f"the edge counts differ more than {_SCALED_BEYOND}-fold")
        sizes = np.array([undirected(original).n_edges for original, _ in pairs])[: self.samples]
        if sizes[0] > self.max_edges:
            return Overlap(remark=f"it is slow on this many edges; ask for 'overlap(max_edges={sizes[0]})'")
        # The random graph's match counts against the limit too, once the first sample has had its turn.
        pairs = pairs[: max(1, int(np.count_nonzero(sizes[0] + sizes.cumsum() <= self.max_edges)))]
        originals = list(dict.fromkeys(original for original, _ in pairs))

        def job(index: int, rng: Generator) -> float:
            if index < len(pairs):
                original, sample = pairs[index]
                return shared_edges(undirected(original), undirected(sample), rng, advance)
            original = undirected(originals[index - len(pairs)])
            # A large random graph holds nothing for the votes to find, so it gets one round of them.
            votes = 1 if original.n_edges >= _LARGE else VOTES
            return shared_edges(original, _with_the_degrees_of(original, rng), rng, advance, votes)

        with progress("matching vertices, for the overlap", count := len(pairs) + len(originals)) as advance:
            shares = map_chunks(job, count, rng)
        chances = [shares[len(pairs) + originals.index(original)] for original, _ in pairs]
        share, chance = max(zip(shares, chances, strict=False), key=lambda found: found[0] - found[1])
        if len(pairs) < len(synthetic):
            return Overlap(share, chance, f"{len(pairs)} of the {len(synthetic)} samples matched")
        return Overlap(share, chance)


def _with_the_degrees_of(graph: Graph, rng: Generator) -> Graph:
    """Return a random graph. In a large sparse one, pairing the ends makes so few repeats that they can be dropped."""
    if graph.n_edges >= _LARGE:
        edges = simple_edges(rng.permutation(graph.edges.ravel()), directed=False)
        if len(edges) >= (1 - _MOST_DROPPED) * graph.n_edges:
            return Graph(graph.n_nodes, edges)
    return Graph(graph.n_nodes, wire(graph.degrees(), None, rng))


def _likeliest_twins(real: Sequence[Graph], synthetic: Sequence[Graph]) -> list[tuple[Graph, Graph]]:
    """Pair each sample with the real graph of its size that is most like it, and put the closest pairs first."""
    real = [graph for graph in real if graph.n_edges]
    outlines, found = [_outline(graph) for graph in real], []
    # Either count may agree: a sample can lack the real graph's direction, or its mutual pairs.
    sizes = np.array([(graph.n_edges, undirected(graph).n_edges) for graph in real]).reshape(-1, 2)
    for sample in synthetic:
        ratios = np.array([sample.n_edges, undirected(sample).n_edges]) / sizes
        alike = ((ratios <= _SCALED_BEYOND) & (ratios * _SCALED_BEYOND >= 1)).any(axis=1)
        if alike.any():
            gaps = np.where(alike, np.abs(_outline(sample) - outlines).sum(axis=1), np.inf)
            found.append((gaps.min(), real[gaps.argmin()], sample))
    return [(original, sample) for _, original, sample in sorted(found, key=lambda item: item[0])]


def _outline(graph: Graph) -> np.ndarray:
    """Return a few numbers that near twins share: the size, and quantiles of degree and clustering."""
    busy, levels = degrees(graph) > 0, np.linspace(0, 1, 21)
    quantiles = np.quantile([np.log(degrees(graph)[busy]), clustering(graph)[busy]], levels, axis=1)
    return np.append(np.log([busy.sum(), graph.n_edges]), quantiles / len(levels))


def shared_edges(
    real: Graph,
    sample: Graph,
    rng: Generator,
    advance: Callable[[float], None] = lambda share: None,
    votes: int = VOTES,
) -> float:
    """Return the share of held-out real edges that a match finds in the sample. Both graphs are undirected."""
    if is_copy(real, sample):
        advance(1)
        return 1.0
    n_nodes = max(int(np.count_nonzero(graph.degrees())) for graph in (real, sample))
    mine, theirs = profile(real, n_nodes, rng), profile(sample, n_nodes, rng)
    present, shares = edge_keys(theirs.graph.edges, directed=False), []  # A profile's edges are sorted.
    splits = min(1 + 2 * _HELD_OUT // real.n_edges, _MOST_SPLITS)
    for _ in range(splits):
        held_out, known = np.array_split(mine.graph.edges.take(rng.permutation(real.n_edges), axis=0), 2)
        partner = match(mine, known, theirs, lambda share: advance(share / splits), votes)
        wanted = np.sort(edge_keys(partner[held_out], directed=False))
        shares.append(np.mean(present.take(present.searchsorted(wanted), mode="clip") == wanted))
    return float(np.mean(shares))
