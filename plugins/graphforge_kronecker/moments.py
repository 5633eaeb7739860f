"""The method of moments of Gleich and Owen (2012), for an undirected graph and Θ = [a b; b c]."""

from itertools import product

import numpy as np
from scipy.optimize import least_squares

from graphforge import Graph
from graphforge.toolkit import record, skeleton, triangles, warn
from graphforge_kronecker.initiator import levels_for


def expected_counts(a: float, b: float, c: float, levels: int) -> np.ndarray:
    """Return the expected edges, wedges, triangles and claws.

    Published programs have 5U + 4V in the claws; enumeration gives 3U + 6V.
    """
    q, squares = a**3 + c**3, a**2 + c**2
    u, v = q + b**2 * (a + c), q + b * squares
    terms = [
        [(1, a + 2 * b + c), (-1, a + c)],
        [(1, (a + b) ** 2 + (b + c) ** 2), (-2, a * (a + b) + c * (b + c)), (-1, squares + 2 * b**2), (2, squares)],
        [(1, q + 3 * b**2 * (a + c)), (-3, u), (2, q)],
        [
            (1, (a + b) ** 3 + (b + c) ** 3), (-3, a * (a + b) ** 2 + c * (b + c) ** 2),
            (-3, v + b**2 * (a + c) + 2 * b**3), (2, q + 2 * b**3), (3, u), (6, v), (-6, q),
        ],
    ]  # fmt: skip
    return np.array([sum(factor * base**levels for factor, base in row) for row in terms]) / [2, 2, 6, 6]


def fit_moments(graph: Graph) -> np.ndarray:
    """Minimise the squared relative error of the four counts, from a grid of starts."""
    graph = skeleton(graph)
    degrees, levels = graph.degrees().astype(float), levels_for(graph.n_nodes, 2)
    wedges = degrees @ (degrees - 1) / 2
    claws = degrees @ ((degrees - 1) * (degrees - 2)) / 6
    counts = np.array([graph.n_edges, wedges, triangles(graph).sum() / 3, claws])

    def errors(theta: np.ndarray) -> np.ndarray:
        return (expected_counts(theta[0], theta[1], theta[2], levels) - counts) / np.maximum(counts, 1)

    starts = product((0.7, 0.95), (0.2, 0.5, 0.7), (0.1, 0.6))
    best = min((least_squares(errors, start, bounds=(1e-4, 1)) for start in starts), key=lambda fit: fit.cost)
    record(converged=best.success, error=2 * best.cost)
    if not best.success:
        warn(f"the method of moments did not converge (error {2 * best.cost:.2f}); try fit=smm or fit=mle")
    a, b, c = best.x
    return np.array([[max(a, c), b], [b, min(a, c)]])
