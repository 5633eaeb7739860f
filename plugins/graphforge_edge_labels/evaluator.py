"""Statistics of edge labels."""

from typing import Any

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Distribution, Graph, Label, Rows, Shares
from graphforge_edge_labels.sets import Sets


@attrs.frozen(eq=False)
class ByType(Distribution):
    """All values together, for the report; and for each type its share and its own values.

    The distance is the mean of the types' Kolmogorov-Smirnov distances, weighed by their shares. A type that one side
    lacks is passed over, since the shares show that.
    """

    types: dict[str, tuple[float, Distribution]] = attrs.field(factory=dict, kw_only=True)

    @classmethod
    def of(cls, shares: dict[str, float], values: dict[str, np.ndarray], n_zeros: int = 0) -> "ByType":
        """Gather each type's values. With `n_zeros`, they are filled up with zeros to that many."""
        types = {}
        for name, column in values.items():
            distinct, counts = np.unique(column, return_counts=True)
            if n_zeros > len(column):
                distinct, counts = np.append(0, distinct), np.append(n_zeros - len(column), counts)
            types[name] = (shares[name], Distribution(distinct, counts))
        return cls(np.concatenate(list(values.values())), types=types)

    def distance(self, other: Any) -> float:
        return sum(
            (share + other.types[name][0]) / 2 * values.distance(other.types[name][1])
            for name, (share, values) in self.types.items()
            if name in other.types
        )


class EdgeTypes:
    """For each edge label: how common each type of edge is, and who has it.

    It compares the share of each type, and of each set of types on one pair, by total variation. For each type it also
    compares the vertices' degrees in that type, and its weights, by the Kolmogorov-Smirnov distance; these are averaged
    over the types, by their shares.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Any]:
        if (rows := graph.rows) is None or not len(rows):
            return {}
        found: dict[str, Any] = {}
        for name, label in rows.label_columns.items():
            used, codes, counts = np.unique(label.codes, return_inverse=True, return_counts=True)
            texts = [str(value) for value in label.values[used].tolist()]
            shares = dict(zip(texts, counts / len(rows), strict=True))
            members = dict(zip(texts, np.split(np.argsort(codes, kind="stable"), counts.cumsum()[:-1]), strict=True))
            found[f"edge label: {name}"] = Shares(counts / len(rows), texts)
            found[f"sets on a pair: {name}"] = _sets_on_pairs(graph, rows, Label(codes, np.array(texts)))
            ends = {text: graph.edges[np.unique(rows.edge[at])] for text, at in members.items()}
            degrees = {text: np.unique(pairs, return_counts=True)[1] for text, pairs in ends.items()}
            found[f"degree by {name}"] = ByType.of(shares, degrees, graph.n_nodes)
            for weight, column in rows.weights.items():
                found[f"{weight} by {name}"] = ByType.of(shares, {text: column[at] for text, at in members.items()})
        return found


def _sets_on_pairs(graph: Graph, rows: Rows, label: Label) -> Shares:
    distinct = Rows(rows.edge, {"": label}).grouped()[1]
    sets, _ = Sets.of(attrs.evolve(graph, rows=distinct))
    texts = sets.labels[""].decode()
    names = [" + ".join(sorted(texts[types])) for types in np.split(sets.members.indices, sets.members.indptr[1:-1])]
    return Shares(sets.counts / graph.n_edges, names)
