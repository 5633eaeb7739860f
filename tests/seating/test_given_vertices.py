"""Samples on the user's own vertices."""

import shlex

import attrs
import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

import graphforge as gf
from graphforge.cli import main
from graphforge.toolkit import BlockModel, Classes, sample_plan

pytestmark = pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
TEAMS = np.array(["blue", "green", "red"])


@pytest.fixture(scope="module")
def real():
    """Three teams that keep to themselves, a site that says nothing, and a pay that goes with degree."""
    rng, types = np.random.default_rng(0), np.arange(600) % 6
    weights = np.array([1, 1, 1, 3, 3, 3]) / 20
    model = BlockModel(np.bincount(types), weights, weights, np.arange(6) % 3, 0.2 + 4 * np.eye(3), False)
    graph = gf.Graph(600, sample_plan(model.plan(types), rng))
    pay = np.rint(10 * graph.degrees() + rng.normal(100, 30, 600))
    features = {"pay": pay, "bonus": np.rint(pay * rng.random(600)), "age": rng.integers(20, 60, 600)}
    return graph.with_labels({"team": TEAMS[types % 3], "site": rng.integers(2, size=600)}).with_features(features)


@pytest.fixture(scope="module")
def people(real):
    table = real.to_pandas()[1].sample(frac=1, random_state=0).reset_index(drop=True)
    return table.assign(id=[f"p{number}" for number in range(len(table))])


@pytest.fixture(scope="module")
def blocks(real):
    return gf.fit(real, "blocks", seed=0)


def homophily(graph, name="team"):
    source, target = graph.labels[name][graph.edges].T
    return np.mean(source == target)


@pytest.mark.parametrize("recipe", ["auto", "cl+agm", "agwan", "tcl+agm(by_degree=false)+connect", "mosaic+arrange"])
def test_the_table_comes_back_and_the_edges_suit_it(real, people, recipe):
    fake = gf.fit(real, recipe, seed=0).sample(1, vertices=people)
    pd.testing.assert_frame_equal(fake.to_pandas()[1], people)
    assert homophily(fake) == pytest.approx(homophily(real), abs=0.03)
    assert fake.n_edges == pytest.approx(real.n_edges, rel=0.06)
    for name in ("pay", "age"):
        made, wanted = (spearmanr(graph.features[name], graph.degrees())[0] for graph in (fake, real))
        assert made == pytest.approx(wanted, abs=0.12)


def test_seating_only_renumbers_an_ordinary_sample(real, people):
    model = gf.fit(real.with_features({}), "mosaic(effort=0.1)", seed=0)
    given, ordinary = model.sample(1, vertices=people), model.sample(1)
    assert given.to_igraph().isomorphic(ordinary.to_igraph())
    assert homophily(given) == homophily(ordinary)


@pytest.mark.parametrize("recipe", ["cl+agm", "agwan", "er+arrange", "er+independent"])
def test_parts_that_draw_for_given_labels_take_any_shares(real, recipe):
    table = pd.DataFrame({"id": range(900), "team": ["red"] * 750 + ["blue"] * 150})
    fake = gf.fit(real.with_features({}), recipe, seed=0).sample(1, vertices=table)
    assert fake.diagnostics["seating"]["misplaced"] == 0
    assert np.mean(fake.labels["site"]) == pytest.approx(np.mean(real.labels["site"]), abs=0.06)
    if recipe == "cl+agm":  # The small team keeps its degree, and the odds ratio of mixing stays.
        assert fake.degrees()[750:].mean() == pytest.approx(fake.degrees()[:750].mean(), rel=0.15)
        kinds = np.bincount((fake.labels["team"] == "red")[fake.edges].sum(axis=1))
        assert np.sqrt(kinds[0] * kinds[2]) / (kinds[1] / 2) == pytest.approx(4.2 / 0.2, rel=0.35)


def test_with_other_shares_the_telling_label_is_kept_and_a_warning_says_so(real, people):
    model = gf.fit(real.with_features({}), "mosaic(effort=0.1)", seed=0)
    with pytest.warns(gf.GraphforgeWarning, match="meant for other labels; a recipe with agm"):
        fake = model.sample(1, vertices=people.assign(site=1))
    assert homophily(fake) == pytest.approx(homophily(real), abs=0.03)


