"""Topics of sparse vectors, by probabilistic latent semantic analysis (Hofmann, 1999)."""

from typing import Any

import numpy as np
from numpy.random import Generator

from graphforge.toolkit import kernel

_MOST_TOPICS, _VERTICES_PER_TOPIC = 24, 50
# A word that fewer vertices have is equally likely in every topic, so that no topic points at one vertex.
_RARE = 3
# The topics are learnt from about this many entries at most.
_ENTRIES = 500_000
_ROUNDS, _FOLDING_ROUNDS = 40, 8


def find_topics(present: Any, most: int, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return each topic's word rates, and each vertex's shares of the topics, given a sparse matrix of ones."""
    n_nodes, width = present.shape
    usage = np.bincount(present.indices, minlength=width)
    with_words = int(np.count_nonzero(np.diff(present.indptr)))
    count = max(1, min(with_words // _VERTICES_PER_TOPIC, most, _MOST_TOPICS))
    sample = present if present.nnz <= _ENTRIES else present[rng.random(n_nodes) < _ENTRIES / present.nnz]
    general, rare = usage / max(present.nnz, 1), usage < _RARE
    rates = general[:, None] * rng.gamma(2, 0.5, (width, count))
    shares = np.full((sample.shape[0], count), 1 / count)
    for _ in range(_ROUNDS):
        counts = _expected_counts(sample.indptr.astype(np.int64), sample.indices.astype(np.int32), rates, shares)
        counts = (counts + general[:, None]) * ~rare[:, None]
        rates = counts * general[~rare].sum() / counts.sum(axis=0).clip(min=1e-12)
        rates[rare] = general[rare, None]
    if sample is not present:
        shares = np.full((n_nodes, count), 1 / count)
        for _ in range(_FOLDING_ROUNDS):
            _expected_counts(present.indptr.astype(np.int64), present.indices.astype(np.int32), rates, shares)
    return rates.T, shares


@kernel
def _expected_counts(starts: np.ndarray, words: np.ndarray, rates: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """One step of EM: update `shares` in place, and return how often each word falls to each topic."""
    count = shares.shape[1]
    counts, own = np.zeros(rates.shape), np.empty(count)
    for vertex in range(len(shares)):
        size = starts[vertex + 1] - starts[vertex]
        # A vertex with very many words counts for no more than a long one, and cannot make a topic its own.
        weight = min(1.0, 4 * len(words) / len(shares) / max(size, 1))
        own[:] = 0.1 / count
        for word in words[starts[vertex] : starts[vertex + 1]]:
            total = 1e-300
            for topic in range(count):
                total += shares[vertex, topic] * rates[word, topic]
            for topic in range(count):
                part = shares[vertex, topic] * rates[word, topic] / total
                own[topic] += part
                counts[word, topic] += weight * part
        for topic in range(count):
            shares[vertex, topic] = own[topic] / (size + 0.1)
    return counts
