"""The only way from the ties to anything else: a listed query, its noise, and a ledger that stops at ε."""

import threading
from fractions import Fraction
from importlib.util import find_spec
from typing import Any, Protocol

import numpy as np

from graphforge.errors import InputError, PluginError, unknown
from graphforge.graph import Graph
from graphforge.privacy.public import PublicFacts
from graphforge.privacy.queries import QUERIES
from graphforge.privacy.reading import Ties

# Scales are widened by this much, so that shares which add up to 1 in floating point do not overspend.
_MARGIN = 1 + 1e-9


def require_opendp() -> None:
    """Say how to install the source of the noise, if it is absent."""
    if find_spec("opendp") is None:
        raise PluginError("a private fit takes its noise from OpenDP: pip install 'graphforge-synth[private]'")


def add_noise(counts: list[int], scale: float) -> list[int]:
    """Add to each count a whole number k, with a chance in proportion to exp(-|k| / scale).

    OpenDP samples this exactly, from a secure generator that takes no seed. It asks for the flag ``contrib``, as its
    own proofs are not fully vetted.
    """
    from opendp.domains import atom_domain, vector_domain
    from opendp.measurements import make_laplace
    from opendp.metrics import l1_distance
    from opendp.mod import enable_features

    enable_features("contrib")
    return make_laplace(vector_domain(atom_domain(T="i64")), l1_distance(T="i64"), scale)(counts)


class Curator:
    """Holds the real graph, and answers a `PrivatePart`'s [queries](../privacy.md#what-is-released) with noise."""

    def __init__(self, ties: Ties, public: PublicFacts, epsilon: float) -> None:
        self._ties, self._public, self._epsilon = ties, public, epsilon
        self._spent = dict.fromkeys(public.changes, Fraction(0))
        self._ledger: list[dict[str, Any]] = []
        self._releases: list[np.ndarray] = []
        self._lock = threading.Lock()

    def left(self, change: str) -> float:
        """Return the share of ε that is unspent for one of `PublicFacts.changes`."""
        return float(1 - self._spent[change] / Fraction(self._epsilon))

    def ask(self, query: str, share: float, **arguments: Any) -> tuple[np.ndarray, float]:
        """Return a query's noisy answer, as an array, and the scale of the Laplace noise in each of its numbers.

        Parameters
        ----------
        share
            The share of ε to spend, on the first of `PublicFacts.changes` that can move the answer. What that noise
            costs for the other changes is charged too.

        Raises
        ------
        PluginError
            If any total would pass ε, or the query has no proof for one of the changes. Nothing is then spent.
        """
        if query not in QUERIES:
            raise unknown("query", query, QUERIES)
        if not 0 < share <= 1:
            raise InputError(f"a share of epsilon must be above 0 and at most 1; got {share!r}")
        exact = QUERIES[query](self._ties, self._public, **arguments)
        if unproved := [change for change in self._spent if change not in exact.sensitivity]:
            raise PluginError(f"the query {query} has no bound for a change of one {unproved[0]}")
        moves = {change: exact.sensitivity[change] for change in self._spent}
        scale = next(filter(None, moves.values()), 1) / float(share) / self._epsilon * _MARGIN
        # However the scale was rounded, this is the exact cost of the one that is used.
        costs = {change: move / Fraction(scale) for change, move in moves.items()}
        with self._lock:
            for change, cost in costs.items():
                if self._spent[change] + cost > Fraction(self._epsilon):
                    raise PluginError(f"the query {query} would overspend epsilon for a change of one {change}")
            self._spent = {change: self._spent[change] + cost for change, cost in costs.items()}
            # The steps are a power of two, so the product is exact.
            answer = np.array(add_noise(exact.counts.tolist(), scale * exact.steps)) / exact.steps
            spent = {change: float(cost) for change, cost in costs.items()}
            given = {name: np.asarray(value).tolist() for name, value in arguments.items()}
            self._ledger.append({"query": query, "arguments": given, "scale": scale, "spent": spent})
            self._releases.append(answer)
        return answer.copy(), scale


class PrivatePart(Protocol):
    """Makes a stand-in for a graph that it never sees. Announce it with the hook ``graphforge_private_parts``.

    The curator stops mistakes. It cannot stop hostile code in the same process, which could read the files itself.
    """

    def measure(self, curator: Curator, public: PublicFacts) -> Any:
        """Ask the curator, and return whatever `stand_in` needs. A query may depend on earlier answers."""

    def stand_in(self, releases: Any, public: PublicFacts, rng: np.random.Generator) -> Graph:
        """Return a graph with an edge, and the declared direction and columns, however wild the noise was."""
