"""The built-ins' extension points, and steering a block model, as the manual shows them."""

import re
import sys
import types
from pathlib import Path

import attrs
import numpy as np
import pytest
from scipy.stats import ks_2samp

import graphforge as gf
from graphforge.testing.subject import content
from graphforge.toolkit import BlockModel, BlockProposal, sample_plan

pytestmark = pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
PAGE = Path(__file__).parents[2] / "docs" / "plugins" / "opening.md"
FAMILY, FINDER, STEERED = re.findall(r"^```python\n(.*?)^```", PAGE.read_text("utf-8"), re.M | re.S)


@pytest.fixture
def lognormal(scratch_registry, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "outside", module := types.ModuleType("outside"))
    exec(FAMILY, vars(module))


@pytest.mark.parametrize("example", [FAMILY, FINDER, STEERED], ids=["family", "finder", "steered"])
def test_the_examples_are_short_and_public(example):
    assert len(example.splitlines()) < 40
    assert all(re.search(r"^graphforge$|\.(toolkit|extending)$", m) for m in re.findall(r"graphforge[\w.]*", example))


@pytest.mark.parametrize(("family", "part"), [("beta", "bmm"), ("gaussian", "gmm"), ("poisson", "poisson")])
def test_a_built_in_family_is_its_part(toy, family, part):
    named, own = (gf.fit(toy(), f"er+{name}", seed=0).sample(1) for name in (f"mixture(family={family})", part))
    assert content(named) == content(own)


def test_an_outside_family_gets_label_pairs_the_grid_saving_and_shards(lognormal, scratch_registry):
    rng, team = np.random.default_rng(0), np.arange(200) % 2
    graph = gf.specify("er(p=0.2)", size=200).sample(1).with_labels({"team": team})
    cents = 5 * np.ceil(rng.lognormal(2 + team[graph.edges].sum(axis=1), 0.5))
    model = gf.fit(graph.with_weights({"cents": cents}), "agwan+mixture(family=lognormal)", seed=0)
    model.save("m.gfm")
    assert content(gf.load("m.gfm").sample(1)) == content(model.sample(1))
    shard = next(model.sample_batches(1, scale=2))
    made, kind = shard.weights["cents"], shard.labels["team"][shard.edges].sum(axis=1)
    assert not (made % 5).any()
    for pair in range(3):
        assert ks_2samp(made[kind == pair], cents[team[graph.edges].sum(axis=1) == pair]).statistic < 0.06
    scratch_registry.entries[:] = [entry for entry in scratch_registry.entries if entry.name != "lognormal"]
    with pytest.raises(gf.GraphforgeError, match="family"):
        gf.load("m.gfm")


def test_the_log_normal_family_fits_enron(lognormal, tidy):
    real = tidy("enron")
    fakes = gf.fit(real, "agwan+mixture(family=lognormal)", seed=0).sample_many(5, 1)
    assert np.mean([ks_2samp(fake.weights["emails"], real.weights["emails"]).statistic for fake in fakes]) < 0.03


@pytest.mark.parametrize(
    ("recipe", "message"),
    [("er+mixture(family=betta)", "did you mean 'beta'"), ("mosaic(communities=clubs)", "did you mean 'club'")],
)
def test_an_unknown_name_is_refused(recipe, message):
    with pytest.raises(gf.InputError, match=message):
        gf.fit(gf.read("karate"), recipe, seed=0)


@pytest.fixture(scope="module")
def quartered():
    """A random graph, with a label that no finder would hit on."""
    return gf.specify("er(p=0.05)", size=200).sample(1).with_labels({"floor": np.arange(200) % 4})


def block_count(model):
    return model.diagnostics["mosaic"]["blocks"]


def test_a_label_or_a_finder_gives_the_communities(quartered, scratch_registry):
    class Halves:
        def find(self, graph, rng):
            return np.where(graph.labels["floor"] < 2, "low", "high")

    gf.register("halves", Halves, kind="communities")
    for name, recorded, blocks in (("floor", "label:floor", 4), ("halves", "halves", 2)):
        model = gf.fit(quartered, f"mosaic(communities={name}, effort=0)", seed=0)
        assert (model.diagnostics["mosaic"]["communities"], block_count(model)) == (recorded, blocks)


def test_communities_too_small_to_pool_are_merged_and_a_faulty_finder_is_named(quartered, scratch_registry):
    class Lonely:
        def find(self, graph, rng):
            return range(graph.n_nodes)

    class Short:
        def find(self, graph, rng):
            return [0]

    gf.register("lonely", Lonely, kind="communities")
    gf.register("short", Short, kind="communities")
    assert block_count(gf.fit(quartered, "mosaic(communities=lonely, effort=0)", seed=0)) <= 200 // 10
    with pytest.raises(gf.PluginError, match=r"Short\.find must give a community for each of 200"):
        gf.fit(quartered, "mosaic(communities=short)", seed=0)


@pytest.mark.parametrize("directed", [False, True])
def test_a_block_proposal_draws_each_pair_with_its_tilted_probability(directed):
    types, classes, rng = np.array([0, 0, 0, 1, 1, 2, 2, 2]), np.arange(8) % 2, np.random.default_rng(0)
    outward, table, tilt = np.array([0.3, 0.5, 0.7]), np.array([[1, 0.4], [0.4, 0.8]]), np.array([[1, 0.5], [0.5, 2]])
    inward, blocks = outward[::-1] if directed else outward, np.array([0, 1, 1])
    proposal = BlockProposal(BlockModel(np.bincount(types), outward, inward, blocks, table, directed), types)
    plain = np.outer(outward[types], inward[types]) * table[np.ix_(blocks[types], blocks[types])] * (1 - np.eye(8))
    wanted = plain * tilt[np.ix_(classes, classes)]
    wanted *= plain.sum() / wanted.sum()
    assert proposal.degrees() == pytest.approx(plain.sum(axis=1) + directed * plain.sum(axis=0))
    acceptance, members = gf.Acceptance(classes, tilt), np.eye(2)[classes]
    assert proposal.expected_pairs(acceptance) == pytest.approx(members.T @ wanted @ members / (2 - directed), 2e-3)
    plan = proposal.plan(acceptance)
    made = sum(gf.Graph(8, sample_plan(plan, rng), directed).to_scipy().toarray() for _ in range(1000)) / 1000
    assert made == pytest.approx(wanted, abs=4 * np.sqrt(0.25 / 1000))


@attrs.frozen
class Whole:
    def fit(self, graph, rng):
        return self

    def sample(self, request, rng):
        return [(0, 1)]


@attrs.frozen
class Unsteered(Whole):
    def plan(self, request, rng):
        return gf.specify("er(p=0.1)", size=9).fitted("proposer").plan(request, rng)


@attrs.frozen
class Ones(Whole):
    kind = "weights"


@pytest.mark.parametrize(
    ("recipe", "advice"),
    [
        ([Whole(), "mean"], r"Whole needs a fitted state whose plan\(request, rng\)"),
        ([Unsteered(), "agm", "mean"], r"Unsteered needs a fitted state whose propose.*toolkit\.BlockProposal"),
        (["er", Ones()], "Ones needs to declare edgewise = True"),
    ],
)
def test_the_refusal_to_shard_tells_an_author_what_is_lacking(recipe, advice):
    with pytest.raises(gf.InputError, match=advice):
        gf.fit(gf.read("karate"), recipe, seed=0).sample_batches(1)
