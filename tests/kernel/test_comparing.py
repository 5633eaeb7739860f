import base64
import html
import json
import re

import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge.cli import main

AWKWARD = ["<script>", "$x_1$", "[bold]"]


def drawn_text(page):
    return b"".join(map(base64.b64decode, re.findall(r"base64,([^\"]+)", page))).decode()


@pytest.fixture
def awkward(toy):
    real = toy(n=60)
    return real.with_labels({name: np.resize(AWKWARD, 60) for name in AWKWARD}).with_weights(
        {"$w_1$": real.weights["calls"]}
    )


def test_the_report_keeps_text_as_text_and_shows_outside_evaluators(scratch_registry, awkward, tmp_path):
    gf.register("halves", lambda graph: graph.degrees() / 2, "evaluator")
    model = gf.fit(awkward, "counts+agm+bmm(components=2)", seed=0)
    gf.compare(awkward, list(model.sample_many(2, seed=0))).write_report(tmp_path / "r.html", model)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "http" not in re.sub(r"base64,[^\"]+", "", page)
    assert all(f"<figcaption>{title}" in page for title in ("halves", "label mixing: &lt;script&gt;", "convergence"))
    assert all(f">{html.escape(text)}<" in drawn_text(page) for text in [*AWKWARD, "$w_1$", "fitted model"])


def test_a_notebook_shows_the_page_in_a_frame(awkward):
    [page] = re.fullmatch(
        r'<iframe [^<>]* srcdoc="([^"<>]*)"></iframe>', gf.compare(awkward, awkward)._repr_html_()
    ).groups()
    assert "<h1>A copy of the real graph</h1>" in html.unescape(page)


def test_the_terminal_shows_text_as_typed(awkward, tmp_path, capsys):
    gf.write(awkward.with_weights({"\x1b[31m": awkward.weights["$w_1$"]}), path := str(tmp_path / "real.csv"))
    assert main(["compare", path, path]) == main(["info", path]) == 0
    shown = capsys.readouterr()
    assert all(f"label mixing: {name} " in shown.out for name in AWKWARD)
    assert "$x_1$, <script>, [bold]" in shown.out
    assert "\x1b" not in shown.out + shown.err


