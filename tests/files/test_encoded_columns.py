"""Amounts with gaps, further times, times of day and dates on vertices come back as they went in."""

import numpy as np
import pandas as pd
import pytest

import graphforge as gf

pytestmark = pytest.mark.filterwarnings("ignore:.*(two-mode|differ only):graphforge.GraphforgeWarning")
COUNT = 40


@pytest.fixture
def log():
    at = pd.Timestamp("2024-03-01 08:00") + pd.to_timedelta(np.arange(COUNT) * 40_003, "s")
    until = pd.Series(at + pd.to_timedelta(np.arange(COUNT) * 61 + 5, "s"))
    return pd.DataFrame(
        {
            "source": np.arange(COUNT) % 7,
            "target": 7 + np.arange(COUNT) % 13,
            "day": at.strftime("%d.%m.%Y"),
            "time": at.strftime("%I:%M:%S %p"),
            "until": until.dt.strftime("%Y-%m-%d %H:%M:%S").where(until.index % 4 > 0),
            "due": (at + pd.Timedelta(days=30)).strftime("%Y%m%d").astype(int),
            "tip": pd.Series(np.arange(COUNT) / 4).where(until.index % 3 > 0),
        }
    )


@pytest.fixture
def people():
    joined = pd.Series(pd.date_range("2019-01-03", periods=20, freq="41D"))
    return pd.DataFrame(
        {
            "id": range(20),
            "joined": joined.dt.strftime("%Y%m%d").astype(int),
            "cohort": joined.dt.strftime("%Y%m").astype(int),
            "left": joined.dt.strftime("%d/%m/%Y").where(joined.index % 2 > 0),
        }
    )


@pytest.mark.parametrize("ending", ["csv", "parquet", "graphml", "json", "gexf", "xlsx"])
def test_a_graph_is_written_as_it_was_read(log, people, tmp_path, ending):
    graph = gf.read(log, nodes=people, time="day", directed=True)
    gf.write(graph, tmp_path / f"g.{ending}")
    back = gf.read(tmp_path / f"g.{ending}", time="day", directed=True)
    for edges, nodes in (graph.to_pandas(), back.to_pandas()):
        for name in ("time", "due", "tip"):
            assert edges[name].astype(object).fillna("").tolist() == log[name].astype(object).fillna("").tolist()
        assert pd.to_datetime(edges.until).dropna().tolist() == pd.to_datetime(log.until).dropna().tolist()
        for name in ("joined", "cohort", "left"):
            assert nodes[name].fillna("").tolist() == people[name].fillna("").tolist()


def test_parts_see_plain_numbers(log):
    graph = gf.read(log, time="day", directed=True)
    assert list(graph.weights) == ["until", "due", "tip", "until missing", "tip missing"]
    assert set(graph.rows.weights["due"]) == {30 * 86_400}
    assert graph.rows.weights["tip missing"].tolist() == log.tip.isna().tolist()
    assert graph.times["day"][1] - graph.times["day"][0] == 40_003


@pytest.mark.parametrize("recipe", ["er+gmm+marginals+poisson-times", "er+bursts"])
def test_any_recipe_gives_them_back_whole_or_in_shards(log, people, tmp_path, recipe):
    gf.fit(gf.read(log, nodes=people, time="day", directed=True), recipe, seed=0).save(tmp_path / "m.gfm")
    model = gf.load(tmp_path / "m.gfm")
    model.write_shards(tmp_path / "shards", 1, scale=20)
    for fake in (model.sample(1, scale=20), gf.read(tmp_path / "shards")):
        edges, nodes = fake.to_pandas()
        assert set(edges) == set(log)
        assert edges.tip.isna().mean() == pytest.approx(0.35, abs=0.12)
        assert (
            (pd.to_datetime(edges.due, format="%Y%m%d") - pd.to_datetime(edges.day, dayfirst=True)).dt.days.eq(30).all()
        )
        assert pd.to_datetime(nodes.joined, format="%Y%m%d").between("2019-01-03", "2021-02-20").all()


def test_many_dates_are_no_label_though_they_repeat():
    nodes = pd.DataFrame({"id": range(90), "left": [f"2020-01-{1 + n % 20:02}" for n in range(90)]})
    graph = gf.read(pd.DataFrame({"source": [0], "target": [1]}), nodes=nodes.assign(cohort=nodes.left.str[:7] + "-01"))
    assert (list(graph.labels), list(graph.encodings.dates)) == (["cohort"], ["left"])


def test_a_lone_gap_is_an_error_in_a_named_weight_and_else_a_warning():
    table = pd.DataFrame({"source": range(9), "target": range(1, 10), "km": [*range(8), None]})
    with pytest.raises(gf.InputError, match="'km' is"):
        gf.read(table, weights=["km"])
    with pytest.warns(gf.GraphforgeWarning, match="'km' is missing"):
        assert gf.read(table).to_pandas()[0].km.isna().sum() == 1


def test_an_impossible_further_time_is_named(log):
    log.loc[5, "until"] = "2024-02-31 10:00:00"
    with pytest.warns(gf.GraphforgeWarning, match="2024-02-31.*no such day"):
        assert "until" not in gf.read(log, time="day").weights


def test_a_duration_is_no_time_of_day(log):
    table = log[["source", "target", "day"]].assign(duration="03:25")
    assert not gf.read(table, time="day").encodings


def test_a_format_of_bare_numbers_gets_no_invented_value(log, tmp_path):
    with pytest.warns(gf.GraphforgeWarning, match="leaves out tip"):
        gf.write(gf.read(log[["source", "target", "tip"]]), tmp_path / "g.mtx")
    assert not gf.read(tmp_path / "g.mtx").weights
