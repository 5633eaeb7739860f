"""The paper's method (Algorithm 2 and section 4.3): accept proposed edges by a table over their ends' labels.

The table starts from the ratio R and follows the iterated update A ← A × α. Where the proposer can say what a table
would give, the update runs on expectations and not on samples. Proposers sample the accepted edges directly, which
gives the distribution of the paper's loop without its rejections.
"""

import numpy as np
from numpy.random import Generator

from graphforge import Acceptance, PredictableProposal, Proposal
from graphforge.toolkit import record
from graphforge_agm.mixing import TOLERANCE, Mixing

_EXACT_ROUNDS, _SAMPLED_ROUNDS = 40, 8
# Added to both sides of α, in edges, so that the noise in a sparse class pair does not swing its acceptance.
_DAMPING = 3


def accepted_edges(
    mixing: Mixing, proposal: Proposal, classes: np.ndarray, directed: bool, rng: Generator
) -> np.ndarray:
    """Return a sample whose edges join `classes` as in the real graph."""
    if isinstance(proposal, PredictableProposal):
        table = solved(mixing, proposal, classes).table
        edges = proposal.sample(Acceptance(classes, table), rng)
    else:
        table, edges = _iterated(mixing, proposal, classes, directed, rng)
    # The share of proposals that the paper's loop would have accepted.
    record(acceptance_rate=mixing.shares.sum(axis=1) @ table @ mixing.shares.sum(axis=0) / table.max())
    return edges


def solved(mixing: Mixing, proposal: PredictableProposal, classes: np.ndarray) -> Acceptance:
    """Return the table under which the proposal has the real mixing in expectation."""
    table = _first_table(mixing)
    for _ in range(_EXACT_ROUNDS if len(table) < 100 else _SAMPLED_ROUNDS):
        counts = proposal.expected_pairs(Acceptance(classes, table))
        if mixing.distance(counts) < TOLERANCE / 10:
            break
        table = _updated(mixing, table, counts, 1e-9)
    return Acceptance(classes, table)


def _iterated(
    mixing: Mixing, proposal: Proposal, classes: np.ndarray, directed: bool, rng: Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Update the table on samples, and return the nearest of them with its table.

    TCL's walks follow edges that the table has already shaped, so it can act twice over, and the paper's update then
    swings from too much to too little. Once that is seen, the square root of α is used.
    """
    table, power, last_excess, least = _first_table(mixing), 1.0, np.zeros(mixing.shares.shape), np.inf
    for _ in range(_SAMPLED_ROUNDS):
        edges = proposal.sample(Acceptance(classes, table), rng)
        counts = mixing.count(edges, classes, directed)
        if mixing.distance(counts) < least:
            least, best = mixing.distance(counts), (table, edges)
        if least <= TOLERANCE + mixing.noise(len(edges), directed):
            break
        excess = counts - mixing.shares * len(edges)
        if np.sum(excess * last_excess) < -np.sum(last_excess**2) / 2:
            power = 0.5
        table, last_excess = _updated(mixing, table, counts, _DAMPING, power), excess
    return best


def _first_table(mixing: Mixing) -> np.ndarray:
    """Return the paper's ratio R, for a proposer that pairs classes by chance."""
    shares = mixing.shares
    return shares / np.outer(shares.sum(axis=1), shares.sum(axis=0)).clip(min=1e-300)


def _updated(mixing: Mixing, table: np.ndarray, counts: np.ndarray, damping: float, power: float = 1) -> np.ndarray:
    """Return A × α."""
    ratio = (mixing.shares * counts.sum() + damping) / (counts + damping)
    table = table * ratio.clip(0.1, 10) ** power
    return table / table.max()
