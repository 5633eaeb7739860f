"""Checks for the kinds outside recipes. Each docstring is the advice shown when the check fails."""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import pyarrow as pa

from graphforge.errors import InputError
from graphforge.evaluation.measuring import compare_sets, measure, sees_both_sides
from graphforge.files.reading import read
from graphforge.files.writing import write
from graphforge.graph import Graph
from graphforge.testing.subject import Subject, content, degenerate_graphs, example_graph, require


def measures_repeat(subject: Subject) -> None:
    """Return a number, an array or a dict of them, and draw any random numbers from the rng argument."""
    for directed in (False, True):
        graph = example_graph(directed)
        first, second = (measure(graph, subject.entry.qualified) for _ in range(2))
        require(content(graph) == content(example_graph(directed)), "measuring changed the graph")
        for name, statistic in first.items():
            gap = statistic.distance(second[name]) - statistic.distance(statistic)
            require(abs(gap) < 1e-9, f"{name} differs between two measurings of one graph")


def measures_degenerate_graphs(subject: Subject) -> None:
    """Give an empty graph, a single edge, a star and a complete graph a value each."""
    for graph in (Graph.from_edges([], 3), *degenerate_graphs().values()):
        measure(graph, subject.entry.qualified)


def comparisons_repeat(subject: Subject) -> None:
    """Return a distance, a Difference or a dict of them, and draw any random numbers from the rng argument."""
    for directed in (False, True):
        graphs = [example_graph(directed, seed=seed) for seed in range(5)]
        before = [content(graph) for graph in graphs]
        first, second = (compare_sets(graphs[:2], graphs[2:], subject.entry.qualified) for _ in range(2))
        require([content(graph) for graph in graphs] == before, "comparing changed a graph")
        require(repr(first) == repr(second), f"one comparison gave {first}, and then {second}")


def a_set_matches_itself(subject: Subject) -> None:
    """A scored distance is 0 between a set and itself. Mark any other figure Difference(..., scored=False)."""
    graphs = [example_graph(False, seed=seed) for seed in range(3)]
    for name, found in compare_sets(graphs, graphs, subject.entry.qualified).items():
        if found.scored:
            require(abs(found.distance) < 1e-6, f"{name} is {found.distance} between a set and itself")


def compares_degenerate_graphs(subject: Subject) -> None:
    """Cope with one graph on a side, and with an empty graph, a single edge, a star and a complete graph."""
    for graph in (Graph.from_edges([], 3), *degenerate_graphs().values()):
        compare_sets([graph], [graph], subject.entry.qualified)
        compare_sets([example_graph(graph.directed)], [graph], subject.entry.qualified)


def _evaluator_suite(subject: Subject) -> list[Callable[[Subject], None]]:
    if sees_both_sides(subject.cls):
        return [comparisons_repeat, a_set_matches_itself, compares_degenerate_graphs]
    return [measures_repeat, measures_degenerate_graphs]


def claims_an_ending(subject: Subject) -> None:
    """Give the Plugin record suffixes=(".ending",), and the class a read or a write method."""
    require(subject.entry.plugin.suffixes, "the format claims no file ending")
    require(hasattr(subject.cls, "read") or hasattr(subject.cls, "write"), "the format neither reads nor writes")


def write_then_read(subject: Subject) -> None:
    """Write isolated vertices too, and read back the edges that were written."""
    for directed in (False, True):
        graph = Graph.from_edges(example_graph(directed).edges, 45, directed)
        with tempfile.TemporaryDirectory() as folder:
            write(graph, path := Path(folder, "graph" + subject.entry.plugin.suffixes[0]))
            back = read(path, directed=directed)
        require(sorted(back.degrees("out")) == sorted(graph.degrees("out")), f"wrote {graph}, and read {back}")


def _format_suite(subject: Subject) -> list[Callable[[Subject], None]]:
    if hasattr(subject.cls, "read") and hasattr(subject.cls, "write"):
        return [claims_an_ending, write_then_read]
    return [claims_an_ending]


def spares_an_edge_list(subject: Subject) -> None:
    """Give the Plugin record a signature, or let check(path, content) pass the files that are not of your kind."""
    require(hasattr(subject.cls, "check"), "the refusal has no check method")
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "edges.txt")).write_text("source target\nann bo\n", encoding="utf-8")
        read(path)


def reads_or_refuses(subject: Subject) -> None:
    """Return Records from edges(cells, options), or raise graphforge.InputError with the reason."""
    tables = [{"from": ["ann", "bo"], "to": ["bo", "cy"], "km": [5, 8]}, {"a": [0, 1], "b": [1, 0]}, {"id": ["ann"]}]
    for table in map(pa.table, tables):
        with suppress(InputError):
            read(table, layout=subject.entry.qualified)


def answers_from_the_header(subject: Subject) -> None:
    """Return only names that the header has, text from thing_named, and False for an unknown meaning."""
    words = subject.cls()
    for names in (["source", "target", "id"], ["", "?"], []):
        ends, key = words.end_columns(names), words.id_column(names)
        require(len(ends) in (0, 2) and {*ends, key} <= {*names, ""}, f"found {ends} and {key!r} among {names}")
    require(isinstance(words.thing_named("user_id"), str), "thing_named returned no text")
    require(not words.means("id", "no such meaning"), "a name has a meaning that does not exist")


SUITES: dict[str, Callable[[Subject], list[Callable[[Subject], None]]]] = {
    "evaluator": _evaluator_suite,
    "format": _format_suite,
    "refusal": lambda subject: [spares_an_edge_list],
    "layout": lambda subject: [reads_or_refuses],
    "vocabulary": lambda subject: [answers_from_the_header],
}
