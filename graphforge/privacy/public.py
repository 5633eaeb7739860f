"""What the owner declares to be no secret, and what a private model says of itself."""

import math
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError, unknown
from graphforge.runtime.flags import on_command_line

# Up to here, floating point holds every whole number.
_MOST_WEIGHT = 2**53


def spelt(on_the_line: str, in_python: str) -> str:
    """Return the example that suits the way in which graphforge was called."""
    return on_the_line if on_command_line.get() else in_python


def cell_text(value: Any) -> str:
    """Spell one cell, whatever type its column has: one gap turns a frame's 7 into 7.0 in every other row."""
    if isinstance(value, float | np.floating):
        return "" if value != value else str(int(value)) if float(value).is_integer() else str(value)
    return "" if value is None else str(value).strip()


def _categories(labels: Mapping[str, Any]) -> dict[str, list[Any]]:
    example = spelt("--label team=sales,legal,other", "labels={'team': ['sales', 'legal', 'other']}")
    if not isinstance(labels, Mapping):
        raise InputError(f"declare each label with its categories, as in {example}")
    for name, values in labels.items():
        if not isinstance(values, Sequence | np.ndarray) or isinstance(values, str) or not len(values):
            raise InputError(f"declare the categories of {name!r}, as in {example}; the last takes all other values")
        if len(set(map(cell_text, values))) < len(values):
            raise InputError(f"a category of {name!r} is declared twice")
    return {name: np.array(values).tolist() for name, values in labels.items()}


def _bounds(weights: Mapping[str, Any]) -> dict[str, tuple[Any, Any]]:
    example = spelt("--weight emails=1:1000", "weights={'emails': (1, 1000)}")
    if not isinstance(weights, Mapping):
        raise InputError(f"declare each weight with its bounds, as in {example}")
    for name, pair in weights.items():
        is_pair = isinstance(pair, Sequence) and len(pair) == 2 and all(isinstance(bound, Real) for bound in pair)
        if not is_pair or not -_MOST_WEIGHT <= pair[0] < pair[1] <= _MOST_WEIGHT:
            raise InputError(f"declare a lower and a higher bound for {name!r}, within ±9e15, as in {example}")
    return {name: tuple(np.array(pair).tolist()) for name, pair in weights.items()}


@attrs.frozen(kw_only=True, eq=False)
class Public:
    """What `fit_private` may treat as no secret. Write it without looking at the data: it goes into the model as it is.

    Attributes
    ----------
    directed
        Whether a tie has a direction.
    labels
        For each vertex label, its categories. The last also takes every value that is not listed.
    weights
        For each weight, the bounds to which it is clamped. Two integers make it whole; else write ``(0.0, 1.0)``.
    public_labels
        Each vertex's labels are no secret. Their exact counts are then published, and their mixing is kept better.
    """

    directed: bool | None = None
    labels: Mapping[str, Sequence[Any]] = attrs.field(factory=dict, converter=_categories)
    weights: Mapping[str, tuple[Any, Any]] = attrs.field(factory=dict, converter=_bounds)
    public_labels: bool = False

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.directed, bool):
            raise InputError(f"declare the direction: {spelt('--directed or --undirected', 'directed=True or False')}")
        if not isinstance(self.public_labels, bool):
            raise InputError(f"public_labels must be True or False; got {self.public_labels!r}")


@attrs.frozen(kw_only=True, eq=False)
class PublicFacts(Public):
    """All that a `PrivatePart` knows without asking: what `Public` has, and the following.

    Attributes
    ----------
    unit
        ``"tie"`` or ``"person"``.
    max_degree
        For a person: the degree to which the graph is trimmed.
    n_nodes
        For a tie: the number of vertices. For a person it is secret, and None.
    codes
        With `public_labels`: a row for each vertex and a column for each label, with the category's position. The rows
        are sorted, so they do not say who has which.
    """

    unit: str = "tie"
    max_degree: int | None = None
    n_nodes: int | None = None
    codes: np.ndarray | None = None

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.unit not in ("tie", "person"):
            raise unknown("unit", str(self.unit), ("tie", "person"))
        example = spelt("--unit person --max-degree 128", "unit='person', max_degree=128")
        if (self.unit == "person") != (self.max_degree is not None):
            raise InputError(f"the person unit, and no other, needs the most ties to keep for each person: {example}")
        if self.max_degree is not None and not (isinstance(self.max_degree, Integral) and 1 <= self.max_degree <= 1e6):
            raise InputError(f"the most ties for a person must be from 1 to 1,000,000; got {self.max_degree!r}")
        if self.unit == "person" and self.public_labels:
            raise InputError("public labels would show who is in the graph, which the person unit hides")
        if self.unit == "person" and self.weights:
            raise InputError(f"the person unit cannot protect weights; leave out {next(iter(self.weights))!r}")

    @property
    def changes(self) -> tuple[str, ...]:
        """The differences between two inputs that the promise hides, each on its own.

        ``tie``: a pair has a tie in one and none in the other. ``altered``: a tie has other directions or weights.
        ``label``: a vertex has other labels. ``person``: one has a further vertex, with any labels and ties.
        """
        if self.unit == "person":
            return ("person",)
        return ("tie", "altered", "label") if self.labels and not self.public_labels else ("tie", "altered")


def checked_epsilon(epsilon: Any) -> float:
    """Return ε as a float. A tiny one would only ask for a stand-in of enormous size."""
    if isinstance(epsilon, bool) or not isinstance(epsilon, Real) or not 0.001 <= float(epsilon) < math.inf:
        raise InputError(f"epsilon must be a finite number, 0.001 or more; got {epsilon!r}")
    return float(epsilon)


@attrs.frozen(eq=False)
class Privacy:
    """The guarantee of a model from `fit_private`, as `Model.privacy` gives it.

    Attributes
    ----------
    unit, epsilon
        What is hidden, ``"tie"`` or ``"person"``, and how well.
    public
        The declarations, with the number of ``vertices`` for a tie, or the ``max_degree`` for a person.
    part
        The private part that made the stand-in.
    ledger
        For each query asked: its name under ``query``, its ``arguments``, the ``scale`` of its noise, and the ε that it
        ``spent`` for each kind of change.
    releases
        The noisy answer to each of those queries.
    """

    unit: str
    epsilon: float
    public: dict[str, Any]
    part: str
    ledger: list[dict[str, Any]]
    releases: list[np.ndarray]
