"""The vertices of one sample, at any size, and a random graph with their degrees to start from."""

from __future__ import annotations

from itertools import pairwise

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.toolkit import apportion, wire
from graphforge_anneal.targets import Targets

# The largest component grows with the sample, as does any with this share of the vertices. Others grow in number.
_GROWING_SHARE = 0.1
_DRAWS = 30
_REFILLS = 8


@attrs.frozen(eq=False)
class Layout:
    """For each new vertex: its row of the targets, its component and its degree. Communities are contiguous."""

    rows: np.ndarray
    component: np.ndarray
    degree: np.ndarray


def lay_out(targets: Targets, n_nodes: int, n_edges: float, rng: Generator) -> Layout:
    """Choose `n_nodes` vertices whose degrees add up to `n_edges` undirected edges, if they can."""
    scale, sizes = n_nodes / len(targets.degree), np.bincount(targets.component)
    grows = sizes >= max(_GROWING_SHARE * sizes.sum(), 2)
    grows[sizes.argmax()] = True
    small = np.flatnonzero(~grows)[np.argsort(sizes[~grows], kind="stable")]
    repeated = small[_spread(len(small), round(scale * len(small)), rng)]
    repeated = repeated[np.cumsum(sizes[repeated]) <= n_nodes - 2]
    members = np.split(np.argsort(targets.component, kind="stable"), np.cumsum(sizes))
    grown = _balanced(targets, np.flatnonzero(grows[targets.component]), n_nodes - sizes[repeated].sum(), rng)
    rows = np.concatenate([grown, *(members[index] for index in repeated)])
    component = np.append(targets.component[grown], np.repeat(len(sizes) + np.arange(len(repeated)), sizes[repeated]))
    order = np.lexsort((rng.random(n_nodes), targets.subcommunity[rows], component))
    rows, component = rows[order], component[order]
    flexible = component < len(sizes)
    degree = _fit_degrees(targets, rows, component, flexible, n_edges, rng)
    if abs(degree.sum() - 2 * n_edges) > 0.1 * n_edges:  # Too dense, or too sparse, for these components.
        rows = rows[np.argsort(targets.subcommunity[rows], kind="stable")]
        component = np.zeros(n_nodes, np.int64)
        degree = _fit_degrees(targets, rows, component, component == 0, n_edges, rng)
    return Layout(rows, np.unique(component, return_inverse=True)[1], degree)


def _spread(count: int, total: int, rng: Generator) -> np.ndarray:
    """Return `total` of the numbers below `count`, evenly spaced from a random start."""
    return np.repeat(np.arange(count), apportion(np.ones(count), total, rng)) if count else np.zeros(0, np.int64)


def _balanced(targets: Targets, pool: np.ndarray, total: int, rng: Generator) -> np.ndarray:
    """Draw rows evenly over labels and degrees; of several draws, keep the one that is fairest to every group."""
    if total % len(pool) == 0:
        return np.tile(pool, total // len(pool))
    labels = [mixing.groups[pool] for mixing in targets.label_mixing.values()]
    degree = targets.degree[pool]
    groupings = [*labels, targets.community[pool], targets.structure["degree"].groups[pool], targets.side[pool]]

    def draw() -> np.ndarray:
        order = np.lexsort((rng.random(len(pool)), targets.community[pool], degree, *labels, targets.side[pool]))
        return order[_spread(len(pool), total, rng)]

    def imbalance(chosen: np.ndarray) -> float:
        surplus = degree * (np.bincount(chosen, minlength=len(pool)) - total / len(pool))
        return float(sum(np.abs(np.bincount(groups, surplus)).sum() for groups in groupings))

    rows = pool[min((draw() for _ in range(_DRAWS)), key=imbalance)]
    if len(across := pool[targets.side[pool] != targets.side[rows[0]]]) and np.ptp(targets.side[rows]) == 0:
        rows[0] = rng.choice(across)  # A shrunken star still needs its centre.
    return rows


def _fit_degrees(
    targets: Targets, rows: np.ndarray, component: np.ndarray, flexible: np.ndarray, n_edges: float, rng: Generator
) -> np.ndarray:
    """Stretch the degrees of the flexible components to the edge count, within what each vertex has room for."""
    degree, side = targets.degree[rows], targets.side[rows]
    share = max(2 * n_edges - degree[~flexible].sum(), 0) / max(degree[flexible].sum(), 1)
    for index in np.unique(component[flexible]):
        own = np.flatnonzero(component == index)
        edges = round(share * degree[own].sum() / 2)
        if targets.side.any():
            left, right = own[side[own] == 0], own[side[own] == 1]
            edges = min(edges, len(left) * len(right))
            degree[left] = _stretch(degree[left], edges, len(right), rng)
            degree[right] = _stretch(degree[right], edges, len(left), rng)
        else:
            degree[own] = _stretch(degree[own], min(2 * edges, len(own) * (len(own) - 1)), len(own) - 1, rng)
    return degree


def _stretch(degree: np.ndarray, total: int, cap: int, rng: Generator) -> np.ndarray:
    """Return degrees of at most `cap` that add up to `total`, keeping one edge for each vertex where possible."""
    result = degree.clip(max=cap)
    while gap := total - int(result.sum()):
        floor = int(total >= np.count_nonzero(result))
        room = np.where(result < cap, degree + 1e-9, 0) if gap > 0 else (result - floor).clip(min=0)
        result = (result + np.sign(gap) * apportion(room, abs(gap), rng)).clip(0, cap)
    return result


def random_start(layout: Layout, side: np.ndarray, bipartite: bool, rng: Generator) -> np.ndarray:
    """Wire each component at random. Edges that its degrees cannot hold go to other free pairs in it."""
    pieces = [np.zeros((0, 2), np.int64)]
    bounds = np.append(0, np.cumsum(np.bincount(layout.component)))
    for first, last in pairwise(bounds):
        degree, own = layout.degree[first:last], side[first:last]
        if not degree.any():
            continue
        edges = wire(degree * (1 - own), degree * own, rng) if bipartite else wire(degree, None, rng)
        for _ in range(_REFILLS):
            if not (missing := degree.sum() // 2 - len(edges)):
                break
            ends = (np.flatnonzero(own == end) for end in (0, 1 if bipartite else 0))
            extra = np.column_stack([rng.choice(pool, 4 * missing + 20) for pool in ends])
            pairs = np.sort(np.concatenate([edges, extra[extra[:, 0] != extra[:, 1]]]), axis=1)
            edges = pairs[np.sort(np.unique(pairs, axis=0, return_index=True)[1])[: len(edges) + missing]]
        pieces.append(edges + first)
    return np.concatenate(pieces)
