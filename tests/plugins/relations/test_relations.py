"""The built-in joiner, judged on the rendered tables with pandas and networkx."""

import warnings
from itertools import combinations

import attrs
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphforge as gf
from graphforge.testing import example_tables
from graphforge_relations.steps import Step
from graphforge_relations.walks import Cycle, Walks, mean_closures


@pytest.fixture(scope="module")
def shop():
    return example_tables(300)


@pytest.fixture(scope="module")
def model(shop):
    return gf.fit(shop, keep=["countries"], seed=0)


def kept_by(frames, schema):
    """Return the rules on keys that some frames keep, in words."""
    kept = set()
    for name, entry in schema["tables"].items():
        frame, links = frames[name], entry["foreign_keys"]
        for link, parent in links.items():
            keys = frames[parent][np.ravel(schema["tables"][parent]["key"])]
            own = frame[link.split(",")].dropna()
            assert {*map(tuple, own.to_numpy().tolist())} <= {*map(tuple, keys.to_numpy().tolist())}, "a key dangles"
            kept |= {f"{name}.{link} is filled"} if len(own) == len(frame) else set()
            arcs = nx.DiGraph(frame[[entry["key"], link]].dropna().to_numpy().tolist()) if parent == name else None
            kept |= (
                {f"{name}.{link} has no cycle"} if arcs is not None and nx.is_directed_acyclic_graph(arcs) else set()
            )
        for group in {*combinations(links, 1), *combinations(links, 2), tuple(links)} - {()}:
            own = frame[",".join(group).split(",")].dropna()
            own = pd.DataFrame(np.sort(own)) if entry["undirected"] and len(group) == 2 else own
            kept |= set() if own.duplicated().any() else {f"{name}.{group} is unique"}
            if len(group) == 2 and links[group[0]] == links[group[1]] and (own.iloc[:, 0] != own.iloc[:, 1]).all():
                kept.add(f"{name}.{group} differ")
        assert not entry["key"] or not frame.duplicated(entry["key"]).any()
    return kept


@pytest.mark.parametrize("scale", [0.3, 1, 4])
def test_a_sample_has_no_impossible_row(shop, model, scale):
    real, fake = shop.to_pandas(), model.sample(1, scale=scale).to_pandas()
    assert kept_by(real, shop.schema) <= kept_by(fake, shop.schema)
    assert fake["countries"].equals(real["countries"])
    for name in real.keys() - {"countries"}:
        assert len(fake[name]) == pytest.approx(scale * len(real[name]), abs=0.5, rel=0.02 * (name in shop.relations))
        assert fake[name].dtypes.equals(real[name].dtypes)
    people, lines = fake["customers"].set_index("id"), fake["lines"]
    assert (fake["orders"]["placed"] >= fake["orders"]["customer"].map(people["joined"])).all()
    referred = people.dropna(subset="referrer")
    assert (referred["joined"] >= referred["referrer"].map(people["joined"])).all()
    assert (lines["price"] == lines["product"].map(fake["products"].set_index("id")["price"])).all()
    assert np.allclose(lines["total"], lines["price"] * lines["quantity"], atol=0.006)
    assert (lines["line"] == lines.groupby("order").cumcount() + 1).all()
    assert set(lines["order"]) == set(fake["orders"]["id"]) and lines["line"].max() == 4
    assert not {*real["customers"]["email"], *real["products"]["id"]} & {*people["email"], *fake["products"]["id"]}


def figures(frames):
    people, bought = (
        frames["customers"].set_index("id"),
        frames["lines"].merge(frames["orders"], left_on="order", right_on="id"),
    )
    friends, orders = frames["friends"], frames["orders"]["customer"].value_counts()
    pairs = {*zip(bought["customer"], bought["product"], strict=True)}
    return np.array(
        [
            np.mean(
                [
                    pair in pairs
                    for pair in zip(frames["reviews"]["customer"], frames["reviews"]["product"], strict=True)
                ]
            ),
            np.mean(friends["customer"].map(people["country"]) == friends["friend"].map(people["country"])),
            orders.reindex(people.index, fill_value=0).corr(people["tier"] == "gold"),
            people.index.isin(frames["cards"]["customer"])[people["tier"] == "gold"].mean(),
        ]
    )


