"""Helpers for an `EdgePlan`."""

from concurrent.futures import Future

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
    starts: list[Future[int]] = [Future() for _ in range(plan.n_pieces + 1)]
    starts[0].set_result(0)

    def place(index: int, rng: np.random.Generator) -> np.ndarray:
        """Return what there was no room for."""
        piece = edges[:0]
        try:
            piece = np.reshape(plan.piece(index, rng), (-1, 2))
        finally:  # Pieces begin in order, so the wait is short; and even after a failure the next must not wait.
            starts[index + 1].set_result((start := starts[index].result()) + len(piece))
        room = edges[start : start + len(piece)]
        room[:] = piece[: len(room)]
        return piece[len(room) :].astype(np.int32)

    rest, total = map_chunks(place, plan.n_pieces, rng), starts[-1].result()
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
