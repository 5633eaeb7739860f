"""Adding a finder of communities from outside. Announce it in ``graphforge_extensions`` with ``kind="communities"``."""

from typing import Protocol

from numpy.random import Generator
from numpy.typing import ArrayLike

from graphforge import Graph

__all__ = ["CommunityFinder"]


class CommunityFinder(Protocol):
    """What ``mosaic(communities=NAME)`` looks up.

    A community that spans components is cut between them, and one too small to pool joins a neighbour. If the finder
    declares ``split_again = True``, each is then split by its own modularity, twice at most.
    """

    def find(self, graph: Graph, rng: Generator) -> ArrayLike:
        """Return each vertex's community, as numbers or text. `graph` is undirected, with labels and no weights.

        The global generators that igraph and networkx use are seeded from `rng`.
        """
