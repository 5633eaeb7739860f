"""Where the communities come from: a finder, or one of the input's labels."""

from typing import ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, part, plugins
from graphforge.toolkit import find_column, record, unknown
from graphforge_mosaic.extending import CommunityFinder
from graphforge_mosaic.leiden import leiden

DEFAULT, _LABEL = "leiden", "label:"


@attrs.frozen
class Leiden:
    """Find communities by the Leiden algorithm, for modularity. `mosaic` then splits each again in the same way."""

    split_again: ClassVar[bool] = True

    def find(self, graph: Graph, rng: Generator) -> np.ndarray:
        return leiden(graph, graph.degrees() / np.sqrt(max(2 * graph.n_edges, 1)), 2, rng)


@attrs.frozen
class _ByLabel:
    name: str

    def find(self, graph: Graph, rng: Generator) -> np.ndarray:
        return graph.label_columns[self.name].codes


def chosen_finder(name: str, graph: Graph) -> CommunityFinder:
    """Return what the setting names, and record it. A label comes first, so that a new package changes no result."""
    if name.startswith(_LABEL) or (name in graph.labels and name != DEFAULT):
        label = find_column(name.removeprefix(_LABEL), graph.labels, "label", "the graph")
        record(communities=_LABEL + label)
        return _ByLabel(label)
    if name.isidentifier() and name not in plugins("communities"):
        raise unknown("label or finder of communities", name, [*graph.labels, *plugins("communities")])
    record(communities=name)
    return part(name, "communities")
