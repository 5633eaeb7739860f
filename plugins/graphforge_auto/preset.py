"""Choosing a recipe that is close to the input and quick, and whose model holds only pooled figures."""

from collections.abc import Sequence

import numpy as np

from graphforge import Graph, Plugin
from graphforge.toolkit import components, note, path_lengths, skeleton

# Up to this many edges, mosaic polishes this much harder. That adds a few seconds to a sample of any size.
_SMALL_EDGES, _SMALL_EFFORT = 200_000, 4
# The relations among several tables share the time of one sample, and their joiner steers them further.
_JOINED_EFFORT = 0.25
# In the plane, paths are longer than both of these times √n and ln n, and degrees vary by less than their mean.
_LEAST_BY_ROOT, _LEAST_BY_LOG = 0.1, 1.4
# A smaller graph's paths tell nothing, and one with more leaves is a bushy tree.
_FEWEST_NODES, _MOST_LEAVES = 50, 1 / 3
# Past this many edges, spatial takes minutes.
_MOST_SPATIAL_EDGES = 10_000_000
_SOURCES = 16


class Auto:
    """Choose a recipe that is close to the input and quick, and say why. It is used when a recipe names no proposer.

    - A graph with long paths and no hubs, such as a road map, gets `spatial`, with `arrange` for its labels.
    - Any other gets `mosaic`, with `effort=4` if it has at most 200,000 edges; or 0.25 if it is one relation among
      several tables.
    - A graph with no cycle also gets `acyclic`, and one with weights `pooled`.
    - One with numbers, times or several labels gets `rules`, unless a part named beside `auto` is a paper's method.
      That has `dependence=true`, unless the recipe names a model of features, weights or times.
    """

    def recipe(self, graphs: Sequence[Graph], beside: Sequence[tuple[str, Plugin]] = ()) -> str:
        graph = max(graphs, key=lambda member: member.n_edges)
        length = min(map(_length_in_the_plane, graphs))
        if length and graph.n_edges <= _MOST_SPATIAL_EDGES:
            note(f"auto: paths are {length:.0f} steps long and no vertex is a hub, as on a map, so spatial suits")
            parts = ["spatial", "arrange"] if graph.labels else ["spatial"]
        elif any(kind == "joiner" for kind, _ in beside):
            parts = [f"mosaic(effort={_JOINED_EFFORT})"]
        elif graph.n_edges <= _SMALL_EDGES:
            note("auto: mosaic suits a graph with short paths or hubs; a lower effort would be quicker, and less close")
            parts = [f"mosaic(effort={_SMALL_EFFORT})"]
        else:
            note(f"auto: mosaic, with little polishing to save time on {graph.n_edges:,} edges; raise effort for more")
            parts = ["mosaic"]
        if all(map(_needs_acyclic, graphs)):
            note("auto: the input has no cycle, so acyclic follows")
            parts.append("acyclic")
        if graph.weights:
            parts.append("pooled")
        return "+".join([*parts, *_rules(graph, beside)])


def _rules(graph: Graph, beside: Sequence[tuple[str, Plugin]]) -> list[str]:
    numbers = len(graph.weights) + sum(column.ndim == 1 for column in graph.features.values())
    if not (numbers or graph.timed or len(graph.labels) + len(graph.edge_labels) > 1):
        return []
    if papers := [plugin.name for _, plugin in beside if plugin.citation]:
        if all(kind != "reviser" for kind, _ in beside):
            note(f"auto: {papers[0]} is left as its paper has it; add +rules to keep the input's rules too")
        return []
    chosen = any(kind in ("features", "weights", "timing") for kind, _ in beside)
    return ["rules(dependence=true)" if numbers > 1 and not chosen else "rules"]


def _length_in_the_plane(graph: Graph) -> float:
    """Return the mean length of the largest component's paths if it is like a map's, and else 0."""
    plain = skeleton(graph)
    degree = plain.degrees()
    degree = degree[degree > 0]
    if len(degree) < _FEWEST_NODES or degree.std() >= degree.mean() or np.mean(degree == 1) > _MOST_LEAVES:
        return 0
    if _has_two_modes(graph):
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
    """Say whether a graph has no cycle, though a sample with its degrees could."""
    if graph.directed:
        from scipy.sparse.csgraph import connected_components

        could = (graph.degrees("in") * graph.degrees("out")).any()
        return bool(could) and connected_components(graph.to_scipy(), connection="strong")[0] == graph.n_nodes
    if graph.n_edges >= graph.n_nodes or not (graph.degrees()[graph.edges] > 1).all(axis=1).any():
        return False
    return not components(graph.edges, graph.n_nodes)[1].any()
