"""Generated from the registry, so that a new plugin joins by itself."""

from functools import cache
from itertools import product

import attrs
import pytest

import graphforge as gf
from graphforge.testing import cases, example_graph
from graphforge.toolkit import simple_edges

SLOTS = ("proposer", "correlator", "weights")
KINDS = (*SLOTS, "refiner", "features", "edge_labels", "timing", "evaluator", "format", "refusal", "private", "joiner")
CASES = [case for kind in KINDS for name in gf.plugins(kind) for case in cases(name, kind)]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_conformance(case):
    case.run()


@cache
def fitted(name, kind, directed):
    return gf.fit(example_graph(directed), name if kind == "proposer" else f"er+{name}", seed=0).fitted(kind)


@attrs.frozen
class Prefitted:
    """Hands over a state fitted once, so that the matrix costs only its samples."""

    part: str
    kind: str

    def fit(self, graph, rng):
        return fitted(self.part, self.kind, graph.directed)


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("proposer", gf.plugins("proposer"))
def test_every_combination(proposer, directed):
    real, size = example_graph(directed), 80 if getattr(gf.part(proposer), "fixed_edges", False) else 53
    for names in product([proposer], gf.plugins("correlator"), gf.plugins("weights")):
        fake = gf.fit(real, list(map(Prefitted, names, SLOTS)), seed=0).sample(1, size=size)
        assert (fake.n_nodes, fake.directed, list(fake.labels)) == (size, directed, list(real.labels)), names
        assert 0 < fake.n_edges == len(simple_edges(fake.edges, directed)), names
        assert fake.weights["calls"].dtype.kind == "i", names
        assert fake.weights["minutes"].min() > 0, names
