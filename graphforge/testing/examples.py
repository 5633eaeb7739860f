"""Further columns for an example graph: features, edge labels and times."""

import numpy as np

from graphforge.graph import Graph, Rows
from graphforge.graph.columns import Label


def with_features(graph: Graph, seed: int = 0) -> Graph:
    """Add a whole number that follows degree, a fraction with gaps, sparse counts of words, and a dense embedding."""
    from scipy.sparse import csr_array

    rng, n_nodes = np.random.default_rng(seed), graph.n_nodes
    group = next((label.codes for label in graph.label_columns.values()), np.zeros(n_nodes, np.int32))
    score = rng.beta(2 + group, 3)
    score[3::7] = np.nan
    groups = group.max(initial=0) + 1
    return graph.with_features(
        {
            "age": 20 + graph.degrees() + rng.poisson(10, n_nodes),
            "score": score,
            "words": csr_array(rng.poisson(rng.gamma(0.3, 1, (groups, 24))[group])),
            "embedding": (rng.normal(size=(groups, 4))[group] + rng.normal(size=(n_nodes, 4))).astype(np.float32),
        }
    )


def with_edge_labels(graph: Graph, seed: int = 0) -> Graph:
    """Add the edge label ``channel``, of which a pair has one to three values."""
    rng = np.random.default_rng(seed)
    present = rng.random((graph.n_edges, 3)) < [0.6, 0.4, 0.15]
    present[~present.any(axis=1), 0] = True
    edge, channel = np.nonzero(present)
    labels = {"channel": Label.of(np.array(["mail", "phone", "visit"])[channel])}
    return graph.with_rows(Rows(edge, labels, {name: column[edge] for name, column in graph.weights.items()}))


def with_times(graph: Graph, seed: int = 0) -> Graph:
    """Turn each row, or each edge, into one event or more, at steps from 0 to 10,000."""
    rng = np.random.default_rng(seed)
    rows = graph.rows or Rows(np.arange(graph.n_edges), {}, graph.weights)
    events = rows.take(np.repeat(np.arange(len(rows)), rng.geometric(0.3, len(rows))))
    return graph.with_rows(
        Rows(events.edge, events.label_columns, events.weights, rng.integers(10_000, size=len(events)))
    )


# What the conformance suite adds to its examples, for each kind of part that needs more than labels and weights.
COLUMNS_FOR = {"features": with_features, "edge_labels": with_edge_labels, "timing": with_times}
