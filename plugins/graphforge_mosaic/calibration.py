"""Finding by trial how eagerly a sample should close triangles while it is built."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, Request
from graphforge.toolkit import map_chunks, triangles
from graphforge_mosaic.census import Census
from graphforge_mosaic.plan import lay_out

_CLOSURES = (0.5, 1.3, 2.0, 3.5)


def calibrate_closure(census: Census, rng: Generator) -> float:
    """Return the closure with which building alone, with no polishing, makes the triangles that are wanted."""
    request = Request(census.n_nodes, census.n_edges)
    pattern = lay_out(census, 1.0, 0.0, request, rng).districts[0].pattern

    def made(index: int, rng: Generator) -> float:
        turns = pattern.turns.copy()
        turns["closure"] *= _CLOSURES[index]
        edges = attrs.evolve(pattern, turns=turns).wire(0, rng)
        return triangles(Graph(len(pattern.members), edges)).sum()

    counts = np.maximum.accumulate(map_chunks(made, len(_CLOSURES), rng))
    return float(np.interp(pattern.wiring.vertices["goal"].sum(), counts, _CLOSURES))