def test_cycles_and_ties_across_tables_carry_over(shop, model):
    real, fake = (
        figures(shop.to_pandas()),
        np.mean([figures(model.sample(seed).to_pandas()) for seed in (1, 2)], axis=0),
    )
    assert np.abs(fake - real)[1:].max() < 0.15
    unsteered = gf.fit(shop, keep=["countries"], joiner="relations(effort=0)", seed=0).sample(1)
    assert real[0] - fake[0] < 0.6 * (real[0] - figures(unsteered.to_pandas())[0])


def test_siblings_are_alike_and_an_account_has_one_owner():
    rng = np.random.default_rng(0)
    account = np.repeat(np.arange(200), rng.integers(1, 5, 200))
    rights = pd.DataFrame(
        {"account": account, "limit": (rng.normal(size=200)[account] + rng.normal(size=len(account)) / 3)}
    )
    rights["role"] = np.where(rights["account"].duplicated(), "guest", "owner")
    model = gf.fit({"accounts": pd.DataFrame({"id": range(200)}), "rights": rights}, seed=0)
    fake = model.sample(1).to_pandas()["rights"]
    assert (fake["role"].eq("owner").groupby(fake["account"]).sum() == 1).all()
    assert "rights: role is 'owner' just once for each account" in model.summary()["rules"]
    real, made = (side.groupby("account")["limit"].var().mean() / side["limit"].var() for side in (rights, fake))
    assert real < 0.15 and made < 0.35


@pytest.mark.parametrize("recipe", ["er", "cl+agm", "tcl", "mkpgm+agm", "agwan", "auto+bmm"])
@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
def test_any_recipe_serves_a_relation(recipe):
    shop = example_tables(60)
    fake = gf.fit(shop, recipe, joiner="relations(effort=0)", seed=0).sample(1).to_pandas()
    assert kept_by(shop.to_pandas(), shop.schema) <= kept_by(fake, shop.schema)
    assert len(fake["reviews"]) == pytest.approx(shop.rows["reviews"].count, rel=0.3)


def test_a_named_recipe_decides_its_relation_and_its_columns(shop):
    fakes = [gf.fit(shop, {"friends": name, "reviews": "auto+mean"}, seed=0).sample(1) for name in ("er", "auto")]
    loose, close = (nx.transitivity(fake.relation("friends").to_networkx()) for fake in fakes)
    assert loose < 0.05 < 0.15 < close and fakes[0].table("reviews")["stars"].unique().to_pylist() == [4]


def test_a_log_is_a_relation_whose_pairs_repeat():
    rng, people = np.random.default_rng(0), pd.DataFrame({"id": range(40)})
    pairs = rng.integers(40, size=(150, 2)).repeat(rng.integers(1, 9, 150), axis=0)
    calls = pd.DataFrame(pairs, columns=["from_person_id", "to_person_id"])
    calls["at"] = np.datetime64("2024-01-01") + rng.integers(10**6, size=len(calls)).astype("m8[s]")
    for recipe in (None, "auto+bursts"):
        fake = gf.fit({"people": people, "calls": calls}, recipe, seed=0).sample(1).to_pandas()["calls"]
        assert len(fake) == pytest.approx(len(calls), rel=0.15)
        assert len(fake.iloc[:, :2].drop_duplicates()) == pytest.approx(
            len(calls.iloc[:, :2].drop_duplicates()), rel=0.1
        )


