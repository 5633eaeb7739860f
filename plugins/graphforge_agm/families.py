"""AGM over a Kronecker model too large to hold: the acceptance table acts on the untied levels.

A vertex of those levels is a family. Its descendants inherit its labels, so the tied levels run unchanged, in shards.
"""

from typing import Any

import numpy as np
from numpy.random import Generator

from graphforge import AcceptingByFamily, FamilyProposal, Request, Structure

# Smaller samples have too few families to hold the labels' mixing: this many edges, or ten times as many if families
# have more than one vertex. They are drawn whole, even for shards.
_FAMILY_EDGES = 200_000


def needs_families(structure: Structure) -> bool:
    """Say whether the sample is so large that families are better than choosing among the last level's candidates."""
    return isinstance(structure.proposer, AcceptingByFamily) and structure.request.n_edges > 10 * _FAMILY_EDGES


def proposed_families(structure: Structure, rng: Generator) -> FamilyProposal | None:
    """Return the proposer's families, if it has them and the sample is large enough to use them."""
    proposer, request = structure.proposer, structure.request
    if not isinstance(proposer, AcceptingByFamily) or request.n_edges <= _FAMILY_EDGES:
        return None
    proposal = proposer.propose_families(request, rng)
    return proposal if proposal.family_size == 1 or needs_families(structure) else None


def family_size(proposal: Any) -> int:
    """Return the vertices in a family, which is 1 for a proposal that has none."""
    return getattr(proposal, "family_size", 1)


def inherited(classes: np.ndarray, proposal: Any, request: Request) -> np.ndarray:
    """Return each vertex's class, given those of the families."""
    size = family_size(proposal)
    return classes if size == 1 else np.repeat(classes, size)[: request.n_nodes]
