"""Helpers for an `EdgePlan`."""

from threading import Lock

import attrs
import numpy as np

from graphforge.contracts import EdgePlan
from graphforge.graph.columns import Label
from graphforge.runtime.limits import memory_limit
from graphforge.runtime.parallel import map_chunks

PIECE_EDGES = 250_000
"""About how many edges one piece of an `EdgePlan` should have."""


def sample_plan(plan: EdgePlan, rng: np.random.Generator) -> np.ndarray:
    """Draw every piece of an `EdgePlan` on the job's threads, and return all the edges as an (m, 2) int32 array.

    A proposer that has a ``plan`` method can use this for its ``sample``. See `BlockModel` for an example.
    """
    if plan.n_pieces == 1:
        return np.array(map_chunks(plan.piece, 1, rng)[0], np.int32).reshape(-1, 2)
    # Each piece goes straight to its place, since fresh memory costs as much as sampling. Unused room costs nothing.
    edges = np.empty((min(2 * PIECE_EDGES * plan.n_pieces, memory_limit() // 16), 2), np.int32)
    finished: dict[int, np.ndarray] = {}
    starts, lock = [0], Lock()
    rest = [np.empty((0, 2), np.int32)] * plan.n_pieces  # What there was no room for.

    def place(index: int, rng: np.random.Generator) -> None:
        """A piece that is done before an earlier one is left for that one's thread to place."""
        piece, ready = np.reshape(plan.piece(index, rng), (-1, 2)), {}
        with lock:
            finished[index] = piece
            while (due := len(starts) - 1) in finished:
                ready[due] = finished.pop(due)
                starts.append(starts[due] + len(ready[due]))
        for due, piece in ready.items():
            room = edges[starts[due] : starts[due + 1]]
            room[:], rest[due] = piece[: len(room)], piece[len(room) :].astype(np.int32)

    map_chunks(place, plan.n_pieces, rng)
    total = starts[-1]
    if total > len(edges):
        return np.concatenate([edges, *rest])
    edges.resize((total, 2), refcheck=False)
    return edges


@attrs.frozen(eq=False)
class LabelledPlan:
    """The `EdgePlan` of a proposer that models labels itself.

    Attributes
    ----------
    edges
        The plan of the edges alone.
    labels
        Each label, for every vertex of the sample.
    """

    edges: EdgePlan
    labels: dict[str, Label]

    @property
    def n_pieces(self) -> int:
        """The number of pieces."""
        return self.edges.n_pieces

    def piece(self, index: int, rng: np.random.Generator) -> np.ndarray:
        """Draw the edges of one piece."""
        return self.edges.piece(index, rng)
