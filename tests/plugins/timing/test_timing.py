from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import graphforge as gf
from graphforge.testing import example_graph

pytestmark = pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
HOUR, DAY = 3600, 86_400
MONDAY = 1_704_067_200  # 1 January 2024.


def office_log(seed=0):
    """Twelve weeks of a growing office. Of its messages, 40% are answered and 15% go to four people.

    Half of the staff stay for a fortnight only. Mail is sent by day and costs more, at a price set by the pair.
    """
    rng, rows = np.random.default_rng(seed), []
    joins = np.where(np.arange(120) % 2, rng.uniform(0, 70, 120), -1)
    leaves = np.where(joins < 0, 84, joins + 14)
    price = rng.normal(0, 1, (120, 120))
    for day in np.sqrt(rng.random(6000)) * 84:
        source, kind = rng.integers(120), "mail" if rng.random() < 0.7 else "chat"
        present = [v for v in (source + np.arange(1, 13)) % 120 if joins[v] <= day < leaves[v]]
        if int(day) % 7 >= 5 or not joins[source] <= day < leaves[source]:
            continue
        time = MONDAY + int(day) * DAY + int(rng.uniform(*((9, 15) if kind == "mail" else (18, 21))) * HOUR)
        many = rng.random() < 0.15
        for target in rng.choice(present, 4 if many else 1, replace=False):
            answer = [(target, source, time + rng.integers(30, 300))] * (not many and rng.random() < 0.4)
            for u, v, t in [(source, target, time), *answer]:
                size = price[u, v] + 2 * (kind == "mail") + day / 42 + rng.normal(0, 0.4)
                rows.append((u, v, t, kind, round(10 * np.exp(size), 2)))
    return pd.DataFrame(rows, columns=["source", "target", "time", "kind", "amount"])


@pytest.fixture(scope="module")
def real():
    return gf.read(office_log(), directed=True, time="time", edge_labels=["kind"], weights=["amount"])


@pytest.fixture(scope="module")
def model(real):
    return gf.fit(real, "observed+bursts", seed=0)


@pytest.fixture(scope="module")
def fake(model):
    return model.sample(1)


def table(graph):
    return graph.to_pandas()[0]


def habits(graph):
    """The shares of the events that answer one within five minutes, and that are a further copy of a message."""
    events = table(graph)
    pair = events.groupby([np.minimum(events.source, events.target), np.maximum(events.source, events.target)])
    replies = (pair.time.diff() <= 300) & (pair.source.shift() == events.target)
    return np.array([replies.mean(), events.duplicated(["source", "time"]).mean()])


def distances(real, fake):
    found = gf.compare(real, fake, ["events", "activity", "rhythm", "gaps", "temporal-motifs"]).to_dict()
    return {name: row["distance"] for name, row in found["statistics"].items()}


def test_rhythm_growth_counts_and_gaps_are_kept(real, fake):
    found = distances(real, fake)
    assert found.pop("vertex lifetimes (s)") < 0.25 and found.pop("events at a vertex") < 0.15  # Of 120 values.
    assert found["events"] < 0.01 and found["per event: amount"] < 0.02 and found["activity over time"] < 0.04
    assert max(found.values()) < 0.12, found


def test_replies_and_messages_to_many_are_kept_and_the_baseline_has_neither(real, fake):
    baseline = gf.fit(real, "observed+poisson-times", seed=0).sample(1)
    assert habits(fake) == pytest.approx(habits(real), rel=0.3)
    assert (habits(baseline) < 0.1 * habits(real)).all()
    found = distances(real, baseline)
    assert found["events"] < 0.05 and max(found["hour of day"], found["activity over time"]) < 0.05


def test_short_stays_stay_short(fake):
    lifetimes = gf.measure(fake, "gaps")["vertex lifetimes (s)"].values
    assert np.mean(lifetimes < 28 * DAY) == pytest.approx(0.5, abs=0.15)


