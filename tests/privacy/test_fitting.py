"""Nothing leaves a private fit but through the curator, and the curator's noise is as large as its ledger says."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import graphforge as gf
from graphforge.cli import main
from graphforge.privacy import curator
from graphforge.privacy.fitting import open_curator
from graphforge.privacy.reading import read_ties
from graphforge.testing import example_graph

pytest.importorskip("opendp")

RECIPE = "er+independent+mean"
DECLARED = ["--nodes", "staff.csv", "--directed", "--epsilon", "1", "--label", "team=red,green,other"]
WEIGHT = ["--weight", "calls=1:50"]
PERSON = ["--unit", "person", "--max-degree", "8"]
TABLES = {"edges": "mail.csv", "nodes": "staff.csv"}
LABELS, WEIGHTS = {"team": ["red", "green", "other"]}, {"calls": (1, 50)}
# For the changes tie, altered, label and person, as the proofs have them for a directed graph.
SENSITIVITY = {
    **{"degrees": (2,), "evenness": (3,), "degree_products": (3,), "triangles": (1,), "clustering": (4,)},
    **{"components": (1,), "mutual": (1, 1), "weights": (2, 4), "mixing": (1,), "damped_mixing": (3, 0, 8)},
    **{"categories": (0, 0, 2, 1), "trimmed_degrees": (0, 0, 0, 9), "trimmed_alike": (0, 0, 0, 8)},
}
IN_STEPS = {"evenness", "degree_products", "triangles", "clustering", "damped_mixing"}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """p40 and p41 have no tie."""
    monkeypatch.chdir(tmp_path)
    graph = example_graph(True)
    rows = [f"p{u},p{v},{w}\n" for (u, v), w in zip(graph.edges, graph.weights["calls"], strict=True)]
    Path("mail.csv").write_text("from,to,calls\n" + "".join(rows))
    teams = [*graph.labels["team"], "red", "red"]
    Path("staff.csv").write_text("id,team\n" + "".join(f"p{v},{team}\n" for v, team in enumerate(teams)))


@pytest.fixture
def seeded_noise(monkeypatch):
    """Stand in for OpenDP, and keep each call's scale and answer."""
    rng, calls = np.random.default_rng(0), []

    def add_noise(counts, scale):
        calls.append((scale, [count + round(rng.laplace(0, scale)) for count in counts]))
        return calls[-1][1]

    monkeypatch.setattr(curator, "add_noise", add_noise)
    return calls


def fit(**arguments):
    public = gf.Public(directed=True, labels=LABELS, weights=WEIGHTS)
    return gf.fit_private("mail.csv", RECIPE, **{"nodes": "staff.csv", "public": public, "epsilon": 1} | arguments)


def insert(name, row):
    header, rest = Path(name).read_bytes().split(b"\n", 1)
    Path(name).write_bytes(header + b"\n" + row + b"\n" + rest)


def relabel():
    Path("staff.csv").write_text(Path("staff.csv").read_text().replace("p40,red", 'p40,"chief, acting'))


def newcomer():
    insert("staff.csv", b"a newcomer,chief")
    insert("mail.csv", b"\n".join(b"a newcomer,p%d,1" % v for v in range(42)))


ODD_ROWS = [b"p40,p41,2.5", b"p41,p40,secret", b'p40,p41,"3', b"p40,p41,\xff\x00,x,y", b"p40,p41", b"p40,ghost,1e999"]


@pytest.mark.parametrize(
    ("command", "change"),
    [
        (["fit", "-o", "out.gfm", *WEIGHT], lambda: insert("mail.csv", b"\n".join(ODD_ROWS))),
        (["synth", "-o", "out.csv", "-m", RECIPE, *WEIGHT], lambda: insert("mail.csv", b"p40,p41,-7")),
        (["fit", "-o", "out.gfm", "-m", RECIPE, *WEIGHT], relabel),
        (["fit", "-o", "out.gfm", "-m", RECIPE, "--public-labels", *WEIGHT], lambda: insert("mail.csv", b"p0,p41,1")),
        (["fit", "-o", "out.gfm", "-m", "er+independent", *PERSON], newcomer),
        (["fit", "-o", "out.gfm", "-m", RECIPE, *WEIGHT], lambda: Path("mail.csv").write_text("from,to,calls\n")),
    ],
)
def test_answers_replayed_on_a_neighbouring_file_give_the_same_everything(
    command, change, seeded_noise, monkeypatch, capfd
):
    def run():
        code = main([*command, "mail.csv", *DECLARED, "--seed", "1"])
        written = {path.name: path.read_bytes() for path in Path().glob("out*")}
        printed = [line for text in capfd.readouterr() for line in text.splitlines()]
        # What is said only while a job is slow is outside the promise.
        return code, written, [line for line in printed if not line.endswith(" s") and "compiling" not in line]

    first = run()
    assert first[0] == 0
    assert first[1]
    assert any("epsilon 1 hides" in line for line in first[2])
    recorded = iter(seeded_noise)

    def replay(counts, scale):
        then, answer = next(recorded)
        assert (scale, len(counts)) == (then, len(answer))
        return answer

    monkeypatch.setattr(curator, "add_noise", replay)
    change()
    assert run() == first
    assert next(recorded, None) is None


