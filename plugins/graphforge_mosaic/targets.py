"""Drawing the vertices of a sample from a census, each with the targets that its edges must meet."""

from __future__ import annotations

from collections.abc import Callable

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Label
from graphforge.toolkit import apportion
from graphforge_mosaic.census import Census, Share, Side, Tier, label_quantities
from graphforge_mosaic.classes import wedges
from graphforge_mosaic.labels import draw_labels
from graphforge_mosaic.partition import SMALL
from graphforge_mosaic.quantiles import bands_by_rank

# A shell is populous if it has this share of the vertices.
_POPULOUS = 0.02
# Components are kept if they have room for this share of the edges.
_LEAST_ROOM = 0.9
# A change in the mean degree smaller than this is rounding, and is not passed on to the core numbers.
_ROUNDING = 0.03
# Degrees that need a higher power than this to reach their total are nearly all 1, and the rest is shared out evenly.
_HIGHEST_POWER = 4.0
# No hub grows more than this many times as much as the vertices that grow do together.
_HEADROOM = 1.2
# The largest degrees make a graph a star of sorts if they have this share of its ends.
_HUB_SHARE = 0.25


@attrs.frozen(eq=False)
class Targets:
    """One row for each new vertex.

    Attributes
    ----------
    district, community, degree, core, shares, labels
        Its district, community, degree, core number, each `Share`, and labels.
    component
        The large components come first, numbered as the census's regions; the small ones follow.
    patch
        Where its partners are sought: its block, or a later number for its small component.
    side
        -1 or 1 in a two-mode graph, and 0 in any other.
    groups
        Its group in each of a layer's tables.
    """

    district: np.ndarray
    community: np.ndarray
    component: np.ndarray
    patch: np.ndarray
    side: np.ndarray
    degree: np.ndarray
    core: np.ndarray
    shares: np.ndarray
    groups: np.ndarray
    labels: dict[str, Label]


def draw_targets(census: Census, n_nodes: int, n_pairs: float, rng: Generator) -> Targets:
    """Draw `n_nodes` vertices whose degrees add up to `n_pairs` edges, if they can.

    Each class gives its vertices rough values. Those are then replaced, rank for rank, by values from the distributions
    over the whole graph, which pool more vertices and so can be finer.
    """
    blocks, classes = census.blocks, census.classes
    counts = _class_sizes(census, n_nodes, n_pairs, rng)
    block = np.repeat(classes.block, counts)
    side, (rough_degree, rough_core) = blocks.side[block], classes.draw_sizes(counts, rng)
    component = _components(census, block, rough_degree, rng)
    room = _room(component, side, len(census.sides))
    if room.sum() < 2 * _LEAST_ROOM * n_pairs:  # Too dense for these components, so they become one.
        component = np.zeros(n_nodes, np.int64)
        room = _room(component, side, len(census.sides))
    degree, before, core, tier, shell = np.zeros((5, n_nodes), np.int64)
    tiers: list[Tier] = []
    n_shells = 0
    for index, known in enumerate(census.sides):
        own = np.flatnonzero((side == index) & (room > 0))
        rough = _capped(rough_degree[own], room[own])
        fitted = np.rint(known.degrees.by_rank(rough)).clip(1, room[own]).astype(np.int64)
        total = round(2 * n_pairs / len(census.sides))
        fitted = _with_the_hub(fitted, known, total, room[own], rough)
        raised = _raised(fitted, total, component[own] <= max(blocks.region.max(), 0), room[own], rng)
        degree[own] = _with_total(raised, total, room[own], rng)
        tier[own] = len(tiers) + bands_by_rank(rough, np.array([one.count for one in known.tiers]))
        rough = _capped(rough_core[own], fitted)
        core[own], before[own] = _cores(known, rough), fitted
        shell[own] = n_shells + bands_by_rank(rough, known.shells)
        tiers, n_shells = tiers + known.tiers, n_shells + len(known.shells)
    core = np.minimum(np.rint(_grown_cores(core, before, degree)).clip(min=1), degree).astype(np.int64)
    shares = classes.draw_shares(counts, degree, core, rng)
    for index, one in enumerate(tiers):
        own = np.flatnonzero((tier == index) & (degree > 0))
        shares[own] = _shares(one, shares[own], degree[own])
    shares = shares.clip(0, 1)
    labels = draw_labels(census.labels, block, blocks.side, label_quantities(degree, shares), rng)
    labels = _alike_within_components(census, labels, block, component, rng)
    label_groups = [column.group[labels[name].codes] for name, column in census.labels.items()]
    groups = np.column_stack([block, tier, shell, *label_groups]).astype(np.int16)
    patch = np.where(component > blocks.region.max(), len(blocks.region) + component, block)
    signed = 2 * side - 1 if len(census.sides) == 2 else side
    community = (blocks.group if blocks.community is None else blocks.community)[block].astype(np.int64)
    return Targets(blocks.district[block], community, component, patch, signed, degree, core, shares, groups, labels)


