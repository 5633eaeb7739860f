"""Temporal motifs: the shapes that successive events of one vertex make."""

from itertools import product

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, Shares, setting
from graphforge_evaluators.logs import Log, log_of


@attrs.frozen
class TemporalMotifs:
    """The shares of the shapes of two, and of three, successive events of one vertex that lie within a window.

    A shape names each event's partner and direction: `→a ←a` is a reply, `←a →b` a forward, and `→a →b →c` a message
    to many. Events further apart than the window count as `apart`. By default the window is an hour; in a log with no
    clock, it is a tenth of the mean gap at a vertex.
    """

    window: float = setting(
        0.0, "the longest that a shape may last, in seconds or the times' own unit; 0 chooses it", low=0
    )

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Shares]:
        if (log := log_of(graph)) is None:
            return {}
        vertex, event, sent = log.by_vertex()
        partner, when = np.where(sent, log.target[event], log.source[event]), log.elapsed[event]
        window = self.window or _usual_window(log, int(np.count_nonzero(np.diff(vertex))) + 1)
        arrows = ["←", "→"] if graph.directed else [""]
        found = {}
        for name, length in (("two", 2), ("three", 3)):
            first = np.flatnonzero(vertex[length - 1 :] == vertex[: len(vertex) - length + 1])
            close = first[when[first + length - 1] - when[first] <= window]
            partners, shapes = _partner_shapes([partner[close + place] for place in range(length)])
            for place in range(length if graph.directed else 0):
                shapes = 2 * shapes + sent[close + place]
            names = [
                " ".join(map(str.__add__, ways, letters))
                for letters, ways in product(partners, product(arrows, repeat=length))
            ]
            counts = np.r_[np.bincount(shapes, minlength=len(names)), len(first) - len(close)]
            found[f"motifs of {name} events"] = Shares(counts / max(len(first), 1), [*names, "apart"])
        return found


def _usual_window(log: Log, n_vertices: int) -> float:
    """Return an hour; or without a clock, a tenth of the mean gap at a vertex, which scale and duration do not move."""
    if log.wall_clock is not None:
        return 3600.0
    return float(0.1 * log.elapsed[-1] * n_vertices / (2 * len(log.elapsed)))


def _partner_shapes(partners: list[np.ndarray]) -> tuple[list[str], np.ndarray]:
    """Return the ways in which two or three partners can coincide, and which way each run has."""
    differs = (partners[0] != partners[1]).astype(np.int64)
    if len(partners) == 2:
        return ["aa", "ab"], differs
    third = np.where(partners[2] == partners[0], 0, np.where((partners[2] == partners[1]) | (differs == 0), 1, 2))
    return ["aaa", "aab", "aba", "abb", "abc"], 2 * differs + third
