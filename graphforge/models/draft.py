"""A sample on its way through the stages."""

import attrs

from graphforge.graph import Graph
from graphforge.models.schema import Schema
from graphforge.models.structure import Structure


@attrs.frozen(eq=False)
class Draft:
    """What has been made so far, and what it must become. Its `graph` has no edges until a stage has made some."""

    schema: Schema
    structure: Structure
    graph: Graph

    @property
    def shown(self) -> Graph:
        """The graph as a part is given it, with the `Request` among its diagnostics."""
        return attrs.evolve(self.graph, diagnostics={**self.graph.diagnostics, "request": self.structure.request})