@pytest.mark.parametrize("row", [*ODD_ROWS, b'p40,p41,"' + b"9" * 200_000])
def test_a_row_changes_only_its_own_pair(row):
    def others():
        ties = read_ties(**TABLES, public=gf.Public(directed=False, weights=WEIGHTS))
        kept = ~np.isin(ties.pairs, [sorted(f"p{v}" for v in range(42)).index("p40")]).any(axis=1)
        return ties.n_nodes, ties.pairs[kept].tolist(), ties.weights["calls"][kept].tolist()

    before = others()
    insert("mail.csv", row)
    assert others() == before


@pytest.mark.parametrize("form", ["csv", "tsv", "semicolons", "parquet", "frame"])
def test_the_reader_drops_sums_and_clamps(form):
    edges = pd.DataFrame({"source": [1, 1, 2, 3, 3, 9, None], "target": [2, 2, 1, 3, 2, 1, 2]})
    edges["calls"] = [3, 4, 99, 1, None, 1, 1]
    nodes = pd.DataFrame({"id": [3, 2, 1, 1], "team": ["green", "mauve", "red", "green"]})
    if form == "parquet":
        edges.to_parquet("e.parquet")
        edges = "e.parquet"
    elif form != "frame":
        separator = {"csv": ",", "tsv": "\t", "semicolons": ";"}[form]
        edges.astype("Int64").to_csv("e.txt", sep=separator, index=False, encoding="utf-8-sig", lineterminator="\r\n")
        edges = "e.txt"
    ties = read_ties(edges, nodes, gf.Public(directed=True, labels=LABELS, weights=WEIGHTS))
    assert (ties.n_nodes, ties.pairs.tolist(), ties.mutual.tolist()) == (3, [[0, 1], [1, 2]], [True, False])
    assert (ties.weights["calls"].tolist(), ties.codes["team"].tolist()) == ([7, 50, 1], [0, 2, 1])


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"public": gf.Public(directed=True, labels=LABELS, weights=WEIGHTS, public_labels=True), "epsilon": 0.3},
        {"public": gf.Public(directed=True, labels=LABELS), "unit": "person", "max_degree": 8, "epsilon": 4},
    ],
)
def test_the_noise_that_was_added_costs_just_epsilon(arguments, seeded_noise):
    privacy = fit(seed=0, **arguments).privacy
    totals = [Fraction(0)] * 4
    for entry, (scale, _) in zip(privacy.ledger, seeded_noise, strict=True):
        scale /= 2**30 if entry["query"] in IN_STEPS else 1
        assert entry["scale"] == scale
        for change, sensitivity in enumerate(SENSITIVITY[entry["query"]]):
            totals[change] += sensitivity / Fraction(scale)
    hidden = totals[3:] if privacy.unit == "person" else totals[:3]
    assert max(hidden) <= Fraction(privacy.epsilon)
    assert float(hidden[0]) == pytest.approx(privacy.epsilon)


@pytest.mark.parametrize("scale", [8.0, 3.0 * 2**30])
def test_opendp_adds_noise_of_the_scale_asked_for(scale):
    """|Laplace| has a mean and a deviation of one scale. No seed can reach it, so allow seven standard errors."""
    noise = np.array(curator.add_noise([5] * 10_000, scale)) - 5
    assert np.abs(noise).mean() / scale == pytest.approx(1, abs=0.07)
    assert noise.mean() / scale == pytest.approx(0, abs=0.1)


def test_no_seed_repeats_the_noise():
    first, second = (fit(seed=0).privacy.releases[0] for _ in range(2))
    assert not np.array_equal(first, second)