def test_a_new_combination_of_labels_takes_the_nearest_class():
    graph = gf.Graph.from_edges([], 4, labels={"team": ["a", "b", "c", "c"], "boss": [0, 0, 0, 1]})
    classes = Classes.of(graph)
    given = graph.with_labels({**graph.label_columns, "boss": gf.Label(np.ones(4, np.int32), np.array([0, 1]))})
    labels = classes.labels(classes.complete(given, np.random.default_rng(0)))
    assert (labels["team"].decode().tolist(), labels["boss"].decode().tolist()) == (list("abcc"), [0, 0, 1, 1])


def test_lacking_columns_are_drawn_to_go_with_the_given(real, people, blocks):
    fake = blocks.sample(1, vertices=people[["id", "pay"]])
    assert (list(fake.labels), list(fake.features)) == (list(real.labels), list(real.features))
    made, wanted = (spearmanr(graph.features["pay"], graph.features["bonus"])[0] for graph in (fake, real))
    assert made == pytest.approx(wanted, abs=0.12)


@pytest.mark.parametrize("reviser", ["rules", "rules(dependence=true)"])
def test_rules_mend_the_drawn_columns_and_leave_the_given(real, people, reviser):
    model = gf.fit(real, f"blocks+{reviser}", seed=0, rules="bonus <= pay")
    low = people[["id", "pay"]].assign(pay=people["pay"] / 3 + 0.25)
    fake = model.sample(1, vertices=low)
    assert np.array_equal(fake.features["pay"], low["pay"])
    assert (fake.features["bonus"] <= fake.features["pay"]).all()
    breaking = people.assign(bonus=people["pay"] + 1, age=[np.nan, *people["age"][1:] + 0.5])
    pd.testing.assert_frame_equal(model.sample(1, vertices=breaking).to_pandas()[1], breaking)


@attrs.frozen
class Vandal:
    kind = "reviser"

    def fit(self, graph, rng):
        return self

    def sample(self, graph, rng):
        labels = {name: np.roll(column, 1) for name, column in graph.labels.items()}
        return graph.with_labels(labels).with_features({name: 0 * column for name, column in graph.features.items()})


def test_no_reviser_can_change_a_given_column(real, people):
    given = people[["id", "team", "pay"]]
    table = gf.fit(real, ["blocks", Vandal()], seed=0).sample(1, vertices=given).to_pandas()[1]
    pd.testing.assert_frame_equal(table[given.columns], given)
    assert not table["bonus"].any()


def test_columns_that_the_model_lacks_keep_their_values_and_types(people, blocks, tmp_path):
    table = people.assign(id=np.arange(600) * 7, name="Zoë <b>", ok=True, seen=pd.Timestamp("2024-03-01 10:00"), x=0.5)
    fake = blocks.sample(1, vertices=table)
    pd.testing.assert_frame_equal(fake.to_pandas()[1], table)
    for ending in ("csv", "parquet", "graphml", "gexf", "xlsx"):
        gf.write(fake, tmp_path / f"fake.{ending}")
    assert "Zoë <b>" in (tmp_path / "fake.nodes.csv").read_text("utf-8")


def test_vectors_are_given_as_lists(real):
    vectors = np.random.default_rng(0).normal(size=(600, 3))
    model = gf.fit(real.with_features({"embedding": vectors}), "blocks", seed=0)
    fake = model.sample(1, vertices=pd.DataFrame({"id": range(100), "embedding": list(vectors[:100])}))
    assert np.array_equal(fake.features["embedding"], vectors[:100])
    with pytest.raises(gf.InputError, match="needs a list of 3 numbers"):
        model.sample(1, vertices=pd.DataFrame({"id": range(100), "embedding": 1.0}))


