"""The proposer: take a census of the real graph, calibrate it, and lay samples out from it."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, Request, setting
from graphforge.toolkit import note, progress, record, sample_plan, short_repr, stream, warn
from graphforge_mosaic.calibration import calibrate_closure
from graphforge_mosaic.census import Census, take_census
from graphforge_mosaic.finders import DEFAULT, chosen_finder
from graphforge_mosaic.partition import LEAST_POOL
from graphforge_mosaic.plan import STEERING_SWEEPS, MosaicPlan, lay_out
from graphforge_mosaic.polishing import polish
from graphforge_mosaic.shapes import Shapes
from graphforge_mosaic.wiring import Wiring

_SHORTFALL = 0.95


@attrs.frozen
class Mosaic:
    """The default proposer: communities of new vertices, drawn from classes that each sum up many real ones.

    It keeps degrees, clustering, core numbers, communities, degree correlation, path lengths, components, direction,
    the two sides of a bipartite graph, and labels with their mixing; and given ten steps of polishing for each edge,
    twins, 4-cycles, 4-cliques, bottlenecks and directed triads. The model holds counts and moments over groups of
    vertices, and nothing of any one, though that is no guarantee of privacy.

    A sample is wired in one pass, and then *polished*: edges move one at a time toward those targets. A larger sample
    has more communities, not larger ones. The time is about linear in the edges, and it can be sampled in shards.
    """

    effort: float = setting(1.0, "scales the polishing: 1 is up to four million steps a sample", low=0, high=10_000)
    pool: int = setting(
        LEAST_POOL, "the fewest vertices in a class: more reveals fewer real edges, and is less close", low=LEAST_POOL
    )
    rare: int = setting(3, "label values on fewer vertices than this are pooled in the table of label mixing", low=2)
    communities: str = setting(DEFAULT, "a finder of communities, or the input's label that names them")
    tail: bool = setting(False, "in a larger sample, the largest degrees follow the fitted tail, and so grow with it")
    models_labels: ClassVar[bool] = True
    distinct_edges: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedMosaic:
        if graph.n_nodes < 2 * self.pool:
            note(f"with fewer than {2 * self.pool} vertices, mosaic has one class, which may describe them closely")
        with progress("measuring the graph", 1) as advance:
            census = take_census(graph, self.pool, self.rare, chosen_finder(self.communities, graph), rng, advance)
        closure = calibrate_closure(census, rng)
        record(
            blocks=len(census.blocks.side),
            classes=len(census.classes.counts),
            districts=len(census.districts),
            two_mode=len(census.sides) == 2,
            closure=round(closure, 2),
        )
        return FittedMosaic(census, closure, self.effort, self.tail)

    def compile_ahead(self) -> None:
        """Compile the polishing, which takes nearly as long as all the other kernels together."""
        wiring = Wiring.empty()
        polish(wiring, Shapes.none(wiring), 0, 0, 0, stream(np.random.default_rng(0)))


@short_repr
@attrs.frozen(eq=False)
class FittedMosaic:
    """A fitted `mosaic`.

    Attributes
    ----------
    census
        The blocks, classes, distributions and tables.
    closure
        While a sample is built, a vertex closes this many times its clustering among its first neighbours.
    effort
        Scales the steps of polishing; 0 skips them.
    tail
        Whether the largest degrees of a larger sample follow the fitted tail.
    """

    census: Census
    closure: float
    effort: float
    tail: bool = False

    def plan(self, request: Request, rng: Generator) -> MosaicPlan:
        plan = lay_out(self.census, self.closure, self.effort, request, rng, self.tail)
        if self.tail and plan.n_tiles == 1:
            warn("tail has no effect on a sample of one tile; ask for a larger one")
        if self.effort and plan.sweeps < STEERING_SWEEPS:
            note(
                f"with under {STEERING_SWEEPS} steps of polishing for each edge, mosaic leaves twins, 4-cycles, "
                "cliques, bottlenecks and directed triads to chance; a higher effort keeps them"
            )
        record(tiles=plan.n_tiles, polishing_steps_an_edge=round(plan.sweeps, 1))
        return plan

    def sample(self, request: Request, rng: Generator) -> Graph:
        plan = self.plan(request, rng)
        with progress("wiring the edges", plan.work) as advance:
            edges = sample_plan(attrs.evolve(plan, advance=advance), rng)
        if len(edges) < _SHORTFALL * request.n_edges - 1:
            warn(f"mosaic placed {len(edges):,} of {request.n_edges:,.0f} edges: no more fit among vertices like these")
        return Graph(request.n_nodes, edges, request.directed, plan.labels)
