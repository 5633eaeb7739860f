"""Sparse vectors, as bags of words: drawn from the topics of a class, and shared along edges."""

from __future__ import annotations

from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array
from scipy.special import ndtri

from graphforge.toolkit import Marginal, Network, apportion, below, inline, kernel, require_memory, stream, uniform
from graphforge_features.classifier import symmetric_smoothing
from graphforge_features.controls import Controls
from graphforge_features.topics import find_topics

# A word is drawn from its source this many times, and then from all words, until one is found that may be used.
_OWN_TRIES, _TRIES_WITHIN_QUOTA, _TRIES = 6, 16, 40
# A draw needs the rate of each word in each topic of each class, so very wide vectors get fewer topics.
_MOST_RATES = 10_000_000
# A mean value is drawn towards the wider one, as if by this many more entries.
_PRIOR = 3


@attrs.frozen(eq=False)
class Words:
    """Word rates, and the values of the entries.

    Attributes
    ----------
    usage
        The vertices that have each word.
    topics
        The rate of each word in each topic.
    leanings
        For each class: how much more often it has each word than its topics explain. A last row of ones serves the
        vertices with no class.
    hints
        For each class, likewise: word rates that stress what its neighbours have more often than others.
    values, value_means, value_spread
        The distribution of the entries' values; each word's mean normal score in it, in each class; and the spread.
    """

    usage: np.ndarray
    topics: np.ndarray
    leanings: np.ndarray
    hints: np.ndarray
    values: Marginal
    value_means: np.ndarray
    value_spread: float

    @classmethod
    def of(
        cls, vectors: Any, classes: np.ndarray, n_classes: int, adjacency: Any, rng: Generator
    ) -> tuple[Words, list[np.ndarray]]:
        """Return the model, and the factors of each real vertex: its number of words, then its share of each topic."""
        n_nodes, width = vectors.shape
        present = csr_array((np.ones(vectors.nnz, np.float32), vectors.indices, vectors.indptr), vectors.shape)
        usage = np.bincount(vectors.indices, minlength=width)
        topics, shares = find_topics(present, _MOST_RATES // (width * (n_classes + 1)), rng)
        inside = np.flatnonzero(classes >= 0)
        members = csr_array((np.ones(len(inside)), (classes[inside], inside)), (n_classes + 1, n_nodes))
        explained = members @ (shares * np.diff(vectors.indptr)[:, None]) @ topics
        counted = (members @ present).toarray()
        leanings = (counted + 0.1) / (explained + 0.1)
        around = (members @ symmetric_smoothing(adjacency, loops=False) @ present).toarray()
        usual = around.sum(axis=1, keepdims=True) * around.sum(axis=0) / max(around.sum(), 1e-9)
        # A vertex mixes the hints of all its neighbours, which blurs them. Squaring makes up for that.
        hints = usage * ((around + 0.1) / (usual + 0.1)) ** 2
        # A vertex has each word once, so a common one must be drawn more often than it is seen.
        seen = (usage / n_nodes).clip(1e-9, 0.99)
        boost = -np.log1p(-seen) / seen
        values = vectors.data if vectors.nnz else np.ones(1)
        _, place, counts = np.unique(values, return_inverse=True, return_counts=True)
        scores = ndtri((np.cumsum(counts) - counts / 2) / len(values))[place][: vectors.nnz]
        scored = csr_array((scores, vectors.indices, vectors.indptr), vectors.shape)
        means = scored.sum(axis=0) / (usage + _PRIOR)
        means = ((members @ scored).toarray() + _PRIOR * means) / (counted + _PRIOR)
        own_means = means[np.repeat(classes, np.diff(vectors.indptr)), vectors.indices]
        spread = float(np.sqrt(np.sum((scores - own_means) ** 2) / len(values)))
        rates, leanings = (topics * boost).astype(np.float32), leanings.astype(np.float32)
        model = cls(
            usage, rates, leanings, hints.astype(np.float32), Marginal.of(values), means.astype(np.float32), spread
        )
        return model, [np.diff(vectors.indptr), *shares.T]

    def draw(
        self,
        factors: list[np.ndarray],
        classes: np.ndarray,
        stand_ins: np.ndarray,
        network: Network,
        controls: Controls,
        rng: Generator,
    ) -> Any:
        """Return a sparse matrix. Each vertex takes the class and topics of its entry in `stand_ins`."""
        sizes = factors[0].astype(np.int64).clip(max=np.count_nonzero(self.usage))
        starts, shape = np.append(0, sizes.cumsum()), (network.n_nodes, len(self.usage))
        if (total := int(starts[-1])) == 0:
            return csr_array(shape)
        require_memory(30.0 * total, f"{total:,} entries of vectors")
        shares = np.empty((network.n_nodes, len(self.topics)), np.float32)
        for topic, column in enumerate(factors[1:]):
            shares[:, topic] = column + 1e-9
        by_class = self.topics * self.leanings[:, None] ** (1 + max(controls.signal, 0))
        rates = np.vstack([*by_class, self.hints, self.usage]) + 1e-12 * (self.usage > 0)
        sources = _Sources(
            rates.cumsum(axis=1),
            len(rates) - 1 - len(self.hints),
            shares.cumsum(axis=1, out=shares),
            classes % len(self.leanings),
            stand_ins,
            network.adjacency.indptr.astype(np.int64),
            network.adjacency.indices.astype(np.int32, copy=False),
        )
        chances = _Chances(
            copied=max(controls.sharing, 0.0),
            general=1 - (1 + min(controls.signal, 0.0)) * (1 + min(controls.sharing, 0.0)),
            hinting=max(controls.hints, 0.0),
        )
        entries = _Entries(starts, np.full(total, -1, np.int32), rng.standard_normal(total, np.float32))
        quotas = apportion(self.usage, total, rng)
        _fill(entries, rng.permutation(network.n_nodes), quotas, sources, chances, stream(rng))
        if self.values.values[0] == self.values.values[-1]:
            values = np.full(total, self.values.values[0], np.float32)
        else:
            means = self.value_means[np.repeat(classes[stand_ins], sizes), entries.words]
            values = self.values.ordered_like(means + (self.value_spread + 1e-3) * entries.emphasis, rng)
        matrix = csr_array((values, entries.words, starts.astype(np.int32 if total < 2**31 else np.int64)), shape)
        matrix.sort_indices()
        return matrix


class _Entries(NamedTuple):
    starts: np.ndarray
    words: np.ndarray
    # A normal score that sets the entry's value. A copied word keeps it.
    emphasis: np.ndarray


class _Sources(NamedTuple):
    # Cumulative word rates: a row for each topic of each class, then for each class's hints, and last for all vertices.
    rates: np.ndarray
    first_hint: int
    # Cumulative shares of the topics, for each vertex.
    topics: np.ndarray
    classes: np.ndarray
    stand_ins: np.ndarray
    neighbour_starts: np.ndarray
    neighbours: np.ndarray


class _Chances(NamedTuple):
    """That a word is copied from a neighbour; else that it hints at a neighbour's class; else that it is general."""

    copied: float
    general: float
    hinting: float


@inline
def _pick(cumulative: np.ndarray, state: np.ndarray) -> int:
    return min(int(np.searchsorted(cumulative, uniform(state) * cumulative[-1], "right")), len(cumulative) - 1)


@inline
def _neighbour(vertex: int, sources: _Sources, state: np.ndarray) -> int:
    first, last = sources.neighbour_starts[vertex], sources.neighbour_starts[vertex + 1]
    return sources.neighbours[first + below(state, last - first)] if last > first else vertex


@inline
def _copied_word(vertex: int, position: int, entries: _Entries, sources: _Sources, state: np.ndarray) -> int:
    """Return a word of a neighbour that already has some, and give `position` its emphasis; or -1 if none is found."""
    starts, words = entries.starts, entries.words
    for _ in range(3):
        other = _neighbour(vertex, sources, state)
        size = starts[other + 1] - starts[other]
        if other != vertex and size and words[starts[other]] >= 0:
            original = starts[other] + below(state, size)
            entries.emphasis[position] = entries.emphasis[original]
            return words[original]
    return -1


@inline
def _source(vertex: int, sources: _Sources, chances: _Chances, state: np.ndarray) -> int:
    """Choose the row of word rates for one word of a vertex."""
    if uniform(state) < chances.hinting:
        return sources.first_hint + sources.classes[sources.stand_ins[_neighbour(vertex, sources, state)]]
    if uniform(state) < chances.general:
        return len(sources.rates) - 1
    model = sources.stand_ins[vertex]
    return sources.classes[model] * sources.topics.shape[1] + _pick(sources.topics[model], state)


@kernel
def _fill(
    entries: _Entries,
    order: np.ndarray,
    quotas: np.ndarray,
    sources: _Sources,
    chances: _Chances,
    state: np.ndarray,
) -> None:
    """Give each vertex in turn its distinct words. `quotas` keep each word's total close to its real share."""
    holder, general = np.full(len(quotas), -1), sources.rates[-1]
    for vertex in order:
        for position in range(entries.starts[vertex], entries.starts[vertex + 1]):
            copying, tries, word = uniform(state) < chances.copied, 0, -1
            while word < 0 or holder[word] == vertex or (quotas[word] <= 0 and tries <= _TRIES_WITHIN_QUOTA):
                tries += 1
                if tries > _TRIES:  # The vertex has nearly every word: take the next that is in use.
                    word = (word + 1) % len(quotas)
                    while general[word] == (general[word - 1] if word else 0):
                        word = (word + 1) % len(quotas)
                elif tries > _OWN_TRIES:
                    word = _pick(general, state)
                elif copying and 2 * tries <= _OWN_TRIES:
                    word = _copied_word(vertex, position, entries, sources, state)
                else:
                    word = _pick(sources.rates[_source(vertex, sources, chances, state)], state)
            entries.words[position], holder[word] = word, vertex
            quotas[word] -= 1
