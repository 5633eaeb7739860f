"""Checks for private parts. Each docstring is the advice shown when the check fails.

They check that a part works. Its privacy needs no check, as it sees only what the curator answers.
"""

from importlib.util import find_spec
from typing import Any

import numpy as np

from graphforge.errors import InputError
from graphforge.graph import Graph
from graphforge.privacy.fitting import check_stand_in, open_curator
from graphforge.privacy.public import PublicFacts
from graphforge.testing.subject import NotOffered, Subject, content, example_graph, require

_LABELS: dict[str, Any] = {"team": ["red", "green", "blue", "unused"], "senior": [0, 1]}
_WEIGHTS = {"calls": (1, 20), "minutes": (0.0, 50.0)}


def _check(subject: Subject, graph: Graph, epsilon: float, **declared: Any) -> None:
    if find_spec("opendp") is None:
        raise NotOffered("the extra 'private' is not installed")
    edges, nodes = graph.to_arrow()
    tables = {"edges": edges, "nodes": nodes}
    curator, public = open_curator(tables, PublicFacts(directed=graph.directed, **declared), epsilon)
    part = subject.cls()
    releases = part.measure(curator, public)
    made, again = (part.stand_in(releases, public, np.random.default_rng(0)) for _ in range(2))
    check_stand_in(made, public, subject.entry.name)
    require(content(made) == content(again), "the same releases and seed gave two stand-ins")
    for name, values in made.labels.items():
        require(set(values.tolist()) <= set(public.labels[name]), f"{name!r} has a value that was not declared")
    for name, values in made.weights.items():
        low, high = public.weights[name]
        require(low <= values.min() and values.max() <= high, f"{name!r} leaves its bounds")
        require(isinstance(low, float) or values.dtype.kind == "i", f"{name!r} was declared whole")


def makes_a_stand_in(subject: Subject) -> None:
    """Stay within ε, draw only from rng, and return a Graph with an edge and the declared direction and columns."""
    for directed in (False, True):
        _check(subject, example_graph(directed), 1)


def keeps_the_declared_columns(subject: Subject) -> None:
    """Give each label only its categories, secret or public, and each weight numbers within its bounds."""
    for public_labels in (False, True):
        _check(subject, example_graph(True), 1, labels=_LABELS, weights=_WEIGHTS, public_labels=public_labels)


def copes_with_any_noise(subject: Subject) -> None:
    """An answer may be negative or far too large, and the graph may have no tie. Clip, and refuse neither."""
    for graph in (Graph.from_edges([], 2), Graph.from_edges([], 30, True), example_graph()):
        for epsilon in (0.01, 1000):
            _check(subject, graph, epsilon)


def hides_a_person_or_says_not(subject: Subject) -> None:
    """With the person unit, public.n_nodes is None. Ask the queries that it allows, or raise graphforge.InputError."""
    try:
        _check(subject, example_graph(True), 1, labels=_LABELS, unit="person", max_degree=8)
    except InputError as refusal:
        raise NotOffered(str(refusal)) from None


SUITES = {
    "private": lambda _: [
        makes_a_stand_in,
        keeps_the_declared_columns,
        copes_with_any_noise,
        hides_a_person_or_says_not,
    ]
}