def test_types_and_amounts_keep_their_ties(real, fake):
    def ties(graph):
        events = table(graph)
        size, mail = np.log(events.amount), events.kind == "mail"
        of_pair = size.groupby([events.source, events.target, events.kind])
        return {
            "share of mail": mail.mean(),
            "mail by day": (events.time[mail] % DAY < 16 * HOUR).mean(),
            "chat by day": (events.time[~mail] % DAY < 16 * HOUR).mean(),
            "amount with type": size.corr(mail),
            "amount with time": size.corr(events.time),
            "amount with pair": size.corr(of_pair.shift()),
        }

    assert ties(fake) == pytest.approx(ties(real), abs=0.1)


def test_a_log_can_lose_its_types(real, model):
    fake = model.replace(edge_labels=None).sample(1)
    assert not fake.edge_labels
    # A pair had an event for each of its types before any repeat, and now has one.
    first_events = len(real.untimed().rows) - real.n_edges
    assert len(fake.rows) == pytest.approx(len(real.rows) - first_events, rel=0.05)


def test_a_fixed_amount_on_a_pair_stays_fixed():
    events = office_log().assign(amount=lambda events: 7 * events.source + events.target + 1)
    fake = gf.fit(gf.read(events, directed=True, time="time", weights=["amount"]), "observed", seed=0).sample(1)
    amounts = table(fake).groupby(["source", "target"]).amount
    assert amounts.nunique()[amounts.size() >= 3].max() == 1


def test_no_real_time_is_held_or_given_back(real, model, fake, tmp_path):
    model.save(tmp_path / "model.gfm")
    again = gf.load(tmp_path / "model.gfm")
    assert table(again.sample(1)).equals(table(fake))
    assert np.isin(fake.rows.times, real.rows.times).mean() < 0.02
    # Whatever moves each event inside its hour leaves the calendar, the only part with dates in it, as it was.
    moved = office_log().assign(time=lambda events: events.time ^ 7)
    calendars = [
        gf.fit(gf.read(events, time="time"), "er+poisson-times", seed=0).fitted("timing").calendar
        for events in (office_log(), moved)
    ]
    assert calendars[0].grid == calendars[1].grid == model.fitted("timing").calendar.grid
    assert np.array_equal(calendars[0].trend, calendars[1].trend)


