"""How close the default recipe comes to real graphs, and how much of them it gives back, beside others.

Usage: python -m benchmarks.fidelity DATA [structure|columns|trade_off|scaled]

DATA/graphs, DATA/large and DATA/columns hold the graphs and their index.tsv. `trade_off` draws trade-off.png.
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import networkit
import numpy as np
from matplotlib.figure import Figure

import graphforge as gf
from benchmarks.common import distances, mean_and_range, print_table, read_folder, run_experiments, to_networkit
from graphforge.toolkit import simple_edges, skeleton

SEEDS = (0, 1, 2)
LOCAL = ["degree", "clustering", "cores", "transitivity", "assortativity"]
STRUCTURE = [*LOCAL, "hops", "eigenvalues", "modularity", "giant"]
# Small enough for the overlap to be measured many times.
SIX = ("enron", "cora", "email-eu", "school", "airports", "amherst")
Generate = Callable[[gf.Graph, int], gf.Graph]


def recipe(text: str, scale: float = 1) -> Generate:
    return lambda real, seed: gf.fit(real, text, seed=seed).sample(seed, scale=scale)


def peer(generator: Any) -> Generate:
    def generate(real: gf.Graph, seed: int) -> gf.Graph:
        networkit.setSeed(seed, False)
        made = generator.fit(to_networkit(real)).generate()
        return gf.Graph.from_edges(simple_edges(np.array(list(made.iterEdges())), False), made.upperNodeIdBound())

    return generate


LFR = peer(networkit.generators.LFRGenerator)


def plain(graph: gf.Graph) -> gf.Graph:
    return skeleton(graph).with_labels({}).with_weights({})


def score(real: gf.Graph, fake: gf.Graph, evaluators: list[str] = STRUCTURE) -> float:
    """Return the mean distance between the undirected graphs, without labels or weights, which the peers lack."""
    return float(np.mean(list(distances(plain(real), plain(fake), evaluators).values())))


def structure(data: Path) -> None:
    def row(name: str, real: gf.Graph) -> list[Any]:
        scores = [[score(real, make(real, seed)) for seed in SEEDS] for make in (recipe("auto"), LFR)]
        every.append(scores)
        return [name, f"{real.n_edges:,}", *(mean_and_range(found) for found in scores)]

    def rows() -> Iterator[list[Any]]:
        yield from (row(*item) for item in read_folder(data / "graphs").items())
        yield ["mean of these", "", *(mean_and_range(found) for found in np.mean(every, axis=0))]
        yield from (row(*item) for item in read_folder(data / "columns", ["counties"]).items())
        yield from (row(*item) for item in read_folder(data / "large").items())

    every: list[Any] = []
    print_table(["graph", "edges", "auto", "NetworKit LFR"], rows())


def columns(data: Path) -> None:
    """Give the worst distance over a graph's labels, over its weights, and over in- and out-strengths."""
    evaluators = ["label-mixing", "reciprocity", "weights", "strength"]

    def row(name: str, real: gf.Graph) -> list[str]:
        found = [distances(real, recipe("auto")(real, seed), evaluators) for seed in SEEDS]
        return [name, *(mean_and_range([f[e] for f in found]) if e in found[0] else "" for e in evaluators)]

    graphs = read_folder(data / "graphs").items()
    print_table(["graph", *evaluators], (row(name, real) for name, real in graphs if real.labels or real.weights))


def trade_off(data: Path) -> None:
    """Set the score against the overlap, as means over six graphs, and draw it."""
    curve = ["mosaic(effort=4, pool=300)", "mosaic(effort=4, pool=100)", "auto"]
    generators = {text: recipe(text) for text in (*curve, "anneal", "mkpgm+agm")}
    # cl keeps no reciprocity, so on a directed graph it would join too many pairs to be matched.
    generators["cl, exact degrees"] = lambda real, seed: recipe("cl(exact_degrees=true)")(plain(real), seed)
    generators |= {"NetworKit LFR": LFR, "NetworKit Chung-Lu": peer(networkit.generators.ChungLuGenerator)}
    reals, points = [real.with_weights({}) for real in read_folder(data / "graphs", SIX).values()], {}

    def measured(real: gf.Graph, fake: gf.Graph) -> tuple[float, Any]:
        return score(real, fake), gf.compare(plain(real), plain(fake), ["overlap"]).overlap

    def row(name: str) -> list[str]:
        found = np.mean([[measured(real, generators[name](real, seed)) for seed in SEEDS] for real in reals], axis=0)
        points[name] = found.mean(axis=0)
        return [name, mean_and_range(found[:, 0]), mean_and_range(found[:, 1], ".0%")]

    print_table(["generator", "score", "overlap"], map(row, generators))
    draw_trade_off(points, curve)


def draw_trade_off(points: dict[str, Any], curve: list[str]) -> None:
    axes = (figure := Figure((7, 4.2), layout="constrained")).subplots()
    axes.plot(*np.transpose([points[name] for name in curve]) * [[1], [100]], color="#d95f02", linewidth=1)
    for name, (distance, overlap) in points.items():
        colour = "#d95f02" if name in curve else "#5a6575" if name.startswith("NetworKit") else "#1b4f8a"
        text = name.rpartition(" ")[2].rstrip(")") if name in curve else name
        text = "mosaic, the default" if name == "auto" else text
        axes.scatter(distance, 100 * overlap, color=colour, zorder=2)
        offset = (6, -11) if name.startswith("cl") else (6, 4)  # cl lies on top of its peer.
        axes.annotate(text, (distance, 100 * overlap), offset, textcoords="offset points", color=colour, fontsize=9)
    axes.set(xlabel="distance from the real graph (less is closer)", ylabel="% of real edges read back (less is safer)")
    axes.set(xlim=(0, 1.3 * axes.get_xlim()[1]), ylim=(0, 1.05 * axes.get_ylim()[1]))
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig("trade-off.png", dpi=110)


def scaled(data: Path) -> None:
    """Score what does not change with size, at a hundred times the size; and with the least polishing."""

    def row(name: str, real: gf.Graph) -> Iterator[str]:
        yield name
        for make in (recipe("auto", 100), recipe("mosaic", 100)):
            fakes = [make(real, seed) for seed in SEEDS]
            yield mean_and_range([score(real, fake, LOCAL) for fake in fakes])
            yield mean_and_range([distances(real, fake, ["label-mixing"])["label-mixing"] for fake in fakes])

    graphs = read_folder(data / "graphs", ["cora", "lastfm", "email-eu"]).items()
    print_table(["graph", "auto", "its label mixing", "mosaic", "its label mixing"], (row(*item) for item in graphs))


if __name__ == "__main__":
    networkit.setNumberOfThreads(1)
    run_experiments(structure, columns, trade_off, scaled)
