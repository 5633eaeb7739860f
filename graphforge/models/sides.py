"""Noticing that an input is two-mode, and that a sample is not."""

import attrs
import numpy as np

from graphforge.graph import Graph
from graphforge.graph.edges import simple_edges
from graphforge.registry import registry
from graphforge.runtime.notes import warn
from graphforge.toolkit.graphs.components import two_colours

# Each edge crosses a label, and each independent cycle is even, by a chance of about a half. This many are no accident.
_EVIDENCE = 10
# A lattice has no odd cycle either, but its two sides are alike, and its degrees are no higher than this.
_LATTICE_DEGREE = 6


def find_sides(graph: Graph) -> str | None:
    """Return the label that names a two-mode graph's sides, "" if no label does, or None if it is not two-mode."""
    for name, label in graph.label_columns.items():
        # The readers call the label "side" when a file or a flag says that the graph is two-mode.
        if len(label.values) != 2 or (graph.n_edges < _EVIDENCE and name != "side"):
            continue
        # The first few edges nearly always settle it.
        if not _within_sides(graph.edges[:100], label.codes) and not _within_sides(graph.edges, label.codes):
            return name
    cycles, side = _two_colours(graph)
    if cycles < _EVIDENCE:
        return None
    degrees = graph.degrees()
    return None if degrees[side].max() == degrees[~side].max() <= _LATTICE_DEGREE else ""


def report_sides(sample: Graph, sides: str | None, recipe: str) -> None:
    """Warn if a sample joins a side to itself. `sides` is what `find_sides` said of the input."""
    if sides and (within := _within_sides(sample.edges, sample.label_columns[sides].codes)):
        better = " or ".join(entry.name for entry in registry().good_for("two modes", "proposer"))
        warn(
            f"the input is two-mode (bipartite): every edge joins the two values of {sides!r}. But {recipe} joins a "
            f"side to itself, in {within:,} of {sample.n_edges:,} edges"
            + (f"; {better} would keep the sides apart" if better else "")
        )
    elif sides == "" and _two_colours(sample)[0] < 0:
        warn(
            f"the input looks two-mode (bipartite), as it has no odd cycle. But {recipe} joins a side to itself; "
            "read it with --bipartite, or give a label that names the sides"
        )


def first_side_first(sample: Graph, sides: str | None) -> Graph:
    """Turn the undirected edges of a sample that was read as two-mode, so that each column of ends holds one side."""
    if sample.directed or not sides or (label := sample.label_columns.get("side")) is None:
        return sample
    first, second = label.codes[sample.edges].T
    return attrs.evolve(sample, edges=np.where((first > second)[:, None], sample.edges[:, ::-1], sample.edges))


def _within_sides(edges: np.ndarray, side: np.ndarray) -> int:
    return int(np.count_nonzero(side[edges[:, 0]] == side[edges[:, 1]]))


def _two_colours(graph: Graph) -> tuple[int, np.ndarray]:
    """Return the number of independent cycles, or -1 if any is odd; and each vertex's side."""
    cycles, side = two_colours(graph.edges, graph.n_nodes)
    if graph.directed and cycles > 0:
        # A mutual pair is no evidence.
        cycles -= graph.n_edges - len(simple_edges(graph.edges, directed=False))
    return cycles, side
