"""Choosing a recipe that is close to the input and quick, and whose model holds only pooled figures."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from graphforge import Graph
from graphforge.toolkit import note, path_lengths, skeleton

# Up to this many edges, mosaic polishes this much harder. That adds a few seconds to a sample of any size.
_SMALL_EDGES, _SMALL_EFFORT = 200_000, 4
# In the plane, paths are longer than both of these times √n and ln n, and degrees vary by less than their mean.
_LEAST_BY_ROOT, _LEAST_BY_LOG = 0.1, 1.4
# Past this many edges, spatial takes minutes.
_MOST_SPATIAL_EDGES = 10_000_000
_SOURCES = 16


class Auto:
    """Use spatial for roads, grids and maps, and mosaic for anything else, polished harder if that takes only seconds.

    Weights are pooled, and an acyclic input gives acyclic samples. It says what it chose, and why.
    """

    def recipe(self, graphs: Sequence[Graph]) -> str:
        graph = max(graphs, key=lambda member: member.n_edges)
        length = _length_in_the_plane(graph)
        if length and graph.n_edges <= _MOST_SPATIAL_EDGES:
            note(f"auto: paths are {length:.0f} steps long and no vertex is a hub, as on a map, so spatial suits")
            parts = ["spatial", "arrange"] if graph.labels else ["spatial"]
        elif graph.n_edges <= _SMALL_EDGES:
            note("auto: mosaic suits a graph with short paths or hubs; this one is small enough to polish in seconds")
            parts = [f"mosaic(effort={_SMALL_EFFORT})"]
        else:
            note(f"auto: mosaic, with little polishing to save time on {graph.n_edges:,} edges; raise effort for more")
            parts = ["mosaic"]
        if all(map(_needs_acyclic, graphs)):
            note("auto: the input has no directed cycle, so acyclic follows")
            parts.append("acyclic")
        if graph.weights:
            parts.append("pooled")
        return "+".join(parts)


def _length_in_the_plane(graph: Graph) -> float:
    """Return the mean length of the largest component's paths if it is like a map's, and else 0."""
    plain = skeleton(graph)
    degree = plain.degrees()
    if degree[degree > 0].std() >= degree[degree > 0].mean() or _has_two_modes(graph):
        return 0
    found = path_lengths(plain, _SOURCES)
    size = found.sizes.max()
    length = found.means[found.sizes == size].mean()
    is_long = length > max(_LEAST_BY_ROOT * np.sqrt(size), _LEAST_BY_LOG * np.log(size))
    return float(length) if is_long and 2 * size > graph.n_nodes else 0


def _has_two_modes(graph: Graph) -> bool:
    """Say whether a label of two values differs across every edge. Only mosaic keeps such sides apart."""
    ends = (label.codes[graph.edges] for label in graph.label_columns.values() if len(label.values) == 2)
    return any((codes[:, 0] != codes[:, 1]).all() for codes in ends)


def _needs_acyclic(graph: Graph) -> bool:
    """Say whether a graph has no directed cycle, though some vertex both receives and sends."""
    if not graph.directed or not (graph.degrees("in") * graph.degrees("out")).any():
        return False
    return connected_components(graph.to_scipy(), connection="strong", return_labels=False) == graph.n_nodes