@pytest.mark.parametrize("duration", [0.3, 2.5])
@pytest.mark.parametrize("timing", ["bursts", "poisson-times"])
def test_duration_changes_the_length_and_not_the_rate_or_rhythm(real, timing, duration):
    times = gf.fit(real, f"observed+{timing}", seed=0).sample(1, duration=duration).rows.times
    assert len(times) == pytest.approx(duration * len(real.rows), rel=0.05)
    assert np.ptp(times) == pytest.approx(duration * np.ptp(real.rows.times), abs=7 * DAY)
    assert np.mean((times - MONDAY) // DAY % 7 >= 5) < 0.02


def test_a_log_too_long_for_its_ticks_is_refused():
    events = office_log().assign(time=lambda events: events.time * 10**9 + 1)
    with pytest.raises(gf.InputError, match="round them"):
        gf.fit(gf.read(events, time="time", weights=[]), "er+poisson-times", seed=0).sample(1, duration=500)


def test_scale_adds_events_in_the_same_weeks_on_any_number_of_threads(real):
    model = gf.fit(gf.read(office_log(), directed=True, time="time", weights=[]), "cl", seed=0)
    one, two = (model.sample(1, scale=40, threads=threads) for threads in (1, 2))
    assert one.n_edges > 2**15 and np.array_equal(one.rows.times, two.rows.times)
    assert len(one.rows) == pytest.approx(40 * len(real.rows), rel=0.01)
    assert distances(real, one)["activity over time"] < 0.04


def test_shards_agree_on_when_each_vertex_is_active():
    real = gf.read(office_log(), directed=True, time="time", weights=[])
    graph = gf.fit(real, "observed", seed=0).sample(1).untimed()
    cast = gf.fit(real, "er", seed=0).fitted("timing").prepare(gf.EdgeStream.of(graph), np.random.default_rng(0))
    middles = []
    for half in (0, 1):
        edges = graph.edges[graph.edges.sum(axis=1) % 2 == half]
        shard = gf.Graph(graph.n_nodes, edges, True).with_rows(gf.Rows(np.arange(len(edges))))
        events = cast.sample(shard, 1.0, np.random.default_rng(half))
        middles.append(pd.Series(events.times).groupby(edges[events.row, 0]).median())
    assert middles[0].corr(middles[1]) > 0.6


def test_a_log_is_written_in_shards(real, tmp_path):
    gf.fit(real, "cl+empirical", seed=0).write_shards(tmp_path / "out", 1, scale=3, duration=2)
    assert len(gf.read(tmp_path / "out").rows) == pytest.approx(6 * len(real.rows), rel=0.05)


@pytest.mark.parametrize(
    ("written", "pattern"),
    [
        (lambda times: (times - MONDAY) // 20 * 20 + 7, r"\d*[02468]7|7"),
        (lambda times: times * 1000, r"170\d{7}000|171\d{7}000"),
        (lambda times: (times - MONDAY) // DAY, r"\d\d?"),
        (lambda times: pd.to_datetime(times, unit="s").dt.strftime("%d/%m/%Y"), r"\d\d/0[1-3]/2024"),
        (lambda times: pd.to_datetime(times, unit="s").dt.strftime("%Y-%m-%dT%H:%M:00Z"), r"2024-.{5}T\d\d:\d\d:00Z"),
    ],
)
def test_times_come_back_in_their_form_and_resolution(written, pattern, tmp_path):
    events = office_log()[["source", "target", "time"]]
    events.assign(time=written(events.time)).to_csv(tmp_path / "log.csv", index=False)
    gf.write(gf.fit(gf.read(tmp_path / "log.csv", time="time"), "er", seed=0).sample(1), tmp_path / "fake.csv")
    times = pd.read_csv(tmp_path / "fake.csv", dtype=str).time
    assert times.str.fullmatch(pattern).all() and times.nunique() > 40


@pytest.mark.parametrize("unit", [1, 60, HOUR])
def test_a_day_is_found_in_plain_numbers(unit):
    events = office_log().assign(time=lambda events: (events.time - MONDAY) // unit)
    times = gf.fit(gf.read(events, time="time", weights=[]), "er", seed=0).sample(1, duration=1.5).rows.times
    assert np.mean(times * unit % DAY < 7 * HOUR) < 0.02


def test_two_mode_logs_stay_two_mode():
    real = gf.read(office_log(), bipartite=True, time="time", weights=[])
    events = table(gf.fit(real, seed=0).sample(1))
    assert not set(events.source) & set(events.target) and len(events) == pytest.approx(len(real.rows), rel=0.02)


@pytest.mark.parametrize("timing", ["bursts", "poisson-times"])
@pytest.mark.parametrize("edges", [[(0, 1)], [(0, 1)] * 3, example_graph(False).edges.tolist() * 2])
def test_a_log_of_one_instant_gives_one_of_that_instant(timing, edges):
    events = pd.DataFrame(edges, columns=["source", "target"]).assign(time="2024-05-06 07:08:09", amount=5)
    made = table(gf.fit(gf.read(events, time="time", weights=["amount"]), f"observed+{timing}", seed=0).sample(1))
    assert len(made) == len(events) and set(made.time) == {"2024-05-06 07:08:09"} and set(made.amount) == {5}


@pytest.mark.parametrize("timing", ["bursts", "poisson-times"])
def test_saved_models_still_open(timing):
    events = table(gf.load(Path(__file__).parents[2] / "models" / "v1" / "columns" / f"er+{timing}.gfm").sample(1))
    assert list(events) == ["source", "target", "time", "kind", "amount"] and set(events.kind) == {"chat", "mail"}
    assert len(events) == pytest.approx(600, rel=0.1) and events.time.between(MONDAY, MONDAY + 85 * DAY).all()