def _class_sizes(census: Census, n_nodes: int, n_pairs: float, rng: Generator) -> np.ndarray:
    """Share the vertices out among the classes. The smaller side of a two-mode graph gets enough to hold the edges."""
    weights, side = census.classes.counts, census.blocks.side[census.classes.block]
    if len(census.sides) == 1:
        return apportion(weights, n_nodes, rng)
    smaller = side == np.bincount(side, weights).argmin()
    # The root of few × (n_nodes - few) = the edges; or half of the vertices, if there is none.
    least = np.ceil(n_nodes / 2 - np.sqrt(max(n_nodes**2 / 4 - _LEAST_ROOM * n_pairs, 0)))
    few = int(max(n_nodes * weights[smaller].sum() / weights.sum() + rng.random(), min(least, n_nodes // 2)))
    return apportion(weights * smaller, few, rng) + apportion(weights * ~smaller, n_nodes - few, rng)


def _capped(rough: np.ndarray, most: np.ndarray) -> np.ndarray:
    """Return values no higher than about `most`, still in their order where that is the same."""
    return np.minimum(rough, most + 1e-3 * rough)


def _components(census: Census, block: np.ndarray, degree: np.ndarray, rng: Generator) -> np.ndarray:
    """Give each vertex of a small component one to belong to. Each gets a fair share of every degree and side."""
    blocks = census.blocks
    component, count = blocks.region[block], blocks.region.max() + 1
    for group in np.unique(blocks.small_components[:, 0]):
        own = np.flatnonzero(blocks.group[block] == group)
        _, sizes, times = blocks.small_components[blocks.small_components[:, 0] == group].T
        sizes = np.repeat(sizes, apportion(times, int(np.ceil(times.sum() * len(own) / (sizes @ times))), rng))
        homes = np.repeat(np.arange(len(sizes)), sizes)
        homes = np.sort(np.resize(homes, len(own))) if len(own) else homes
        sizes = np.bincount(homes)
        place = np.arange(len(own)) - (np.cumsum(sizes) - sizes)[homes]
        # Those with no edges sort last, to meet the lowest degrees.
        depth = np.where(sizes[homes] > 1, (place + rng.random(len(own))) / sizes[homes], 2)
        component[own[np.lexsort((-degree[own], blocks.side[block[own]]))]] = count + homes[np.argsort(depth)]
        count += len(sizes)
    return component


def _room(component: np.ndarray, side: np.ndarray, n_sides: int) -> np.ndarray:
    """Return the most neighbours that each vertex can have."""
    if n_sides == 1:
        return np.bincount(component)[component] - 1
    return np.bincount(2 * component + side, minlength=2 * component.max() + 2)[2 * component + 1 - side]


def _cores(known: Side, rough: np.ndarray) -> np.ndarray:
    """Give each populous shell its real size. Other vertices keep their class's value, which suits their block."""
    ranked, rounded = np.rint(known.cores.by_rank(rough)), np.rint(rough)
    shells, sizes = np.unique(ranked, return_counts=True)
    populous = shells[sizes >= _POPULOUS * len(rough)]
    return np.where(
        np.isin(ranked, populous) | np.isin(rounded, populous), ranked, rounded.clip(max=ranked.max(initial=0))
    )


def _with_the_hub(degree: np.ndarray, known: Side, total: int, room: np.ndarray, rough: np.ndarray) -> np.ndarray:
    """A sample may be too small to have any vertex of the top run. If that has many of the edges, one stands in."""
    counts, means = known.degrees.runs[:, 0], known.degrees.runs[:, 1]
    share = counts[-1] * means[-1] / (counts @ means) if len(counts) and len(degree) else 0
    if share < _HUB_SHARE or counts[-1] * len(degree) >= counts.sum():
        return degree
    degree, top = degree.copy(), rough.argmax()
    degree[top] = min(max(degree.max(), round(share * total)), room[top])
    return degree


def _grown(values: Callable[[float], np.ndarray], total: float, most: np.ndarray) -> np.ndarray:
    """Return `values`, no higher than `most`, at the power with which they come nearest to `total`."""
    low, high = -_HIGHEST_POWER, _HIGHEST_POWER
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (middle, high) if np.minimum(values(middle), most).sum() < total else (low, middle)
    return np.minimum(values(low), most)


def _grown_cores(cores: np.ndarray, before: np.ndarray, degree: np.ndarray) -> np.ndarray:
    """Multiply core numbers, as far as each degree allows, so that their sum grows as the degrees' has."""
    growth = degree.sum() / max(before.sum(), 1)
    if abs(growth - 1) <= _ROUNDING:
        return cores
    return _grown(lambda power: cores * np.exp(power), growth * np.minimum(cores, before).sum(), degree)


def _raised(degree: np.ndarray, total: int, grows: np.ndarray, room: np.ndarray, rng: Generator) -> np.ndarray:
    """Raise the degrees that `grows` marks to the power that gives about this total: hubs gain, and leaves stay."""
    grows = grows & (degree > 1)
    if not grows.any() or abs(total - degree.sum()) <= _ROUNDING * degree.sum():
        return degree
    wanted, raised = total - degree[~grows].sum(), degree.copy()
    smooth = degree[grows] + rng.random(np.count_nonzero(grows)) - 0.5  # Or a high power would skip degrees.
    most = np.minimum(smooth * max(_HEADROOM * wanted / smooth.sum(), 1), room[grows])
    raised[grows] = _grown(lambda power: smooth**power, wanted, most).clip(min=1) + rng.random(len(smooth))
    return raised


def _with_total(degree: np.ndarray, total: int, room: np.ndarray, rng: Generator) -> np.ndarray:
    """Return degrees within `room` that add up to `total`, keeping one edge for each vertex where possible."""
    gap, floor = total - int(degree.sum()), int(total >= len(degree))
    if gap >= 0:
        return degree + shared_out(gap, degree, room - degree, rng)
    return degree - shared_out(-gap, degree - floor, degree - floor, rng)


def shared_out(total: int, weights: np.ndarray, most: np.ndarray, rng: Generator) -> np.ndarray:
    """Share out `total` in proportion to `weights`, as far as each one's `most` allows."""
    shares = np.zeros(len(most), np.int64)
    while (left := total - int(shares.sum())) and (open_weights := weights * (shares < most)).any():
        shares = np.minimum(shares + apportion(open_weights, left, rng), most)
    return shares


def _shares(tier: Tier, rough: np.ndarray, degree: np.ndarray) -> np.ndarray:
    """Turn the rough shares of one tier's vertices into shares that have its distributions, and its triangles."""
    shares = np.column_stack([known.by_rank(own) for known, own in zip(tier.shares, rough.T, strict=True)]).clip(0, 1)
    clustering, pairs = shares[:, Share.CLUSTERING], wedges(degree)
    partial = clustering < 1
    if made := pairs[partial] @ clustering[partial]:
        clustering[partial] *= np.clip((tier.closed * pairs.sum() - pairs[~partial].sum()) / made, 0.5, 2)
    return shares


def _alike_within_components(
    census: Census, labels: dict[str, Label], block: np.ndarray, component: np.ndarray, rng: Generator
) -> dict[str, Label]:
    """Sort the labels of some small components' vertices, since the wiring has no choice of partners there."""
    if not labels or not census.blocks.likeness:
        return labels
    chosen = rng.random(component.max() + 1) < census.blocks.likeness
    own = np.flatnonzero((census.blocks.region[block] == SMALL) & chosen[component])
    source, first = np.arange(len(block)), next(iter(labels.values())).codes
    source[own[np.lexsort((component[own], block[own]))]] = own[np.lexsort((first[own], block[own]))]
    return {name: Label(label.codes[source], label.values) for name, label in labels.items()}