@pytest.mark.parametrize("recipe", [None, "er"])
@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
def test_a_relation_stays_mutual_or_free_of_cycles(recipe):
    pairs = np.unique(np.sort(np.random.default_rng(0).choice(40, (150, 2))), axis=0)
    pairs, links = pairs[pairs[:, 0] != pairs[:, 1]], {"foreign_keys": {"a": "units", "b": "units"}}
    tables = {"units": pd.DataFrame({"id": range(40)}), "needs": pd.DataFrame(pairs, columns=["a", "b"])}
    tables["near"] = pd.DataFrame(np.vstack([pairs, pairs[:, ::-1]]), columns=["a", "b"])
    tables["near"]["km"] = np.tile(np.arange(len(pairs)), 2)
    real = gf.read(
        tables, schema={"tables": {"units": {"key": "id"}, "needs": links, "near": links | {"undirected": True}}}
    )
    fake = gf.fit(real, recipe, seed=0).sample(1)
    assert nx.is_directed_acyclic_graph(nx.DiGraph(fake.relation("needs").edges.tolist()))
    near = fake.to_pandas()["near"]
    assert len(near.merge(near.rename(columns={"a": "b", "b": "a"}))) == len(near) == len(near.drop_duplicates())
    assert fake.rows["near"].count == pytest.approx(2 * len(pairs), rel=0.2)


@pytest.mark.parametrize("scale", [0.5, 3])
def test_two_ways_that_agree_still_do(scale):
    rng, rows = np.random.default_rng(0), np.arange(300)
    staff = pd.DataFrame({"id": range(80), "ward": np.arange(80) % 8})
    cases = pd.DataFrame({"id": range(40), "ward": rng.integers(8, size=40)})
    notes = pd.DataFrame({"id": rows, "case": rows % 40, "after": pd.array(rows - 40, "Int64")})
    notes["after"] = notes["after"].mask(rows < 40)
    notes["writer"] = cases["ward"].to_numpy()[notes["case"]] + 8 * rng.integers(10, size=300)
    tables = {"wards": pd.DataFrame({"id": range(8), "head": range(8)}), "staff": staff, "cases": cases, "notes": notes}
    links = [
        {"head": "staff"},
        {"ward": "wards"},
        {"ward": "wards"},
        {"case": "cases", "after": "notes", "writer": "staff"},
    ]
    schema = {"tables": {name: {"key": "id", "foreign_keys": own} for name, own in zip(tables, links, strict=True)}}
    fake = gf.fit(gf.read(tables, schema=schema), seed=0).sample(1, scale=scale).to_pandas()
    wards, staff, cases, notes = (fake[name].set_index("id") for name in tables)
    assert (wards["head"].map(staff["ward"]) == wards.index).all()
    assert (notes["writer"].map(staff["ward"]) == notes["case"].map(cases["ward"])).all()
    replies = notes.dropna()
    assert (replies["after"].map(notes["case"]) == replies["case"]).all()
    assert sorted(notes["case"][notes["after"].isna()]) == sorted(cases.index)


def test_a_stated_rule_is_kept(shop):
    with pytest.warns(gf.GraphforgeWarning, match="breaks the rule 'points <= 150' .* row .* of cards"):
        model = gf.fit(shop, joiner="relations(effort=0)", rules="cards: points <= 150", seed=0)
    assert model.sample(1).rows["cards"].numbers["points"].max() <= 150


def test_threads_change_nothing(shop, model):
    first, second = model.sample(1, threads=1), gf.fit(shop, keep=["countries"], seed=0, threads=1).sample(1, threads=2)
    assert all(first.table(name).equals(second.table(name)) for name in shop.rows)


def test_every_class_and_leaf_pools_ten_rows(shop, model):
    state = model.fitted()
    assert min(profile.counts.min() for name, profile in state.profiles.items() if name != "countries") >= 10
    tree = state.contents["orders"].columns["placed"].tree
    assert 1 < sum(split is None for split in tree.splits) <= shop.rows["orders"].count // 10


