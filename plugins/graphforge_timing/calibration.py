"""Correcting a model by trial samples on the real pairs.

Each step of sampling disturbs what the others made, and chance adds coincidences of its own. So some distributions
must be drawn from a little differently than they were measured.
"""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np

from graphforge import EdgeStream, Graph, Request
from graphforge_timing.pairs import Pairs, Timelines, vertex_bounds
from graphforge_timing.sampling import FittedBursts

# Later rounds correct less and less, so that the noise of single samples averages out.
_FULL_ROUNDS = 4
# The events to sample in all, past which a large log gets fewer rounds.
_WORK = 1e7


class _Signs(NamedTuple):
    """What one log shows of each thing that is corrected."""

    odds: np.ndarray
    crossed: float
    audiences: np.ndarray
    outcomes: np.ndarray
    types: np.ndarray
    lifetimes: np.ndarray
    phases: np.ndarray


def calibrated(
    model: FittedBursts, graph: Graph, pairs: Pairs, real: Timelines, rounds: int, rng: np.random.Generator
) -> FittedBursts:
    """Return the model after at most `rounds` of sampling, measuring and correcting."""
    whole = EdgeStream.of(graph, Request(graph.n_nodes, graph.n_edges, graph.directed))
    degrees, clock = graph.degrees(), model.calendar.clock()

    def signs(lines: Timelines) -> _Signs:
        first, last = vertex_bounds(pairs, lines, lines.starts(), graph.n_nodes)
        return _Signs(
            *model.triggers.apparent_odds(pairs, lines, degrees, model.types.group[pairs.kind], graph.directed),
            model.triggers.apparent_audiences(pairs, lines, degrees),
            model.chains.apparent_outcomes(pairs, lines),
            np.bincount(pairs.kind[lines.row], minlength=len(model.types.group)) + 5,
            (last - first)[degrees > 0],
            model.calendar.by_phase(lines.step) + 50,
        )

    wanted = signs(real)
    first, last = vertex_bounds(pairs, real, clock.progress_at(real.starts()), graph.n_nodes)
    lengths = (last - first)[degrees > 0]
    for done in range(min(rounds, max(int(_WORK / len(real.step)), _FULL_ROUNDS))):
        seen = signs(model.settled(whole, [pairs], 1.0, rng).episode(pairs, 0, rng))
        gain = min(1.0, _FULL_ROUNDS / (done + 1))
        triggers = model.triggers.with_odds(wanted.odds, seen.odds, gain)
        if model.types.group.any():
            crossing = min(triggers.crossing * (wanted.crossed / seen.crossed) ** gain, 1.0)
            triggers = attrs.evolve(triggers, crossing=float(crossing))
        model = attrs.evolve(
            model,
            triggers=triggers.with_audiences(wanted.audiences, seen.audiences, gain),
            chains=model.chains.scaled((wanted.outcomes / seen.outcomes) ** gain, (wanted.types / seen.types) ** gain),
            spans=model.spans.corrected(lengths, wanted.lifetimes, seen.lifetimes, gain),
            calendar=attrs.evolve(
                model.calendar, rhythm=model.calendar.rhythm * (wanted.phases / seen.phases) ** (gain / 2)
            ),
        )
    return model
