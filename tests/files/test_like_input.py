"""A sample that is written like its input can be read by the code that read the input."""

import csv
import re
import shlex
import uuid
import zipfile
from decimal import Decimal
from pathlib import Path

import attrs
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import graphforge as gf
from graphforge.cli import main
from graphforge.files.likeness.ids import id_form

FOLDER = Path(__file__).with_name("awkward") / "like_input"
N, M = 60, 300
RNG = np.random.default_rng(0)
SOURCES = RNG.integers(N, size=M)
TARGETS = (SOURCES + RNG.integers(1, N, size=M)) % N
ACCOUNTS = np.array([f"ACC-{number}" for number in RNG.choice(np.arange(10**5, 10**6), N, replace=False)])
TEAMS = np.array(["red", "blue", "green"])[np.arange(N) % 3]
LOG = pd.DataFrame(
    {
        "ref": [f"TX{row:05}" for row in range(M)],
        "at": pd.Timestamp("2024-01-01") + pd.to_timedelta(np.sort(RNG.integers(10**6, size=M)), "s"),
        "amount": RNG.integers(1, 2000, M).astype(float),
        "payer": ACCOUNTS[SOURCES],
        "payee": ACCOUNTS[TARGETS],
        "payer_team": TEAMS[SOURCES],
        "payee_team": TEAMS[TARGETS],
        "channel": RNG.choice(["counter", "telephone"], M),
        "memo": [f"secret number {row}" for row in range(M)],
    }
)
ENDS = {"source": "payer", "target": "payee", "directed": True}


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def model_of(real, recipe="er", **options):
    """Fit a model, and pass it through its file."""
    gf.fit(gf.read(real, **options), recipe, seed=0).save("model.gfm")
    return gf.load("model.gfm")


def types(frame):
    return list(frame.dtypes.items())


def test_the_awkward_cases():
    def synth(name, *flags):
        assert main(["synth", str(FOLDER / name), *flags, "--like-input", "-m", "er", "--seed", "1", "-o", name]) == 0

    synth("shape_names.csv", "--time", "at", "--directed", "--edge-label", "channel")
    assert types(pd.read_csv("shape_names.csv")) == types(pd.read_csv(FOLDER / "shape_names.csv"))
    synth("types_vertices.parquet")
    assert types(pd.read_parquet(name := "types_vertices.nodes.parquet")) == types(pd.read_parquet(FOLDER / name))
    synth("ids_prefixed.csv")
    ids, edges = pd.read_csv("ids_prefixed.nodes.csv").id, pd.read_csv("ids_prefixed.csv")
    assert ids.is_unique and ids.str.fullmatch(r"ACC-\d{6}").all()
    assert {*edges.source, *edges.target} <= set(ids)
    assert not set(ids) & set(pd.read_csv(FOLDER / "ids_prefixed.nodes.csv").id)


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
@pytest.mark.parametrize("ending", ["csv", "parquet"])
@pytest.mark.parametrize("name", ["taxis", "delays", "transfers", "routes"])
def test_pandas_reads_a_real_table_and_its_sample_alike(data, name, ending):
    with (data / "logs" / "index.tsv").open() as file:
        row = next(row for row in csv.DictReader(file, delimiter="\t") if row["name"] == name)
    read, reals = getattr(pd, f"read_{ending}"), []
    for file in (data / "logs").glob(f"{name}.*"):
        reals.append(real := file.with_suffix(f".{ending}").name)
        getattr(pd.read_csv(file), f"to_{ending}")(real, index=False)
    flags = ["--source", row["source"], "--target", row["target"], *shlex.split(row["flags"])]
    recipe = "er+mean" + "+marginals" * (name == "routes")
    assert main(["fit", f"{name}.{ending}", *flags, "-m", recipe, "--seed", "1", "-o", "model.gfm"]) == 0
    assert main(["sample", "model.gfm", "--like-input", "--seed", "1", "-o", f"fake-{name}.{ending}"]) == 0
    assert {file.name for file in Path().glob("fake-*")} == {f"fake-{real}" for real in reals}
    for real in reals:
        assert types(read(f"fake-{real}")) == types(read(real))


def test_columns_that_are_not_modelled_are_filled_and_named(capsys):
    fake = model_of(LOG, time="at", **ENDS).sample(1)
    capsys.readouterr()
    edges, nodes = fake.to_pandas(like_input=True)
    assert (types(edges), nodes) == (types(LOG), None)
    assert edges.ref.is_unique and edges.ref.str.fullmatch(r"TX\d{5}").all() and not set(edges.ref) & set(LOG.ref)
    assert set(edges.memo) == set(edges.channel) == {"text"}
    said = capsys.readouterr().err
    assert re.search(r"'channel' is not modelled.*edge_labels=\['channel'\]", said)
    assert re.search(r"'memo' is not modelled, and holds the placeholder 'text'$", said, re.M)


