"""Closed forms for the Kronecker power of an initiator, cut down to its first n vertices."""

from functools import reduce

import numpy as np

from graphforge.toolkit import kernel


def levels_for(n_nodes: int, b: int) -> int:
    """Return K, the least number of levels with b^K ≥ n."""
    levels = 1
    while b**levels < n_nodes:
        levels += 1
    return levels


def power(initiator: np.ndarray, levels: int) -> np.ndarray:
    """Return the Kronecker power."""

    def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return (a[:, None, :, None] * b[None, :, None, :]).reshape(len(a) * len(b), -1)

    return reduce(product, [initiator] * levels, np.ones((1, 1)))


@kernel
def _masses(initiator: np.ndarray, levels: int, n_nodes: int) -> np.ndarray:
    """Sum the power of each depth, digit by digit of n − 1 from the lowest.

    Entry [depth, i, j] has its rows cut off after those digits if i is 1, and its columns if j is.
    """
    b, last, masses = len(initiator), n_nodes - 1, np.ones((levels + 1, 2, 2))
    # The sums so far, with neither end, the source, the target, or both held to the digits of n − 1.
    free = source = target = both = 1.0
    for depth in range(1, levels + 1):
        digit, last = last % b, last // b
        new_free = new_source = new_target = new_both = 0.0
        for i in range(b):
            for j in range(b):
                new_free += initiator[i, j] * free
                if i <= digit:
                    new_source += initiator[i, j] * (source if i == digit else free)
                if j <= digit:
                    new_target += initiator[i, j] * (target if j == digit else free)
                if i <= digit and j <= digit:
                    held = (both if j == digit else source) if i == digit else (target if j == digit else free)
                    new_both += initiator[i, j] * held
        free, source, target, both = new_free, new_source, new_target, new_both
        masses[depth, 0, 0], masses[depth, 0, 1], masses[depth, 1, 0], masses[depth, 1, 1] = free, target, source, both
    return masses


def descendants(initiator: np.ndarray, n_nodes: int, directed: bool) -> np.ndarray:
    """Return the expected final edges under one edge of an earlier level.

    The indices are: the levels still to come; 1 for a loop; 1 if its source is that level's last vertex, some of whose
    children are cut off; and the same for its target.
    """
    levels = levels_for(n_nodes, len(initiator))
    pairs, loops = _masses(initiator, levels, n_nodes), _masses(np.diag(initiator.diagonal()), levels, n_nodes)
    return np.stack([pairs, np.maximum(pairs - loops, 0) / (1 if directed else 2)], axis=1)


def expected_edges(initiator: np.ndarray, n_nodes: int, directed: bool) -> float:
    """Return the expected edge count, loops excluded."""
    levels = levels_for(n_nodes, len(initiator))
    pairs, loops = (_masses(part, levels, n_nodes)[-1, 1, 1] for part in (initiator, np.diag(initiator.diagonal())))
    return max(float(pairs - loops), 0.0) / (1 if directed else 2)


def scaled(initiator: np.ndarray, n_nodes: int, n_edges: float, directed: bool) -> np.ndarray:
    """Multiply the initiator, no entry passing 1, so that it gives `n_edges` in expectation if it can."""
    for _ in range(200):
        expected = expected_edges(initiator, n_nodes, directed)
        if expected == 0 or abs(expected - n_edges) <= 1e-4 * n_edges:
            break
        initiator = np.minimum(1, initiator * (n_edges / expected) ** (1 / levels_for(n_nodes, len(initiator))))
    return initiator


def probabilities(initiator: np.ndarray, levels: int, pairs: np.ndarray) -> np.ndarray:
    """Return the power's entry for each of the (m, 2) `pairs`, several levels at a time."""
    found, step = np.ones(len(pairs)), levels_for(200, len(initiator))
    for done in range(0, levels, step):
        table = power(initiator, min(step, levels - done))
        pairs, digits = np.divmod(pairs, len(table))
        found *= table.take(digits[:, 0] * len(table) + digits[:, 1])
    return found


def expected_degrees(initiator: np.ndarray, n_nodes: int, directed: bool) -> np.ndarray:
    """Return each vertex's expected degree, in plus out."""
    out = expected_out_degrees(initiator, n_nodes)
    return out + expected_out_degrees(initiator.T, n_nodes) if directed else out


def expected_out_degrees(initiator: np.ndarray, n_nodes: int) -> np.ndarray:
    """Return each vertex's row sum over the first n columns."""
    b, last = len(initiator), n_nodes - 1
    free = held = np.ones(1)
    for _ in range(levels_for(n_nodes, b)):
        last, digit = divmod(last, b)
        held = np.kron(initiator[:, :digit].sum(axis=1), free) + np.kron(initiator[:, digit], held)
        free = np.kron(initiator.sum(axis=1), free)
    return held[:n_nodes]