def test_closures_agree_with_matrix_products():
    rng = np.random.default_rng(0)
    pairs = np.column_stack([np.arange(36) // 3, np.concatenate([rng.choice(9, 3, replace=False) for _ in range(12)])])
    likes = gf.TableRows(36, dict(zip("ab", pairs.T.astype(np.int32), strict=True)), {"a": "users", "b": "films"})
    tables, there = {"users": gf.TableRows(12), "films": gf.TableRows(9), "likes": likes}, Step("likes", "a", "b")
    walks = Walks.of(tables, "likes", "b", [Cycle("a", (there, Step("likes", "b", "a"), there))], {})
    matrix, rows = there.matrix(tables).toarray(), np.arange(36)
    butterflies = matrix @ matrix.T @ matrix - matrix.sum(axis=1)[:, None] - matrix.sum(axis=0) + 1
    found = mean_closures(walks, pairs.astype(np.int32), 1, rows, rows)
    assert found == pytest.approx(np.log1p(butterflies[tuple(pairs.T)]).mean())


def test_a_faulty_joiner_is_blamed(shop, model):
    class Careless:
        def sample(self, request, rng):
            tables = model.fitted().sample(request, rng)
            return tables | {
                "cards": attrs.evolve(tables["cards"], parents={"customer": np.zeros(tables["cards"].count, int)})
            }

    with pytest.raises(gf.PluginError, match=r"faulty sample: .* rows of cards break the rule that no two rows"):
        gf.DatabaseModel(attrs.evolve(model._joined, state=Careless())).sample(1)


def odd_tables(seed):
    """Return a few tables of any size, with up to three foreign keys each, to any table; and their schema."""
    rng = np.random.default_rng(seed)
    sizes = {f"t{number}": int(rng.choice([1, 2, 5, 20, 60, 150])) for number in range(rng.integers(2, 5))}
    frames, schema = {}, {}
    for number, (name, count) in enumerate(sizes.items()):
        parents = rng.choice(list(sizes)[: number + 1 + (rng.random() < 0.2)], rng.integers(number == 1, 4))
        frame, links = pd.DataFrame({"id": range(count)}), {f"k{at}": str(parent) for at, parent in enumerate(parents)}
        for link, parent in links.items():
            values = pd.Series(rng.zipf(1.5, count) % sizes[parent], dtype="Int64")
            if parent == name and rng.random() < 0.7:
                values = pd.Series(rng.integers(-1, np.arange(count)), dtype="Int64").replace(-1, None)
            elif rng.random() < 0.3:
                values = pd.Series(rng.permutation(sizes[parent]), dtype="Int64").reindex(range(count))
            frame[link] = values.mask(rng.random(count) < rng.choice([0, 0, 0.3, 1]))
        frame["when"] = pd.Series(np.datetime64("2020-01-01") + rng.integers(50, size=count)).mask(
            rng.random(count) < 0.1
        )
        frame["amount"], frame["kind"] = rng.poisson(2, count), rng.choice(["a", "b"], count)
        frames[name] = frame.drop(columns=[column for column in ("when", "amount", "kind") if rng.random() < 0.5])
        schema[name] = {"key": "id", "foreign_keys": links}
    return frames, {"tables": schema}


@given(st.integers(0, 10**6), st.sampled_from([0.05, 0.3, 1, 7]))
@settings(max_examples=15)
def test_odd_tables_keep_their_rules_at_any_scale(seed, scale):
    frames, schema = odd_tables(seed)
    real = gf.read(frames, schema=schema)
    with warnings.catch_warnings(action="ignore", category=gf.GraphforgeWarning):
        try:
            fake = gf.fit(real, seed=0).sample(1, scale=scale)
        except gf.InputError as refusal:
            assert scale < 1 and "larger scale" in str(refusal)
            return
    assert kept_by(frames, real.schema) <= kept_by(fake.to_pandas(), real.schema)
