"""Helpers for an `EdgePlan`."""

import attrs
import numpy as np

from graphforge.columns import Label
from graphforge.contracts import EdgePlan
from graphforge.parallel import map_chunks, map_threads

PIECE_EDGES = 250_000


def join_edges(pieces: list[np.ndarray]) -> np.ndarray:
    """Concatenate edge arrays on the job's threads."""
    starts = np.cumsum([0, *map(len, pieces)])
    edges = np.empty((starts[-1], 2), np.int32)
    map_threads(lambda i: np.copyto(edges[starts[i] : starts[i + 1]], pieces[i]), range(len(pieces)))
    return edges


def sample_plan(plan: EdgePlan, rng: np.random.Generator) -> np.ndarray:
    """Draw every piece of a plan on the job's threads, and return all the edges."""
    return join_edges(map_chunks(plan.piece, plan.n_pieces, rng))


@attrs.frozen(eq=False)
class LabelledPlan:
    """The `EdgePlan` of a proposer that models labels itself."""

    edges: EdgePlan
    labels: dict[str, Label]

    @property
    def n_pieces(self) -> int:
        return self.edges.n_pieces

    def piece(self, index: int, rng: np.random.Generator) -> np.ndarray:
        return self.edges.piece(index, rng)
