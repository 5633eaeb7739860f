"""How far something can spread along time-respecting paths."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Distribution, Graph, Series, setting
from graphforge.toolkit import kernel
from graphforge_evaluators.logs import log_of

# Every source is followed while sources × events stays under this.
_WORK = 2e8
_AT_ONCE = 64


class _Saturating(Distribution):
    """Values that heap up just under a ceiling, where KS makes much of a tiny shift. Their percentiles are compared."""

    def distance(self, other: Distribution) -> float:
        mine, theirs = (Series(np.quantile(each.values, np.linspace(0, 1, 101))) for each in (self, other))
        return mine.distance(theirs)


@attrs.frozen
class Reach:
    """How far news can spread in an event log: the share of the vertices that each source reaches, itself included.

    A path must follow events at strictly rising times. The events are cut into parts of equal count, and a path must
    lie in one part, since over a whole log nearly everything reaches everything. The sources of a part are its senders,
    or in an undirected log all who take part. In a large log only a sample of them is followed.
    """

    parts: int = setting(10, "the parts into which the log is cut", low=1)

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Distribution]:
        if (log := log_of(graph)) is None:
            return {}
        most = max(int(_WORK / len(log.elapsed)), _AT_ONCE)
        counts, estimate = [], False
        for part in np.array_split(np.arange(len(log.elapsed)), min(self.parts, len(log.elapsed))):
            present, ends = np.unique(np.r_[log.source[part], log.target[part]], return_inverse=True)
            source, target = ends.reshape(2, -1)
            sources = np.unique(source if graph.directed else ends)
            if len(sources) > most:
                sources, estimate = rng.choice(sources, most, replace=False), True
            for start in range(0, len(sources), _AT_ONCE):
                batch = sources[start : start + _AT_ONCE]
                heard = np.zeros(len(present), np.uint64)
                heard[batch] = np.uint64(1) << np.arange(len(batch), dtype=np.uint64)
                _spread(heard, source, target, log.elapsed[part], graph.directed)
                bits = np.unpackbits(heard[heard > 0].astype("<u8").view(np.uint8), bitorder="little")
                counts.append(bits.reshape(-1, _AT_ONCE).sum(axis=0)[: len(batch)])
        shares = np.concatenate(counts) / graph.n_nodes
        return {"reach": _Saturating(shares, estimate=estimate, size_bound=True, duration_bound=True)}


@kernel
def _spread(heard: np.ndarray, source: np.ndarray, target: np.ndarray, when: np.ndarray, directed: bool) -> None:
    """Pass on each vertex's bits, one for each source that it has heard from. Events at one time do not chain."""
    carried, done = np.zeros((len(when), 2), np.uint64), 0
    for event in range(len(when)):
        carried[event, 0], carried[event, 1] = heard[source[event]], heard[target[event]]
        if event + 1 == len(when) or when[event + 1] > when[event]:
            for each in range(done, event + 1):
                heard[target[each]] |= carried[each, 0]
                if not directed:
                    heard[source[each]] |= carried[each, 1]
            done = event + 1
