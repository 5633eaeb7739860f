"""Taking models apart, on public names only."""

import attrs
import numpy as np
import pytest

import graphforge as gf

pytestmark = pytest.mark.filterwarnings("error::graphforge.GraphforgeWarning", "ignore:.*(mixture|converge)")


@pytest.fixture(scope="module")
def first(toy):
    return gf.fit(toy(), "cl+agm+connect+mean", seed=0)


@pytest.fixture(scope="module")
def teams(toy):
    """A graph with other columns: an edge weighs 10 within a team, and 1 between two."""
    graph = toy(n=2000, seed=1)
    team = graph.labels["team"]
    within = team[graph.edges[:, 0]] == team[graph.edges[:, 1]]
    return graph.with_labels({"colour": team}).with_weights({"size": np.where(within, 10, 1)})


@pytest.fixture(scope="module")
def second(teams):
    return gf.fit(teams, "er+agm+bmm(components=2)", seed=0)


def saved_sample(model, folder):
    """Return a sample, having checked that the model is the same once saved and loaded."""
    model.save(folder / "m.gfm")
    loaded = gf.load(folder / "m.gfm")
    assert loaded.summary() == model.summary()
    fake, again = model.sample(1), loaded.sample(1)
    for ours, theirs in zip(fake.to_arrow(), again.to_arrow(), strict=True):
        assert ours.equals(theirs)
    return fake


def share_within(graph):
    colour = graph.labels["colour"][graph.edges]
    return colour[:, 0] == colour[:, 1]


def test_one_graphs_structure_with_anothers_labels_and_weights(first, second, teams, tmp_path):
    model = first.replace(correlator=second, weights=second)
    fake, facts = saved_sample(model, tmp_path), model.summary()
    assert facts["recipe"] == "cl+agm+connect+bmm(components=2)"
    assert (facts["nodes"], facts["labels"], facts["weights"]) == (120, ["colour"], ["size"])
    assert facts["diagnostics"] == {"cl": first.diagnostics["cl"]} | {n: second.diagnostics[n] for n in ("agm", "bmm")}
    assert share_within(fake).mean() == pytest.approx(share_within(teams).mean(), abs=0.05)
    assert ((fake.weights["size"] > 5) == share_within(fake)).mean() > 0.9
    assert first.summary()["labels"] == ["team", "senior"]


def test_the_proposer_brings_the_size(first, second, tmp_path):
    fake = saved_sample(first.replace(proposer=second), tmp_path)
    assert (fake.n_nodes, list(fake.labels)) == (2000, ["team", "senior"])


def test_weights_that_followed_other_labels_keep_their_distribution_with_a_warning(first, second, teams, tmp_path):
    with pytest.warns(gf.GraphforgeWarning, match=r"bmm was fitted to the labels \['colour'\].* do not follow"):
        model = first.replace(weights=second)
    assert (saved_sample(model, tmp_path).weights["size"] > 5).mean() == pytest.approx(
        (teams.weights["size"] > 5).mean(), abs=0.06
    )
    fake = model.replace(correlator=second).sample(1)
    assert ((fake.weights["size"] > 5) == share_within(fake)).mean() > 0.9


def test_weights_know_a_label_value_by_name_not_by_code(teams, tmp_path):
    colour = teams.labels["colour"]
    red = teams.with_weights({"size": np.where((colour[teams.edges] == "red").all(axis=1), 10, 1)})
    fewer = gf.fit(teams.with_labels({"colour": np.where(colour == "blue", "green", colour)}), "er+agm", seed=0)
    fake = saved_sample(fewer.replace(weights=gf.fit(red, "er+bmm(components=2)", seed=0)), tmp_path)
    assert ((fake.weights["size"] > 5) == (fake.labels["colour"][fake.edges] == "red").all(axis=1)).mean() > 0.9


def test_an_edited_initiator(toy, tmp_path):
    model = gf.fit(toy(n=128), "kpgm(initiator=[[0.9, 0.5], [0.5, 0.2]])+mean", seed=0)
    initiator = np.full((2, 2), 0.5)
    edited = model.replace(proposer=attrs.evolve(model.fitted("proposer"), initiator=initiator))
    initiator[0, 0] = 1
    assert saved_sample(edited, tmp_path).degrees().std() < model.sample(1).degrees().std() / 2
    assert edited.diagnostics["kpgm"] == {"edited": True}
    assert edited.fitted("proposer").initiator[0, 0] == 0.5


def test_a_state_of_another_part_brings_its_name(first, second, tmp_path):
    model = first.replace(proposer=second.fitted("proposer"), refiner_2=first.fitted("connect"))
    assert model.recipe == "er+agm+connect+connect+mean"
    assert saved_sample(model, tmp_path).n_nodes == model.summary()["nodes"] == 2000


def test_none_removes_a_kind(first, tmp_path):
    model = first.replace(correlator=None, refiner=None, weights=None)
    fake = saved_sample(model, tmp_path)
    assert (model.recipe, dict(fake.labels), dict(fake.weights)) == ("cl", {}, {})


def test_a_specified_model_and_a_population_take_labels(toy, second, tmp_path):
    specified = gf.specify("er(mean_degree=8)", size=300).replace(correlator=second)
    assert list(saved_sample(specified, tmp_path).labels) == ["colour"]
    population = gf.fit([toy(n=100), toy(n=150)], "cl+mean", seed=0).replace(correlator=second)
    saved_sample(population, tmp_path)
    assert {graph.n_nodes for graph in population.sample_many(8, seed=0)} == {100, 150}


def test_a_function_edits_each_state_of_a_population(toy):
    model = gf.fit([toy(n=100), toy(n=150, seed=1)], "blocks+mean", seed=0)
    unchanged = model.replace(proposer=lambda state: attrs.evolve(state))
    for before, after in zip(model.sample_many(6, seed=0), unchanged.sample_many(6, seed=0), strict=True):
        assert np.array_equal(before.edges, after.edges)
    apart = model.replace(proposer=lambda state: attrs.evolve(state, densities=np.diag(state.densities.diagonal())))
    for graph in apart.sample_many(6, seed=0):
        assert np.array_equal(*graph.labels["team"][graph.edges].T)
    with pytest.warns(gf.GraphforgeWarning, match="this one state now stands for them all"):
        model.replace(proposer=model.fitted("proposer"))


def test_slips_are_explained(toy, first, second):
    blocks = gf.fit(toy(), "blocks+mean", seed=0)
    for model, change, message in [
        (first, {"weight": second}, "did you mean 'weights'"),
        (first, {"proposer": None}, "needs a proposer"),
        (first, {"proposer": "er"}, "must be a Model, or a fitted state"),
        (first, {"proposer": first.fitted("weights")}, "the state of a weights part"),
        (first, {"proposer": gf.fit(toy(True), "er", seed=0)}, "is for directed graphs"),
        (first, {"correlator": blocks}, "its labels come from its proposer"),
        (blocks, {"proposer": second}, "would be lost"),
    ]:
        with pytest.raises(gf.InputError, match=message):
            model.replace(**change)


def test_the_arrays_of_built_ins_are_read_only_fitted_or_loaded(first, tmp_path):
    first.save(tmp_path / "m.gfm")
    for model in (first, gf.load(tmp_path / "m.gfm")):
        with pytest.raises(ValueError, match="read-only"):
            model.fitted("connect").histograms[0][0] = 0