def test_the_command_writes_like_the_input_with_bins_and_dates(real, people, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    staff = people.rename(columns={"id": "person"})[["team", "person", "age"]]
    staff["hired"] = [f"{13 + row % 15}/0{1 + row % 9}/20{10 + row % 13}" for row in range(600)]
    staff.to_csv("staff.csv", index=False)
    pd.DataFrame(staff["person"].to_numpy()[real.edges], columns=["from", "to"]).to_csv("mail.csv", index=False)
    given = staff[:200].assign(person="new" + staff["person"], age=staff["age"] + 10)
    given.to_csv("people.csv", index=False)
    reading = "--nodes staff.csv --label team --bin age --feature hired"
    assert main(shlex.split(f"fit mail.csv {reading} -m blocks+rules --seed 0 -o m.gfm")) == 0
    assert main(shlex.split("sample m.gfm --vertices people.csv --like-input --count 2 -o fake.csv")) == 0
    assert (tmp_path / "fake-2.nodes.csv").read_text() == (tmp_path / "people.csv").read_text()
    edges = pd.read_csv("fake-2.csv")
    assert list(edges) == ["from", "to"]
    assert set(edges.to_numpy().ravel()) <= set(given["person"])
    assert main(shlex.split("sample m.gfm --vertices people.csv -o people.csv")) != 0
    assert main(shlex.split("sample m.gfm --vertices people.csv --shards -o folder")) != 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,team\na,red\nb,gren\n", r"people.csv, line 3: unknown value of 'team' 'gren'; did you mean 'green'"),
        ("id,team\na,red\nb,red\na,red\n", r"people.csv, line 4: the vertex 'a' is listed twice, first at line 2"),
        ("id,team\na,red\n,red\n", r"line 3: the id is empty"),
        ("id,pay\na,1\nb,much\n", r"'pay' is 'much' for the vertex 'b'"),
        ("id,Team\na,red\n", "calls the column 'Team' 'team'"),
        ("id,team\n", "no vertices"),
    ],
)
def test_a_faulty_table_is_refused_by_its_line(blocks, tmp_path, text, message):
    (tmp_path / "people.csv").write_text(text)
    with pytest.raises(gf.InputError, match=message):
        blocks.sample(1, vertices=tmp_path / "people.csv")


@pytest.mark.parametrize("recipe", ["mosaic(effort=0.1)", "agwan", "cl+agm"])
def test_a_two_mode_log_keeps_its_sides_at_other_shares(recipe):
    rng = np.random.default_rng(0)
    log = pd.DataFrame(
        {name: rng.integers(most, size=900) for name, most in (("user", 100), ("item", 40), ("t", 9999))}
    )
    real = gf.read(log, source="user", target="item", time="t", bipartite=True, directed=True)
    model, table = gf.fit(real, recipe, seed=0), pd.DataFrame({"id": range(200), "side": [1, 2] * 100})
    fake = model.sample(1, vertices=table)
    assert (fake.labels["side"][fake.edges] == [1, 2]).all()
    if recipe != "cl+agm":  # The sources and sinks of cl stay at the input's shares.
        assert np.mean(fake.degrees() > 0) > 0.95
    with pytest.raises(gf.InputError, match="give a column 'side'"):
        model.sample(1, vertices=table[["id"]])


def test_the_table_sets_the_size(blocks, people):
    with pytest.raises(gf.InputError, match="600 given vertices set the size"):
        blocks.sample(1, vertices=people, scale=2)


@pytest.mark.parametrize("name", ["cora", "school"])
@pytest.mark.parametrize("recipe", ["mosaic", "cl+agm+bmm", "agwan"])
def test_real_tables_keep_their_label_mixing(tidy, name, recipe):
    real = tidy(name)
    table = real.to_pandas()[1].sample(frac=1, random_state=0).reset_index(drop=True)
    fake = gf.fit(real.with_weights({}), recipe, seed=0).sample(1, vertices=table)
    for label in real.labels:
        pairs = (pd.DataFrame(np.sort(g.labels[label][g.edges])).value_counts(normalize=True) for g in (real, fake))
        assert next(pairs).sub(next(pairs), fill_value=0).abs().sum() / 2 < 0.05


def test_labels_that_single_vertices_out_get_a_warning(toy):
    real = toy(n=40).with_labels({"age": np.arange(40) % 30})
    people = pd.DataFrame({"id": range(40), "age": real.labels["age"]})
    with pytest.warns(gf.GraphforgeWarning, match="50% of the given vertices have labels that no other has"):
        gf.fit(real, "blocks+mean", seed=0).sample(1, vertices=people)
