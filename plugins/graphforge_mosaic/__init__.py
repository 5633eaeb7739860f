"""Models that hold only figures pooled over many vertices. The default recipe is made of them.

The proposer `mosaic` is in `model`, and the weight model `pooled` in `weights`. Fitting `mosaic` takes a `census`. A
sample is laid out in `plan`: it draws `targets` for its vertices, and each `pattern` then makes edges by `building`,
`polishing` (with `costs` and `shapes`) and `leftovers`. The tiles of a larger sample differ by `redrawing` and `hubs`.
`extending` is public, for adding a finder of communities. These modules share some words:

block
    A small community, or a kind of small component; in a bipartite graph, one side of that.
class
    Alike vertices of one block, of which only moments are kept.
tier, shell
    Vertices of similar degree, and of similar core number.
district, bridge
    A group of communities that is wired on one thread, and an edge between two such groups or between tiles.
layer
    The edges of one district, or all the bridges.
tile
    One repeat of about the input's size, in a larger sample.
patch
    Where a new vertex's partners are sought: its block, or its small component.
stub
    The place for one edge at a vertex. It is free until the edge is made.
senior, peer
    A neighbour that comes earlier by falling core number and degree, and one of at least the same core number.
"""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    return [
        Plugin(
            "mosaic",
            f"{__name__}.model:Mosaic",
            "Keeps most of the structure and the labels, from figures pooled over many vertices",
            good_for=("shards", "two modes"),
        ),
    ]


@hookimpl
def graphforge_extensions() -> list[Plugin]:
    return [Plugin("leiden", f"{__name__}.finders:Leiden", "Communities by modularity, for mosaic", kind="communities")]


@hookimpl
def graphforge_weights() -> list[Plugin]:
    return [
        Plugin(
            "pooled",
            f"{__name__}.weights:Pooled",
            "Weights that keep each vertex's total and suit the labels, from pooled figures",
            good_for=("shards", "companion"),
        )
    ]