def test_many_against_many_as_json(toy, tmp_path, capsys):
    graphs = [toy(seed=seed) for seed in range(5)]
    for number, graph in enumerate(graphs):
        gf.write(graph, tmp_path / f"{number}.csv")
    line = "compare {0}/0.csv {0}/2.csv {0}/3.csv {0}/4.csv --real {0}/1.csv -e degree -e cores --json"
    assert main(line.format(tmp_path).split()) == 0
    facts = json.loads(capsys.readouterr().out)
    assert list(facts["statistics"]) == ["degree", "cores"]
    assert facts["statistics"]["degree"]["distances"][1][2] == gf.compare(graphs[1], graphs[4], ["degree"]).score
    assert facts["sample_scores"][0] == pytest.approx(gf.compare(graphs[:2], graphs[2], ["degree", "cores"]).score)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare real.csv karate --report real.nodes.csv", "would destroy it"),
        ("synth real.csv -m er -o new.csv --report new.csv", "both the sample and the report"),
        ("compare real.csv real.csv -e reciprocity", "does not apply"),
        ("compare real.csv real.csv -e degree,hopps", "did you mean 'hops'"),
    ],
)
def test_a_comparison_that_makes_no_sense_is_refused(toy, tmp_path, monkeypatch, capsys, line, message):
    monkeypatch.chdir(tmp_path)
    gf.write(toy(), "real.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(line.split()) == 2
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_glob_may_bring_the_vertex_files_along(toy, tmp_path, capsys):
    for seed in range(3):
        gf.write(toy(seed=seed), tmp_path / f"{seed}.csv")
    assert main(["compare", *sorted(map(str, tmp_path.iterdir())), "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["sample_scores"]) == 2


def test_a_scaled_sample_is_not_scored_on_what_size_changes(toy):
    fake = gf.fit(toy(), "cl", seed=0).sample(1, scale=10)
    rows = gf.compare(toy(), fake).to_dict()["statistics"]
    assert [name for name, row in rows.items() if not row["scored"]] == ["vertices", "edges", "hops", "eigenvalues"]
    assert gf.compare(toy(), fake, ["hops"]).score == rows["hops"]["distance"]


@pytest.mark.parametrize(
    ("function", "reason"),
    [(lambda: 1 / 0, "ZeroDivisionError"), (lambda: "many", "expected a number"), (lambda: np.nan, "no finite value")],
)
def test_a_faulty_evaluator_is_left_out_and_named(scratch_registry, toy, function, reason):
    gf.register("faulty", function, "evaluator")
    with pytest.warns(gf.GraphforgeWarning, match=f"faulty is left out: .*{reason}"):
        facts = gf.compare(toy(), toy()).to_dict()
    assert (facts["score"], list(facts["left_out"])) == (0, ["faulty"])


def test_an_outside_statistic_does_not_replace_one_of_the_same_name(scratch_registry, toy):
    gf.register("mine", lambda: {"degree": -1}, "evaluator")
    rows = gf.compare(toy(), toy()).to_dict()["statistics"]
    assert (rows["degree"]["real"], rows["degree (mine)"]["real"]) == (toy().degrees().mean(), -1)


class Broken:
    def recipe(self, graphs):
        raise RuntimeError("no recipe")


def test_failing_recipes_do_not_sink_a_ranking(scratch_registry, capsys):
    gf.register("broken", Broken, "preset")
    assert (
        main(["rank", "lesmis", "-m", "nonsense", "-m", "broken", "-m", "er", "-m", "tcl", "--seed", "1", "--json"])
        == 0
    )
    results = json.loads(capsys.readouterr().out)
    assert [result["recipe"] for result in results] == ["tcl", "er", "nonsense", "broken"]
    assert "unknown plugin" in results[2]["error"]
    assert results[3]["error"] == "RuntimeError: no recipe"
    assert main(["rank", "lesmis", "-m", "er", "-e", "degre"]) == 2


def population(seed):
    """Graphs that differ from one another in density and in clustering."""
    return [nx.powerlaw_cluster_graph(150, 2 + kind, 0.25 * kind, seed=10 * seed + kind) for kind in range(4)]


def test_sets_are_compared_as_distributions():
    real = population(0)
    assert gf.compare(real, real[::-1]).score == 0
    honest = gf.compare(real, population(1))
    assert all(gf.compare(real, [member] * 4).score > 3 * honest.score > 0 for member in real)
    assert f"score {honest.score:.3f} between the sets" in str(honest)


def test_the_distance_between_sets_by_hand(scratch_registry):
    gf.register("order", lambda graph: gf.Scalar(graph.n_nodes, span=10), "evaluator")
    real, fake = ([nx.path_graph(n) for n in sizes] for sizes in ([2, 4], [3, 7, 8]))
    across, within_real, within_fake = (1 + 5 + 6 + 1 + 3 + 4) / 6, 2 * 2 / 4, 2 * (4 + 5 + 1) / 9
    assert gf.compare(real, fake, ["order"]).score == pytest.approx((across - (within_real + within_fake) / 2) / 10)
    assert gf.compare(real[0], fake, ["order"]).score == pytest.approx((1 + 5 + 6) / 3 / 10)


class Coverage:
    """The share of the real graphs that no sample comes near in its number of edges."""

    def compare(self, real, synthetic, rng):
        return np.mean([all(abs(fake.n_edges - graph.n_edges) > 20 for fake in synthetic) for graph in real])


def test_an_outside_evaluator_sees_both_sets(scratch_registry, tmp_path):
    gf.register("coverage", Coverage, "evaluator")
    real = population(0)
    assert gf.compare(real, population(1), ["coverage"]).score == 0
    assert gf.compare(real, [real[0]] * 4, ["coverage"]).score == 0.75
    assert gf.measure(real[0], "coverage") == {}
    joined = gf.compare(real, real[:2])
    assert re.search(r"^coverage +0\.500$", str(joined), re.MULTILINE)
    joined.write_report(tmp_path / "r.html")
    assert re.search(r"<td>coverage<td><td>\s*<td[^>]*>0\.500", (tmp_path / "r.html").read_text(encoding="utf-8"))


@pytest.mark.parametrize(("found", "reason"), [([1, 2], "expected a number"), (np.nan, "not a finite number")])
def test_a_faulty_evaluator_of_sets_is_left_out_and_named(scratch_registry, toy, found, reason):
    gf.register("faulty", type("Faulty", (), {"compare": lambda *_: found}), "evaluator")
    with pytest.warns(gf.GraphforgeWarning, match=f"faulty is left out: .*{reason}"):
        assert gf.compare(toy(), toy()).score == 0


def test_a_helper_named_compare_does_not_change_an_evaluator(scratch_registry, toy):
    gf.register("old", type("Old", (), {"measure": lambda *_: 3, "compare": lambda *_: 1 / 0}), "evaluator")
    assert gf.compare(toy(), toy(), ["old"]).to_dict()["statistics"]["old"]["real"] == 3


@pytest.mark.parametrize(
    ("share", "chance", "heading", "words"),
    [
        (0.3, 0.02, "A near twin", "more than shared degrees and communities"),
        (0.44, 0.28, "A close look-alike", "same communities"),
        (0.1, 0.1, "A close look-alike", "little or nothing"),
        (1, 1, "A close look-alike", "degrees alone give this graph away"),
    ],
)
def test_the_verdict_weighs_overlap_beside_fidelity(scratch_registry, toy, share, chance, heading, words):
    gf.register("given", type("Given", (), {"compare": lambda *_: gf.Overlap(share, chance, "<b>")}), "evaluator")
    gf.register("same", lambda: 1, "evaluator")
    comparison = gf.compare(toy(), toy(seed=1), ["same", "given"])
    page = html.unescape(comparison._repr_html_())
    assert f"<h1>{heading}" in page
    assert words in page
    assert "sample (&lt;b&gt;)" in page
    assert all(text in drawn_text(page) for text in (f"this sample: {share:.0%}", f"degrees: {chance:.0%}", "a copy"))
    assert ("a near twin" in str(comparison)) == (heading == "A near twin")


def test_a_ranking_shows_the_overlap(capsys):
    assert main(["rank", "lesmis", "-m", "er", "--seed", "1"]) == 0
    header, row = (re.split(" {2,}", line) for line in capsys.readouterr().out.splitlines())
    [result] = gf.rank(gf.read("lesmis"), ["er"], seed=1)
    assert row[header.index("overlap")] == f"{result['overlap']:.0%}"
    assert row[header.index("by chance")] == f"{result['overlap_by_chance']:.0%}"


def test_a_sample_is_read_in_the_real_layout_unless_graphforge_wrote_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    graph = nx.gnm_random_graph(30, 90, seed=0)
    for name in ("real.txt", "alike.txt"):
        (tmp_path / name).write_text("\n".join(nx.generate_adjlist(graph)), encoding="utf-8")
    gf.write(gf.as_graph(graph).with_weights({"w": np.arange(90) + 1}), "ours.csv")
    assert main(["compare", "real.txt", "alike.txt", "ours.csv", "--layout", "adjacency", "-e", "size", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["statistics"]["edges"]["distances"] == [[0, 0]]


@pytest.mark.filterwarnings("ignore:poisson was fitted to the labels")
def test_the_report_of_a_model_with_borrowed_weights(toy, tmp_path):
    real = toy().with_labels({"floor": np.arange(120) % 2})
    model = gf.fit(real, "er+independent+mean", seed=0).replace(weights=gf.fit(toy(), "er+independent+poisson", seed=0))
    gf.compare(real, model.sample(seed=1), ["weights"]).write_report(tmp_path / "r.html", model)
    assert "<figcaption>histogram: calls" in (tmp_path / "r.html").read_text(encoding="utf-8")
