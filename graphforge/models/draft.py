"""A sample on its way through the stages."""

import inspect
from typing import Any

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
    shard: int | None = None

    def call(self, state: Any, graph: Graph, *arguments: Any) -> Any:
        """Return ``state.sample(graph, *arguments)``, with the `Request` if the method has a parameter for it."""
        request = attrs.evolve(self.structure.request, shard=self.shard)
        if "request" in list(inspect.signature(state.sample).parameters)[1 + len(arguments) :]:
            return state.sample(graph, *arguments, request=request)
        # Release 0.2.0 promised parts the request here, and such a part may wrap one that needs it.
        return state.sample(attrs.evolve(graph, diagnostics={**graph.diagnostics, "request": request}), *arguments)