def test_the_curator_refuses_to_overspend_or_to_answer_without_a_proof(seeded_noise):
    keeper, _ = open_curator(TABLES, gf.PublicFacts(directed=True, labels=LABELS, weights=WEIGHTS), 2.0)
    for query, share, arguments, complaint in [
        ("mixing", 0.1, {"name": "team"}, "no bound for a change of one label"),
        ("damped_mixing", 0.4, {"name": "team"}, "overspend epsilon for a change of one label"),
        ("weights", 0.51, {"name": "calls", "cuts": [2]}, "overspend epsilon for a change of one altered"),
        ("edges", 0.1, {}, "unknown query"),
        ("mutual", -1, {}, "above 0"),
        ("mutual", float("nan"), {}, "above 0"),
        ("triangles", 0.1, {"floor": 0.5}, "whole number"),
    ]:
        with pytest.raises(gf.GraphforgeError, match=complaint):
            keeper.ask(query, share, **arguments)
    assert seeded_noise == []
    for _ in range(10):
        keeper.ask("components", 0.1)
    with pytest.raises(gf.PluginError, match="overspend"):
        keeper.ask("components", 1e-6)
    keeper, _ = open_curator(TABLES, gf.PublicFacts(directed=True, unit="person", max_degree=3), 1.0)
    with pytest.raises(gf.PluginError, match="no bound for a change of one person"):
        keeper.ask("triangles", 0.1)


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--time calls", "times cannot"),
        ("--feature age", "features cannot"),
        ("--edge-label kind", "edge labels cannot"),
        ("--bin age", "--bin"),
        ("--no-header", "--no-header"),
        ("--merge count", "--merge"),
        ("--bipartite", "--bipartite"),
        ("--report r.html", "--report"),
        ("--like-input", "--like-input"),
        ("more.csv", "several tables"),
        ("--label site", "--label team=sales,legal,other"),
        ("--label team=a", "twice"),
        ("--weight calls", "--weight emails=1:1000"),
        ("--weight calls=5:1", "--weight emails=1:1000"),
        ("--weight calls=0:inf", "--weight emails=1:1000"),
        ("--weight hours=0:9", "one column named 'hours'"),
        ("--unit person", "--max-degree 128"),
        ("--max-degree 5", "--unit person"),
        ("--unit person --max-degree 5 --public-labels", "who is in the graph"),
        ("--unit person --max-degree 5 --weight calls=1:9", "cannot protect weights"),
        ("--epsilon inf", "finite"),
        ("--epsilon nan", "finite"),
        ("--epsilon 0", "finite"),
        ("-m nothing", "unknown"),
        ("-o staff.csv", "is an input"),
    ],
)
def test_a_refusal_names_its_cause_and_spends_nothing(flags, complaint, seeded_noise, capfd):
    assert main(["synth", "mail.csv", "-o", "out.csv", *DECLARED, *flags.split()]) == 2
    assert complaint in capfd.readouterr().err
    assert seeded_noise == []


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--epsilon 1 --directed", "--nodes staff.csv"),
        ("--epsilon 1 --nodes staff.csv", "--directed or --undirected"),
        ("--public-labels", "needs --epsilon"),
        ("--unit person", "needs --epsilon"),
    ],
)
def test_a_missing_declaration_is_refused_with_an_example(flags, complaint, capfd):
    assert main(["fit", "mail.csv", "-o", "out.gfm", *flags.split()]) == 2
    assert complaint in capfd.readouterr().err


def test_a_first_row_in_place_of_the_header_is_not_quoted():
    Path("mail.csv").write_text("p1,p2,77\n")
    with pytest.raises(gf.InputError, match="needs a header") as refusal:
        fit()
    assert "p1" not in str(refusal.value)


def test_the_ordinary_reader_s_graph_and_times_are_refused():
    public = gf.Public(directed=True, weights={"at": (0, 9)})
    with pytest.raises(gf.InputError, match="another reader"):
        gf.fit_private(example_graph(), nodes="staff.csv", public=public, epsilon=1)
    log = pd.DataFrame({"source": ["p0"], "target": ["p1"], "at": pd.to_datetime(["2024-01-01"])})
    with pytest.raises(gf.InputError, match="holds times"):
        gf.fit_private(log, nodes="staff.csv", public=public, epsilon=1)


def test_without_the_extra_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(curator, "find_spec", lambda name: None)
    with pytest.raises(gf.PluginError, match=r"pip install 'graphforge-synth\[private\]'"):
        fit()


def test_the_model_and_its_shards_state_the_guarantee(seeded_noise, capfd):
    model = fit(seed=0)
    model.save("m.gfm")
    loaded = gf.load("m.gfm")
    assert (loaded.privacy.unit, loaded.privacy.epsilon, loaded.privacy.ledger) == ("tie", 1, model.privacy.ledger)
    assert loaded.privacy.releases[0].tolist() == seeded_noise[0][1]
    loaded.write_shards("shards", seed=1)
    for name in ("m.gfm", "shards"):
        capfd.readouterr()
        assert main(["info", name, "--json"]) == 0
        stated = json.loads(capfd.readouterr().out)["privacy"]
        assert (stated["epsilon"], stated["public"]["labels"], stated["ledger"]) == (1, LABELS, model.privacy.ledger)
        assert main(["info", name]) == 0
        assert "epsilon 1 for one tie" in capfd.readouterr().out


def test_a_part_from_elsewhere_ends_the_guarantee(seeded_noise):
    model, ordinary = fit(seed=0), gf.fit(example_graph(True), RECIPE, seed=0)
    assert ordinary.privacy is None
    assert model.replace(weights=None).privacy.epsilon == 1
    assert ordinary.replace(proposer=model).privacy is None
    for part in (ordinary, ordinary.fitted("proposer"), lambda state: state):
        with pytest.warns(gf.GraphforgeWarning, match="claims no differential privacy"):
            assert model.replace(proposer=part).privacy is None


def test_a_saved_private_model_still_states_its_guarantee():
    privacy = gf.load(Path(__file__).parents[1] / "models" / "0.3.0" / "cl+independent+mean.gfm").privacy
    assert (privacy.unit, privacy.epsilon) == ("tie", 1)
    assert sum(entry["spent"]["tie"] for entry in privacy.ledger) == pytest.approx(1)
