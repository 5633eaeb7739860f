"""Each check of the conformance suite can fail."""

import itertools
import random

import attrs
import numpy as np
import pytest

import graphforge as gf
from graphforge.cli import main
from graphforge.testing import cases
from graphforge.toolkit import simple_edges

CALLS = itertools.count()


def edges(request, rng):
    return simple_edges(rng.integers(request.n_nodes, size=(int(request.n_edges), 2)), request.directed)


def proposer(**methods):
    sound = {"fit": lambda self, graph, rng: self, "sample": lambda self, request, rng: edges(request, rng)}
    return "proposer", attrs.frozen(type("Faulty", (), sound | methods))


def other(kind, **methods):
    return kind, type("Faulty", (), methods)


def refiner(sample):
    return other("refiner", fit=lambda self, graph, rng: self, sample=sample)


class Opaque:
    n_pieces = 2

    def sample(self, request, rng):
        return edges(request, rng)

    def piece(self, index, rng):
        return np.array([[0, 1]])


FAULTS = {
    "simple output": proposer(sample=lambda self, request, rng: [(0, 1), (0, 1)]),
    "seeds repeat": proposer(sample=lambda self, request, rng: edges(request, np.random.default_rng(next(CALLS)))),
    "seeds differ": proposer(sample=lambda self, request, rng: edges(request, np.random.default_rng(0))),
    "input unchanged": proposer(fit=lambda self, graph, rng: (graph.edges.base.sort(axis=0), self)[1]),
    "global random state untouched": proposer(fit=lambda self, graph, rng: (random.random(), self)[1]),
    "sizes honoured": proposer(sample=lambda self, request, rng: [(0, 1)]),
    "degenerate graphs end": proposer(fit=lambda self, graph, rng: (graph.edges[3], self)[1]),
    "save and load": proposer(fit=lambda self, graph, rng: Opaque()),
    "composes with built ins": proposer(propose=lambda self, request, rng: 1 / 0),
    "populations": proposer(fit_population=lambda self, graphs, rng: None),
    "shards are disjoint": proposer(plan=lambda self, request, rng: Opaque()),
    "runs twice": refiner(lambda self, graph, rng: [(0, 1)] * (2 if graph.n_edges == 1 else 1)),
    "takes any graph": refiner(lambda self, graph, rng: graph.edges[[0, 20]]),
    "measures repeat": other("evaluator", measure=lambda self, graph, rng: next(CALLS)),
    "measures degenerate graphs": other("evaluator", measure=lambda self, graph, rng: graph.edges[0, 0]),
    "comparisons repeat": other("evaluator", compare=lambda self, real, synthetic, rng: next(CALLS)),
    "a set matches itself": other("evaluator", compare=lambda self, real, synthetic, rng: 0.5),
    "compares degenerate graphs": other("evaluator", compare=lambda self, real, synthetic, rng: real[0].edges[0, 0]),
    "claims an ending": other("format"),
    "write then read": other(
        "format", write=lambda self, graph, path: path.touch(), read=lambda self, path, options: gf.read("karate")
    ),
}


@pytest.mark.parametrize("check", FAULTS)
def test_the_check_fails_with_advice(scratch_registry, check):
    kind, cls = FAULTS[check]
    gf.register("faulty", cls, kind)
    [case] = [case for case in cases("faulty") if str(case) == f"faulty: {check}"]
    with pytest.raises(AssertionError, match=r"\. [A-Z].*\.$"):
        case.run()


def test_the_plugin_that_they_are_made_from_is_sound(scratch_registry):
    gf.register("sound", proposer()[1])
    assert len([case.run() for case in cases("sound")]) >= 9


def crash(*_):
    return np.zeros(3).reshape(2, 2)


@pytest.mark.parametrize(
    ("kind", "target"),
    [proposer(fit=crash), proposer(sample=crash), ("refiner", crash), ("weights", crash), ("evaluator", crash)],
)
def test_a_crash_is_shown_once_with_its_file_and_line(scratch_registry, capsys, kind, target):
    gf.register("faulty", target, kind)
    assert main(["plugin", "check", "faulty"]) == 1
    [failure] = [line for line in capsys.readouterr().out.splitlines() if line.startswith("FAIL")]
    assert "ValueError: cannot reshape" in failure
    assert failure.endswith(f"({__file__}, line {crash.__code__.co_firstlineno + 1}, in crash)")


def test_a_faulty_output_is_shown_once(scratch_registry, capsys):
    gf.register("faulty", FAULTS["simple output"][1])
    assert main(["plugin", "check", "faulty"]) == 1
    assert capsys.readouterr().out.count("is repeated") == 1
