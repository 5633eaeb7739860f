import base64
import json
import re
from collections import Counter

import numpy as np
import pytest

import graphforge as gf
from graphforge.cli import main

SECONDS = gf.TimeForm("time", day=86_400)
MONDAY = 1_704_067_200  # 1 January 2024.


def log(events, directed=True, form=SECONDS):
    events = np.array(events)
    ends = events[:, :2] if directed else np.sort(events[:, :2])
    edges, edge = np.unique(ends, axis=0, return_inverse=True)
    return gf.Graph.from_edges(edges, directed=directed).with_rows(gf.Rows(edge.ravel(), {}, {}, events[:, 2], form))


def random_events(count, n_nodes, times):
    rng = np.random.default_rng(0)
    source = rng.integers(n_nodes, size=count)
    return np.column_stack([source, (source + rng.integers(1, n_nodes, count)) % n_nodes, times]).tolist()


def shares(statistic):
    return {name: share for name, share in zip(statistic.names, statistic.shares, strict=True) if share}


def test_counts_gaps_and_lifetimes_by_hand():
    graph = log([(0, 1, 0), (1, 0, 10), (1, 2, 15), (0, 1, 110)])
    found = gf.measure(graph, "gaps") | gf.measure(graph, "events")
    assert {name: sorted(each.values) for name, each in found.items() if name != "events"} == {
        "gaps on a pair (s)": [10, 100],
        "gaps at a vertex (s)": [5, 10, 10, 95, 100],
        "vertex lifetimes (s)": [0, 110, 110],
        "events on a pair": [1, 3],
        "events at a vertex": [1, 3, 4],
    }


def test_rhythm_follows_the_local_clock():
    form = gf.TimeForm("time", "timestamp", digits=3, day=86_400, zone="-05:00")
    found = gf.measure(log([(0, 1, MONDAY * 1000), (0, 1, (MONDAY + 6 * 3600) * 1000)], form=form), "rhythm")
    assert shares(found["hour of day"]) == {"19": 0.5, "1": 0.5}
    assert shares(found["day of week"]) == {"Sun": 0.5, "Mon": 0.5}
    assert gf.measure(log([(0, 1, 1), (0, 1, 900)], form=gf.TimeForm("step")), "rhythm") == {}


def test_activity_is_compared_by_its_running_sum():
    early, late = (log([(0, 1, 0), (0, 1, at), (1, 0, at), (0, 1, 100)]) for at in (10, 90))
    assert gf.compare(early, late, ["activity"]).score == pytest.approx(0.5)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("name", "length"), [("two", 2), ("three", 3)])
def test_motifs_match_brute_force(directed, name, length):
    events = random_events(400, 5, np.cumsum(np.random.default_rng(1).integers(1, 1500, 400)))
    counts = Counter()
    for vertex in range(5):
        own = [("→" if u == vertex else "←", u + v - vertex, t) for u, v, t in events if vertex in (u, v)]
        for start in range(len(own) - length + 1):
            run = own[start : start + length]
            partners = list(dict.fromkeys(partner for _, partner, _ in run))
            shape = " ".join(arrow * directed + "abc"[partners.index(partner)] for arrow, partner, _ in run)
            counts[shape if run[-1][2] - run[0][2] <= 3600 else "apart"] += 1
    found = gf.measure(log(events, directed), "temporal-motifs")[f"motifs of {name} events"]
    assert shares(found) == pytest.approx({shape: count / counts.total() for shape, count in counts.items()})


@pytest.mark.parametrize("directed", [False, True])
def test_reach_matches_brute_force(directed):
    events = random_events(300, 90, np.sort(np.random.default_rng(2).integers(40, size=300)))
    graph, steps = log(events, directed), events + [(v, u, t) for u, v, t in events] * (not directed)
    expected = []
    for source in sorted({u for u, _, _ in steps}):
        arrival = {source: -1}
        for u, v, t in sorted(steps, key=lambda step: step[2]):
            if arrival.get(u, t) < t:
                arrival.setdefault(v, t)
        expected.append(len(arrival) / graph.n_nodes)
    assert gf.measure(graph, "reach(parts=1)")["reach"].values.tolist() == expected


def test_a_longer_log_is_not_scored_on_its_counts():
    short, long = (log(random_events(count, 12, MONDAY + 900 * np.arange(count))) for count in (200, 600))
    scored = {name: row["scored"] for name, row in gf.compare(short, long).to_dict()["statistics"].items()}
    assert scored["gaps on a pair (s)"] and scored["hops"] and not scored["events on a pair"]


def test_a_log_matches_itself_and_its_report_has_the_charts(tmp_path):
    graph = log(random_events(200, 12, MONDAY + 900 * np.arange(200)))
    comparison = gf.compare(graph, graph, ["activity", "temporal-motifs"])
    comparison.write_report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    pictures = "".join(base64.b64decode(text).decode() for text in re.findall(r"base64,([\w+/=]+)", page))
    assert comparison.score == 0 and "→a ←a" in pictures and "activity over time" in pictures


def test_one_event_can_be_compared():
    assert gf.compare(log([(0, 1, MONDAY)]), log([(0, 1, MONDAY)])).to_dict()["left_out"] == {}


def test_the_command_reads_a_sample_with_the_real_logs_order_of_dates(tmp_path, capsys):
    (tmp_path / "real.csv").write_text("source,target,sent\na,b,01/02/2024\nb,c,13/02/2024\n", encoding="utf-8")
    (tmp_path / "fake.csv").write_text("source,target,sent\na,b,01/02/2024\nb,c,11/02/2024\n", encoding="utf-8")
    assert main(["compare", str(tmp_path / "real.csv"), str(tmp_path / "fake.csv"), "--time", "sent", "--json"]) == 0
    duration = json.loads(capsys.readouterr().out)["statistics"]["duration in days"]
    assert (duration["real"], duration["synthetic"]) == (12, 10)
