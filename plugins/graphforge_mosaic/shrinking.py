"""Changing a census for a sample that is much smaller than the input, or denser."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.toolkit import apportion
from graphforge_mosaic.census import Census
from graphforge_mosaic.layers import BLOCK_TABLE, LABEL_TABLES, Counts, Layer
from graphforge_mosaic.partition import SMALL


def shrunk(census: Census, scale: float) -> Census:
    """Return the census with each run of about 1 / `scale` neighbouring blocks as one, and with one district.

    They so keep room for their edges.
    """
    run = round(1 / scale)
    if run <= 1:
        return census
    blocks = census.blocks
    place = np.unique(blocks.district * (blocks.group.max() + 1) + blocks.group, return_inverse=True)[1]
    keys = np.column_stack([blocks.region, np.where(blocks.region == SMALL, place, place // run), blocks.side])
    _, first, new = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    merging = np.eye(len(first))[new]

    def merged(layer: Layer) -> Layer:
        pairs = list(layer.pairs)
        pairs[BLOCK_TABLE] = Counts.of(merging.T @ pairs[BLOCK_TABLE].table() @ merging)
        return Layer(pairs, layer.arcs)

    kept = {name: getattr(blocks, name)[first] for name in ("region", "group", "side")}
    labels = {
        name: attrs.evolve(column, counts=np.column_stack([new[column.counts[:, 0]], column.counts[:, 1:]]))
        for name, column in census.labels.items()
    }
    return attrs.evolve(
        census,
        blocks=attrs.evolve(blocks, district=np.zeros(len(first), np.int64), community=None, **kept),
        classes=attrs.evolve(census.classes, block=new[census.classes.block]),
        labels=labels,
        districts=[merged(sum(census.districts[1:], census.districts[0]))],
        bridges=merged(census.bridges),
        shapes=None,
    )


def loosened(census: Census, kept: float, rng: Generator) -> Census:
    """Return the census with a share of each table `kept`, and the rest left to chance. Those of labels stay."""
    if kept == 1:
        return census
    blocks, sides = census.blocks, np.arange(len(census.sides))
    tiers = np.repeat(sides, [len(side.tiers) for side in census.sides])
    shells = np.repeat(sides, [len(side.shells) for side in census.sides])
    may_join = [side[:, None] + side == sides[-1] for side in (blocks.side, tiers, shells)]
    # A kind of small component is a region of its own.
    region = np.where(blocks.region == SMALL, -1 - blocks.group, blocks.region)
    may_join[BLOCK_TABLE] &= region[:, None] == region

    def blended(counts: Counts, allowed: np.ndarray) -> Counts:
        table = counts.table()
        if not table.any():
            return counts
        stubs = table.sum(axis=0) + table.sum(axis=1)
        chance = allowed * np.outer(stubs / (allowed @ stubs).clip(min=1), stubs) / 2
        blend = kept * table + (1 - kept) * chance
        return Counts.of(apportion(blend.ravel(), int(table.sum()), rng).reshape(table.shape))

    def loose(layer: Layer) -> Layer:
        return Layer([*map(blended, layer.pairs, may_join), *layer.pairs[LABEL_TABLES:]], layer.arcs)

    return attrs.evolve(census, districts=[*map(loose, census.districts)], bridges=loose(census.bridges))
