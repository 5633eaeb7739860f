"""AGM over a Kronecker model too large to hold: the acceptance table acts on the untied levels.

At each tied level a vertex splits into several. A family is the vertices that come from one vertex of the untied
levels. They all inherit its labels, so the tied levels run unchanged, in shards.
"""

from typing import Any

import numpy as np
from numpy.random import Generator

from graphforge import Acceptance, AcceptingByFamily, FamilyProposal, Request, Structure
from graphforge_agm.acceptance import solved
from graphforge_agm.mixing import Mixing

# Smaller samples have too few families to hold the labels' mixing: this many edges, or ten times as many if families
# have more than one vertex. They are drawn whole, even for shards.
_FAMILY_EDGES = 200_000
# Past this error in mixing, labels follow degree more loosely: ln degree gets noise of this deviation.
_OUT_OF_REACH, _BLUR = 0.02, 3.0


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


def within_reach(mixing: Mixing, proposal: FamilyProposal, acceptance: Acceptance, rng: Generator) -> Acceptance:
    """Return `acceptance`; or, if it cannot give the mixing, a better one whose labels follow degree less closely.

    A Kronecker model's hubs take ever more of the edges as it grows. Given out by rank, they all fall to the classes of
    the few real hubs, and no affordable table makes up for that.
    """
    error = mixing.distance(proposal.expected_pairs(acceptance))
    if error <= _OUT_OF_REACH:
        return acceptance
    degrees = proposal.degrees()
    looser = solved(mixing, proposal, mixing.by_rank(degrees * rng.lognormal(0, _BLUR, len(degrees)), rng))
    return looser if mixing.distance(proposal.expected_pairs(looser)) < error else acceptance


def family_size(proposal: Any) -> int:
    """Return the vertices in a family, which is 1 for a proposal that has none."""
    return getattr(proposal, "family_size", 1)


def inherited(classes: np.ndarray, proposal: Any, request: Request) -> np.ndarray:
    """Return each vertex's class, given those of the families."""
    size = family_size(proposal)
    return classes if size == 1 else np.repeat(classes, size)[: request.n_nodes]
