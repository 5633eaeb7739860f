"""Setting by hand the share of edges that join equal labels."""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import numpy as np

from graphforge import InputError
from graphforge.toolkit import (
    record,
    unknown,
    warn,
)
from graphforge_agm.mixing import Mixing

# A larger miss gets a warning, and swaps go on until the miss is a tenth of it.
PRECISION = 0.02
_ROUNDS = 300
# The share of chance pairing that is mixed in, so that pairs of labels that the real graph never joins can grow.
_SEED = 1e-3


def wanted_by_label(homophily: float | Mapping[str, float], mixing: Mixing) -> dict[str, float]:
    """Return the setting with a share for each label that it names; a single number names them all."""
    labels = mixing.classes.table
    wanted = dict(homophily) if isinstance(homophily, Mapping) else dict.fromkeys(labels, homophily)
    for name, share in wanted.items():
        if name not in labels:
            raise unknown("label", name, labels)
        if not 0 <= share <= 1:
            raise InputError(f"homophily is a share of the edges, from 0 to 1; got {share} for {name}")
        if share < 1 and _equal(mixing, name).all():
            raise InputError(f"the label {name} has one value, so its homophily is 1 and cannot be {share}")
    return wanted


def with_homophily(mixing: Mixing, wanted: Mapping[str, float]) -> Mixing:
    """Return the mixing nearest the real one that has the `wanted` homophily, and warn if degrees must give way."""
    shares = _adjusted(mixing, wanted)
    if (bent := max(np.abs((shares - mixing.shares).sum(axis=side)).sum() / 2 for side in (0, 1))) > PRECISION:
        warn(f"this homophily needs {bent:.0%} of the edge ends to move to other labels, which changes the degrees")
    return attrs.evolve(mixing, shares=shares)


def _adjusted(mixing: Mixing, wanted: Mapping[str, float]) -> np.ndarray:
    """Scale the shares to the `wanted` homophily, keeping each class's edge ends as far as possible.

    This is iterative proportional fitting, so of all such tables it finds the nearest by relative entropy.
    """
    shares = mixing.shares
    sent, received, symmetric = shares.sum(axis=1), shares.sum(axis=0), np.array_equal(shares, shares.T)
    table, equal = shares + _SEED * np.outer(sent, received), {name: _equal(mixing, name) for name in wanted}
    for _ in range(_ROUNDS):
        table *= _ratio(sent, table.sum(axis=1))[:, None]
        table *= _ratio(received, table.sum(axis=0))
        for name, same in equal.items():
            inside, outside = _ratio(wanted[name], table[same].sum()), _ratio(1 - wanted[name], table[~same].sum())
            table *= np.where(same, inside, outside)
        if np.abs(table.sum(axis=1) - sent).sum() + np.abs(table.sum(axis=0) - received).sum() < 1e-5:
            break
    if not table.any():
        raise InputError(f"no pair of label combinations in this graph can give the homophily {dict(wanted)}")
    table = table + table.T if symmetric else table
    return table / table.sum()


def report_homophily(mixing: Mixing, counts: np.ndarray, wanted: Mapping[str, float], advice: str) -> None:
    """Record each label's homophily, given the edges in each class pair, and warn of any that misses."""
    found = {name: float(counts[_equal(mixing, name)].sum() / max(counts.sum(), 1e-300)) for name in wanted}
    record(homophily=found)
    for name, share in found.items():
        if abs(share - wanted[name]) > PRECISION:
            warn(f"the homophily of {name} is {share:.2f}, where {wanted[name]:.2f} was asked for; {advice}")


def _equal(mixing: Mixing, name: str) -> np.ndarray:
    codes = mixing.classes.table[name].codes
    return codes[:, None] == codes


def _ratio(wanted: np.ndarray | float, found: np.ndarray) -> np.ndarray:
    return np.where(found > 1e-200, wanted / np.maximum(found, 1e-200), 0)
