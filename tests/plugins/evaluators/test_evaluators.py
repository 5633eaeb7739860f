import base64
import json
import re

import networkx as nx
import numpy as np
import pytest
from scipy.stats import ks_2samp

import graphforge as gf
from graphforge.cli import main


def found(graph, evaluator):
    return {name: getattr(s, "values", s.value) for name, s in gf.measure(graph, evaluator).items()}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("density", [0.04, 0.3])
def test_statistics_agree_with_networkx(directed, density):
    full, rng = nx.gnp_random_graph(40, density, 1, directed), np.random.default_rng(0)
    nx.set_edge_attributes(full, {edge: rng.uniform(1, 9) for edge in full.edges}, "w")
    nx.set_node_attributes(full, {vertex: vertex % 3 for vertex in full}, "k")
    graph, plain = gf.as_graph(full), nx.Graph(full.to_undirected())
    ours = found(graph, "+".join(gf.plugins("evaluator")))
    lengths = [d for _, row in nx.shortest_path_length(plain) for d in row.values() if d]
    matrix, degrees = nx.to_numpy_array(plain), np.array([d for _, d in plain.degree()])
    wanted = {
        "clustering": list(nx.clustering(plain).values()),
        "transitivity": nx.transitivity(plain),
        "cores": [nx.core_number(plain)[vertex] for vertex in plain],
        "assortativity": nx.degree_assortativity_coefficient(plain),
        "giant": max(map(len, nx.connected_components(plain))) / 40,
        "diameter": max(lengths),
        "betweenness": np.array(list(nx.betweenness_centrality(plain, normalized=False).values())) / 800,
        "eigenvalues": np.linalg.eigvalsh(matrix)[::-1][:25],
        "singular values: w": np.linalg.svd(nx.to_numpy_array(full, weight="w"))[1][:25],
        "squares": sum(len(cycle) == 4 for cycle in nx.simple_cycles(plain, 4)),
        "triangles": sum(nx.triangles(plain).values()) / 3,
        "Gini": np.abs(degrees[:, None] - degrees).mean() / 2 / degrees.mean(),
        "weighted clustering: w": list(nx.clustering(full, weight="w").values()),
        "label correlation: k": nx.attribute_assortativity_coefficient(full, "k"),
    }
    if directed:
        wanted |= {"reciprocity": nx.reciprocity(full), "in-strength: w": [d for _, d in full.in_degree(weight="w")]}
    for name, value in wanted.items():
        assert ours[name] == pytest.approx(value, abs=1e-9), name
    assert gf.measure(graph, "hops")["hops"].value == pytest.approx(np.mean(lengths))


def test_ks_agrees_with_scipy():
    a, b = np.random.default_rng(0).poisson([[3], [4]], (2, 200))
    assert gf.Distribution(a).distance(gf.Distribution(b)) == pytest.approx(ks_2samp(a, b).statistic)


@pytest.mark.parametrize("directed", [False, True])
def test_a_renumbered_copy_scores_zero_and_is_flagged(toy, directed):
    real, order = toy(directed), np.random.default_rng(0).permutation(120)
    labels = {name: column[np.argsort(order)] for name, column in real.labels.items()}
    copy = gf.Graph.from_edges(order[real.edges], 120, directed, labels, real.weights)
    facts = gf.compare(real, copy, ["all"]).to_dict()
    assert {name for name, row in facts["statistics"].items() if row["distance"] > 1e-9} <= {"modularity"}
    assert (facts["copied"], facts["is_copy"]) == (1, True)
    other = gf.compare(real, gf.fit(real, "er", seed=0).sample(1), ["ks3d"])
    assert other.copied < 0.1 < other.score


def test_the_report_keeps_text_as_text_and_shows_outside_evaluators(scratch_registry, toy, tmp_path):
    gf.register("halves", lambda graph: graph.degrees() / 2, "evaluator")
    real = toy(n=60).with_labels({"<script>": np.resize(["$x_1$", "[bold]", "<b>"], 60)})
    model = gf.fit(real, "counts+agm", seed=0)
    gf.compare(real, list(model.sample_many(2, seed=0))).write_report(tmp_path / "r.html", model)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "http" not in re.sub(r"base64,[^\"]+", "", page)
    assert all(f"<figcaption>{title}" in page for title in ("halves", "label mixing: &lt;script&gt;", "convergence"))
    images = b"".join(map(base64.b64decode, re.findall(r"base64,([^\"]+)", page)))
    assert all(text in images for text in (b"$x_1$", b"[bold]", b"&lt;b&gt;"))


def test_one_failing_recipe_does_not_sink_a_ranking(capsys):
    assert main(["rank", "lesmis", "-m", "nonsense", "-m", "er", "-m", "tcl", "--seed", "1", "--json"]) == 0
    results = json.loads(capsys.readouterr().out)
    assert [result["recipe"] for result in results] == ["tcl", "er", "nonsense"]
    assert "unknown plugin" in results[2]["error"]
