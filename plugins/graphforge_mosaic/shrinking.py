"""Merging a census's blocks for a sample much smaller than the input, so that they keep room for their edges."""

from __future__ import annotations

import attrs
import numpy as np

from graphforge_mosaic.census import Census
from graphforge_mosaic.layers import BLOCK_TABLE, Counts, Layer
from graphforge_mosaic.partition import SMALL


def shrunk(census: Census, scale: float) -> Census:
    """Return the census with each run of about 1 / `scale` neighbouring blocks as one, and with one district."""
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
        blocks=attrs.evolve(blocks, district=np.zeros(len(first), np.int64), **kept),
        classes=attrs.evolve(census.classes, block=new[census.classes.block]),
        labels=labels,
        districts=[merged(sum(census.districts[1:], census.districts[0]))],
        bridges=merged(census.bridges),
    )
