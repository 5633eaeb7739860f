"""Two corrections that only trial samples can find: to the count of triangles, and to the length of paths."""

from __future__ import annotations

from contextvars import Context

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, Request
from graphforge.toolkit import map_chunks, path_lengths, record, sample_plan, triangles
from graphforge_mosaic.census import BLOCK_TABLE, Census, Layer
from graphforge_mosaic.plan import STEPS, lay_out

_CLOSURES = (0.5, 1.3, 2.0, 3.5)
_THINNINGS = (0.0, 0.25, 0.5, 0.75)
# Paths are calibrated in graphs up to this size, with this many steps of polishing for each edge, if they are affordable.
_MOST_EDGES, _SWEEPS, _STEPS = 200_000, 40, 1_500_000
# Paths that are short by less than this share are left alone.
_TOLERANCE = 0.01
_SOURCES = 128


def calibrate_closure(census: Census, rng: Generator) -> float:
    """Return the closure with which building alone, with no polishing, makes the triangles that are wanted."""
    request = Request(census.n_nodes, census.n_edges)
    pattern = Context().run(lay_out, census, 1.0, 0.0, request, rng).districts[0].pattern

    def made(index: int, rng: Generator) -> float:
        turns = pattern.turns.copy()
        turns["closure"] *= _CLOSURES[index]
        edges = attrs.evolve(pattern, turns=turns).weave(0, rng)
        return triangles(Graph(len(pattern.members), edges)).sum()

    counts = np.maximum.accumulate(map_chunks(made, len(_CLOSURES), rng))
    return float(np.interp(pattern.loom.vertices["goal"].sum(), counts, _CLOSURES))


def calibrate_paths(census: Census, closure: float, graph: Graph, rng: Generator) -> Census:
    """Thin out the weakest links between blocks, until paths are as long as the real ones.

    Real edges between two blocks lie close together, so they shorten fewer paths than as many scattered ones do.
    """
    if census.n_pairs > _MOST_EDGES or len(census.districts) > 1:
        return census
    luck = rng.random(census.bridges.pairs[BLOCK_TABLE].shape)
    effort = min(_SWEEPS / 100, _STEPS / STEPS)

    def length(index: int, rng: Generator) -> float:
        request = Request(census.n_nodes, census.n_edges)
        plan = Context().run(lay_out, _thinned(census, luck, _THINNINGS[index]), closure, effort, request, rng)
        return _mean_length(Graph(census.n_nodes, sample_plan(plan, rng)))

    real, lengths = _mean_length(graph), np.array(map_chunks(length, len(_THINNINGS), rng))
    thinning = 0.0
    if lengths[0] < real * (1 - _TOLERANCE) < lengths.max() + _TOLERANCE * real and np.ptp(lengths) > _TOLERANCE * real:
        thinning = float(np.interp(real, np.maximum.accumulate(lengths), _THINNINGS))
    record(thinning=round(thinning, 2))
    return _thinned(census, luck, thinning)


def _mean_length(graph: Graph) -> float:
    pairs = path_lengths(graph, _SOURCES).pairs
    return float(pairs @ np.arange(len(pairs)) / max(pairs.sum(), 1))


def _thinned(census: Census, luck: np.ndarray, thinning: float) -> Census:
    """Unlink two blocks with the chance `thinning` / √edges, and give their edges to the links that are left."""
    links = np.triu((census.districts[0] + census.bridges).pairs[BLOCK_TABLE], 1)
    dropped = (links > 0) & (luck * np.sqrt(links) < thinning)
    if not dropped.any() or not links[~dropped].any():
        return census
    factor = np.where(links > 0, ~dropped * links.sum() / links[~dropped].sum(), 1)

    def thinned(layer: Layer) -> Layer:
        pairs = list(layer.pairs)
        pairs[BLOCK_TABLE] = (pairs[BLOCK_TABLE] * factor).astype(np.float32)
        return Layer(pairs, layer.arcs)

    return attrs.evolve(census, districts=[thinned(census.districts[0])], bridges=thinned(census.bridges))