def test_the_columns_of_each_end_are_its_vertex_s():
    fake = model_of(LOG, time="at", **ENDS).sample(1)
    edges, teams = fake.to_pandas(like_input=True)[0], fake.labels["team"][fake.edges[fake.rows.edge]]
    assert np.array_equal(edges[["payer_team", "payee_team"]], teams)
    ends = pd.DataFrame({"id": [*edges.payer, *edges.payee], "team": teams.T.ravel()})
    assert ends.groupby("id").team.nunique().max() == 1


def test_the_model_holds_no_id_and_no_value_of_a_column_that_it_does_not_use():
    model_of(LOG.astype({"payer": "category", "channel": "category"}), time="at", **ENDS)
    with zipfile.ZipFile("model.gfm") as archive:
        content = b"".join(map(archive.read, archive.namelist())).replace(b"\0", b"")
    assert b"payer_team" in content
    assert not [text for text in (*ACCOUNTS, *LOG.ref, "secret", "telephone") if text.encode() in content]


@pytest.mark.parametrize("as_file", [False, True])
def test_every_type_comes_back(as_file):
    real = LOG.drop(columns="ref").assign(
        at=LOG["at"].dt.tz_localize("Europe/Paris"),
        amount=LOG.amount.astype("float32"),
        items=RNG.integers(1, 9, M).astype("int16"),
        fee=[Decimal(int(cents)) / 100 for cents in RNG.integers(101, 999, M)],
        level=pd.Categorical(RNG.choice(["low", "mid", "high"], M), ["low", "mid", "high"], ordered=True),
        urgent=pd.array([None, True, False] * (M // 3), "boolean"),
        branch_id=pd.array([None, 3, 4] * (M // 3), "Int32"),
        source=RNG.choice(["web", "app"], M),
    )
    real = real.set_index(LOG.ref)
    real.to_parquet("real.parquet")
    with pytest.warns(gf.GraphforgeWarning, match="without like_input=True"):
        labels = ["level", "urgent", "source"]
        fake = model_of("real.parquet" if as_file else real, time="at", edge_labels=labels, **ENDS).sample(1)
    gf.write(fake, "fake.parquet", like_input=True)
    for frame in (pd.read_parquet("fake.parquet"), fake.to_pandas(like_input=True)[0]):
        assert (types(frame), frame.index.name) == (types(real), "ref")
    gf.write(fake, "fake.xlsx", like_input=True)
    assert list(pd.read_excel("fake.xlsx")) == pq.read_schema("fake.parquet").names


def test_booleans_and_whole_numbers_with_gaps_keep_their_types_without_the_flag():
    fake = model_of(FOLDER / "types_vertices.parquet").sample(1)
    gf.write(fake, "fake.parquet")
    for nodes in (pd.read_parquet("fake.nodes.parquet"), fake.to_pandas()[1]):
        assert [str(nodes[name].dtype) for name in ("member", "visits", "grade")] == ["bool", "Int64", "Int64"]
        assert nodes.member.tolist() == (fake.labels["member"] == "true").tolist()
        assert nodes.grade.isna().tolist() == (fake.labels["grade"] == "").tolist()


@pytest.mark.parametrize(
    ("name", "header", "row", "like"),
    [
        ("g.csv", "from;to;cost", "{};{};{},5", r"\d+;\d+;\d+,\d+"),
        ("g.csv", "from|to|cost", "{}|{}|{}.0", r"\d+\|\d+\|\d+\.0"),
        ("g.csv", "from\tto\tcost", "{}\t{}\t{}", r"\d+\t\d+\t\d+"),
        ("g.csv", "from,to,cost", '{},{},"$1,{}.50"', r'\d+,\d+,"\$1,\d{3}\.\d\d"'),
        ("g.csv", "from;to;cost", "{};{};1.{},50 €", r'\d+;\d+;"?1\.\d{3},\d\d €"?'),
        ("g.csv", "from,to,cost", "@u{},@u{},{}", r"@u\d+,@u\d+,\d+"),
        ("g.txt", "# FromNodeId\tToNodeId\tcost", "{}\t{}\t{}", r"\d+\t\d+\t\d+"),
        ("g.txt", "", "{} {} {}", r"\d+ \d+ \d+"),
    ],
)
def test_text_is_punctuated_alike(name, header, row, like):
    rows = [row.format(vertex, (vertex + step) % N, 100 + vertex) for vertex in range(N) for step in (1, 7)]
    Path(name).write_text("\n".join(filter(None, [header, *rows])), encoding="utf-8")
    gf.write(model_of(name).sample(1), f"fake-{name}", like_input=True)
    lines = Path(f"fake-{name}").read_text(encoding="utf-8").splitlines()
    assert not header or lines.pop(0) == header
    assert lines and all(re.fullmatch(like, line) for line in lines)


def test_counted_rows_are_repeated_and_mirrored_ones_mirrored():
    pairs = pd.DataFrame({"from": SOURCES, "to": TARGETS})
    fake = model_of(pd.concat([pairs, pairs[:100]], ignore_index=True), directed=True).sample(1)
    edges = fake.to_pandas(like_input=True)[0]
    assert (list(edges), len(edges)) == (["from", "to"], fake.weights["count"].sum())
    both = pd.concat([pairs, pairs.set_axis(["to", "from"], axis=1)]).drop_duplicates(ignore_index=True)
    fake = model_of(both).sample(1)
    rows = set(map(tuple, fake.to_pandas(like_input=True)[0].to_numpy().tolist()))
    assert len(rows) == 2 * fake.n_edges and rows == {row[::-1] for row in rows}


@pytest.mark.parametrize(
    ("ids", "like"),
    [
        ([f"{7 * n:05}" for n in range(N)], r"\d{5}"),
        (list(range(1001, 1001 + N)), r"[1-9]\d{3}"),
        (RNG.integers(10**18, 2**63, N).tolist(), r"[1-8]\d{18}"),
        ([str(uuid.UUID(bytes=RNG.bytes(16), version=4)) for _ in range(N)], r"[0-9a-f]{8}-[0-9a-f]{4}-4[-0-9a-f]{21}"),
        ([f"0x{RNG.bytes(20).hex()}" for _ in range(N)], r"0x[0-9a-f]{40}"),
        ([f"{'CM'[n % 2]}{n**3 + 10**5}" for n in range(N)], r"[CM]\d{6}"),
        (sorted({"".join(RNG.choice(list("ABCDEFGHKLMNPRSTUWXY"), 3)) for _ in range(N)}), r"[A-Z]{3}"),
        ([f"{'ab' * (n % 9)}{chr(97 + n // 9)}@firm.org" for n in range(N)], r"user\d{6}@example\.com"),
        (["Ann Lee", "Bo", "Zoë Smith-Jones", "Cy Young"], r"id-\d{6}"),
    ],
)
def test_new_ids_have_the_form_and_are_not_real(ids, like):
    new = id_form(pa.array(ids)).new(np.arange(2000)).to_pylist()
    assert len(set(new)) == 2000 and not set(new) & set(map(str, ids))
    assert all(re.fullmatch(like, id_) for id_ in new)


def test_ids_grow_longer_only_once_their_form_is_used_up():
    real = {f"u{n:03}" for n in RNG.choice(1000, 300, replace=False)} | {"u1234"}
    form = id_form(pa.array(sorted(real)))
    new = form.new(np.arange(200_000)).to_pylist()
    assert len(set(new)) == len(new) and not set(new) & real
    assert [len(id_) for id_ in new[form.room - 1 : form.room + 1]] == [4, 6]
    assert 250 < form.room < 450  # About 1/e of the thousand, with a standard deviation near 20.
    assert form.new(np.array([150_000, 3, 900])).to_pylist() == [new[150_000], new[3], new[900]]


def test_an_id_keeps_its_zeros_in_a_column_that_had_none():
    rows = [f"{1000 + 97 * source},{37 * target:04}" for source, target in zip(SOURCES, TARGETS, strict=True)]
    Path("real.csv").write_text("\n".join(["from,to", *rows]))
    gf.write(model_of("real.csv", weights=[]).sample(1, scale=5), "fake.csv", like_input=True)
    sources = pd.read_csv("fake.csv", dtype=str)["from"]
    assert sources.str.startswith("0").any() and sources.str.fullmatch(r"\d{4}").all()


def test_a_count_goes_on_as_a_count():
    assert id_form(pa.array(["1", "2", "4", "5"])).new(np.arange(3)).to_pylist() == [1, 2, 3]


def test_no_id_of_any_graph_of_a_population_comes_back():
    ids = np.array([f"p{n}" for n in range(100, 100 + 4 * N)]).reshape(4, N)
    graphs = [gf.read(pd.DataFrame({"from": each[SOURCES], "to": each[TARGETS]}), weights=[]) for each in ids]
    edges = gf.fit(graphs, "er", seed=0).sample(1).to_pandas(like_input=True)[0]
    assert not set(edges.to_numpy().ravel()) & set(ids.ravel())


def test_each_side_keeps_its_own_ids_and_table():
    ratings = pd.DataFrame({"user": SOURCES + 1, "film": [f"F{n + 100}" for n in TARGETS], "stars": 1 + SOURCES % 5})
    films = pd.DataFrame({"film": [f"F{n + 100}" for n in range(N)], "genre": TEAMS})
    fake = model_of(ratings, "blocks+mean", nodes=films, source="user", target="film", bipartite=True).sample(1)
    edges, nodes = fake.to_pandas(like_input=True)
    assert (types(edges), types(nodes)) == (types(ratings), types(films))
    assert edges.user.between(1, fake.n_nodes - len(nodes)).all()
    assert set(edges.film) <= set(nodes.film) and nodes.film.str.fullmatch(r"F\d{3}").all()


def test_shards_are_like_the_input_and_read_back():
    model = model_of(LOG, "er+mean", time="at", **ENDS)
    made = model.write_shards("big", 1, scale=100, shard_edges=10_000, like_input=True)
    edges = pd.read_parquet("big")
    assert made["shards"] > 1 and types(edges) == types(LOG) and edges.ref.is_unique
    assert set(edges.payer) <= set(pd.read_parquet("big/_nodes.pq").id) - set(ACCOUNTS)
    back = gf.read("big")
    assert (back.n_nodes, back.n_edges, list(back.labels)) == (made["nodes"], made["edges"], ["team"])
    with pytest.raises(gf.InputError, match="holds a run with like_input=True"):
        model.write_shards("big", 1, scale=100, shard_edges=10_000)


def test_shards_whose_sides_share_ids_read_back():
    ratings = pd.DataFrame({"user": SOURCES + 1, "film": TARGETS + 1})
    model = model_of(ratings, "blocks", source="user", target="film", bipartite=True, weights=[])
    made, back = model.write_shards("big", 1, like_input=True), gf.read("big")
    assert (back.n_nodes, back.n_edges) == (made["nodes"], made["edges"])


def test_a_note_names_the_flag_only_where_it_would_change_something(capsys):
    plain = pd.DataFrame({"source": SOURCES, "target": TARGETS, "weight": 1.5})
    cases = [(plain, ""), (plain.iloc[:, ::-1], "columns"), (plain.assign(source=SOURCES * 90 + 900), "form of ids")]
    for real, kept in cases:
        gf.write(model_of(real).sample(1), "fake.csv")
        assert re.findall(r"to keep the input's (columns|form of ids)", capsys.readouterr().err) == [kept] * bool(kept)


def test_other_formats_get_the_ids():
    gf.write(model_of(LOG, **ENDS).sample(1), "fake.graphml", like_input=True)
    assert all(re.fullmatch(r"ACC-\d{6}", name) for name in gf.read("fake.graphml").names)


def test_what_cannot_be_like_the_input_is_said(capsys):
    LOG.to_csv("real.csv", index=False)
    flags = ["real.csv", "--source", "payer", "--target", "payee", "-m", "er", "--seed", "1", "-o", "fake.csv"]
    assert main(["synth", *flags]) == main(["synth", *flags, "--like-input"]) == 0
    assert "fake.nodes.csv is not part of the new fake.csv" in capsys.readouterr().err
    with pytest.warns(gf.GraphforgeWarning, match="has no effect"):
        gf.write(attrs.evolve(gf.read("karate"), form=None), "club.csv", like_input=True)
    people = pd.DataFrame({"id": ACCOUNTS, "age": np.arange(N) + 20})
    with pytest.warns(gf.GraphforgeWarning, match="'age' is written as string"):
        model_of(LOG, nodes=people, bins=["age"], **ENDS).sample(1).to_pandas(like_input=True)


def test_a_real_graph_keeps_its_ids_and_gained_columns_come_last():
    real = gf.read(LOG[["amount", "payer", "payee"]].drop_duplicates(["payer", "payee"]), **ENDS)
    gf.write(real.with_weights({"hops": np.ones(real.n_edges), **real.weights}), "copy.csv", like_input=True)
    assert Path("copy.csv").read_text().splitlines()[:2] == [
        "amount,payer,payee,hops",
        f"{LOG.amount[0]},{LOG.payer[0]},{LOG.payee[0]},1.0",
    ]


def test_the_letters_of_two_prefixes_are_not_mixed():
    table = pd.DataFrame(
        {"source": [f"SUP-{n % 20:04}" for n in range(90)], "target": [f"CUS-{n:04}" for n in range(90)]}
    )
    edges, _ = gf.fit(gf.read(table), "er", seed=0).sample(1).to_pandas(like_input=True)
    assert set(edges.source.str[:4]) == {"CUS-"}
