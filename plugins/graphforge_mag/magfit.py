"""MagFit: variational EM for binary attributes that nobody observed.

As in the paper's fast form, non-edges are counted against the attributes' priors, and a mutual-information penalty
keeps the attributes apart. Departures: ln(1 − p) is taken to first order, and both steps use damped closed-form
updates in place of gradient steps. Costs O(rounds × attributes × (m + n × attributes)).
"""

import numpy as np
import scipy.sparse as sp
from scipy.special import softmax

from graphforge import Graph
from graphforge.toolkit import progress, record, warn

_ROUNDS, _DAMPING, _SETTLED = 100, 0.5, 1e-3


def fit_latent(graph: Graph, count: int, rng: np.random.Generator) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Return each attribute's prior and its affinities, up to a common factor."""
    n_nodes = graph.n_nodes
    arcs = graph.edges if graph.directed else np.concatenate([graph.edges, graph.edges[:, ::-1]])
    adjacency = sp.csr_array((np.ones(len(arcs)), tuple(arcs.T)), (n_nodes, n_nodes))
    mean_degree, share = len(arcs) / n_nodes, 1 if graph.directed else 0.5
    beliefs = np.array([_first_beliefs(adjacency + adjacency.T, k, rng) for k in range(count)])
    with progress("MagFit", _ROUNDS) as advance:
        for _ in range(_ROUNDS):
            previous, priors = beliefs.copy(), beliefs.mean(axis=1).clip(min=1e-9)
            tables = np.array([(b.T @ (adjacency @ b) + 1e-3) / len(arcs) for b in beliefs])
            tables /= priors[:, :, None] * priors[:, None, :]
            sent, received = np.einsum("kab,kb->ka", tables, priors), np.einsum("ka,kab->kb", priors, tables)
            for k in range(count):
                rest, logs = np.arange(count) != k, np.log(tables[k])
                score = adjacency @ beliefs[k] @ logs.T + adjacency.T @ beliefs[k] @ logs
                for rates in (sent, received):
                    elsewhere = np.einsum("kia,ka->ki", beliefs[rest], rates[rest]).prod(axis=0)
                    score -= mean_degree * np.outer(elsewhere, rates[k])
                score = share * score + np.log(priors[k])
                for other in beliefs[rest]:
                    joint = beliefs[k].T @ other / n_nodes + 1e-9
                    score -= mean_degree * other @ np.log(joint / np.outer(joint.sum(axis=1), joint.sum(axis=0))).T
                beliefs[k] += _DAMPING * (softmax(score, axis=1) - beliefs[k])
            advance(1)
            if (change := np.abs(beliefs - previous).mean()) < _SETTLED:
                break
    record(converged=change < _SETTLED, last_change=change)
    if change >= _SETTLED:
        warn(f"MagFit did not converge (last change {change:.2g}); try fewer latent attributes, or another seed")
    return list(priors / priors.sum(axis=1, keepdims=True)), list(tables)


def _first_beliefs(adjacency: sp.csr_array, index: int, rng: np.random.Generator) -> np.ndarray:
    """Start one attribute from degree and the rest from noise smoothed along edges: pure noise is a saddle point."""
    degrees = adjacency.sum(axis=1)
    signal = rng.normal(size=len(degrees))
    for _ in range(10):
        signal = signal + adjacency @ signal / degrees.clip(min=1)
    signal = degrees + rng.random(len(degrees)) if index == 0 else signal
    chance = np.where(signal > np.median(signal), 0.9, 0.1)
    return np.column_stack([chance, 1 - chance])
