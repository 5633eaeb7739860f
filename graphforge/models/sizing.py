"""From ``scale``, ``size``, ``densification`` and ``duration`` to the size of a sample."""

import math
from numbers import Integral, Real

import attrs

from graphforge.contracts import Request
from graphforge.errors import InputError
from graphforge.graph.edges import possible_edges
from graphforge.runtime.limits import MAX_NODES
from graphforge.runtime.notes import warn


@attrs.frozen
class Sizing:
    """How a sample's size relates to the input's: edges grow as ``vertices ** densification``."""

    scale: float | None = None
    size: int | None = None
    densification: float = 1.0
    duration: float = 1.0

    def __attrs_post_init__(self) -> None:
        if self.scale is not None and self.size is not None:
            raise InputError(f"give scale or size, not both; got scale {self.scale} and size {self.size}")
        if self.scale is not None and not (isinstance(self.scale, Real) and 0 < float(self.scale) < math.inf):
            raise InputError(f"scale must be a number above 0; got {self.scale!r}")
        if self.size is not None and not (isinstance(self.size, Integral) and int(self.size) > 0):
            raise InputError(f"size must be a whole number above 0; got {self.size!r}")
        if not (isinstance(self.densification, Real) and 0 <= float(self.densification) <= 3):
            raise InputError(f"densification must be a number from 0 to 3; got {self.densification!r}")
        if not (isinstance(self.duration, Real) and 0 < float(self.duration) < math.inf):
            raise InputError(f"duration must be a number above 0; got {self.duration!r}")

    def request(self, base_nodes: int, base_edges: float, directed: bool) -> Request:
        """Scale a base size, refusing what no simple graph can be."""
        wanted = base_nodes * (self.scale or 1) if self.size is None else self.size
        if not 0.5 < wanted <= MAX_NODES:
            raise InputError(f"a sample must have from 1 to {MAX_NODES:,} vertices; {wanted:,.10g} were asked for")
        n_nodes = round(wanted)
        n_edges = base_edges * (n_nodes / base_nodes) ** self.densification
        most = possible_edges(n_nodes, directed)
        if n_edges > most + 0.5:
            raise InputError(
                f"{n_nodes:,} vertices hold at most {most:,} edges, but scaling {base_nodes:,} vertices and "
                f"{base_edges:,.0f} edges asks for {n_edges:,.0f}; ask for more vertices, or keep the density "
                "instead of the mean degree with a densification of 2"
            )
        return Request(n_nodes, float(min(n_edges, most)), directed, base_nodes, float(base_edges), self.duration)


def report_edge_count(made: int, request: Request, recipe: str) -> None:
    """Warn if the edge count is further from the request than independent edges would leave it."""
    if request.duration < 1 and made < request.n_edges:
        return  # Some pairs have no event in a shorter log.
    if abs(made - request.n_edges) > max(0.05 * request.n_edges, 5 * math.sqrt(request.n_edges)):
        warn(f"{recipe} made {made:,} edges where about {request.n_edges:,.0f} were asked for")
