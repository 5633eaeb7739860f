"""Whatever the kernel does for a built-in, it does for an outside part."""

import gzip
import zipfile

import attrs
import numpy as np
import pyarrow as pa
import pytest

import graphforge as gf

pytestmark = pytest.mark.usefixtures("scratch_registry")
TEXT = "Zoë -> Bo\r\nBo -> Cy\r\n"


class Arrows:
    def read(self, path, options):
        lines = [line.split(" -> ") for line in path.read_text(encoding="utf-8").splitlines() if line != "arrows"]
        if faulty := [number for number, line in enumerate(lines, 1) if len(line) != 2]:
            raise gf.InputError(f"{path}, line {faulty[0]}: expected an arrow")
        return gf.Records(str(path), *map(pa.array, zip(*lines, strict=True)))


def write(folder, name, content):
    if name.endswith(".zip"):
        with zipfile.ZipFile(folder / name, "w") as archive:
            archive.writestr(name.removesuffix(".zip"), content)
    else:
        (folder / name).write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
    return folder / name


@pytest.mark.parametrize("packing", ["", ".gz", ".zip"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_an_outside_format_reads_packed_and_encoded_files_as_a_built_in_does(tmp_path, encoding, packing):
    gf.register("arrows", Arrows, kind="format")
    theirs = gf.read(write(tmp_path, f"g.arrows{packing}", TEXT.encode(encoding)))
    ours = gf.read(write(tmp_path, f"g.txt{packing}", TEXT.replace(" -> ", " ").encode(encoding)), header=False)
    assert theirs.names[theirs.edges].tolist() == ours.names[ours.edges].tolist() == [["Zoë", "Bo"], ["Bo", "Cy"]]


def test_an_error_in_a_decoded_copy_names_the_users_file(tmp_path):
    gf.register("arrows", Arrows, kind="format")
    with pytest.raises(gf.InputError) as caught:
        gf.read(path := write(tmp_path, "g.arrows", (TEXT + "Cy").encode("utf-16")))
    assert str(caught.value) == f"{path}, line 3: expected an arrow"


def test_a_format_that_unpacks_or_decodes_by_itself_gets_its_file_as_it_is(tmp_path):
    class Packed:
        def read(self, path, options):
            return gf.Graph.from_edges([(0, int(gzip.decompress(path.read_bytes())))])

    class Wide:
        def read(self, path, options):
            return gf.Graph.from_edges([(0, int(path.read_text("utf-16")))])

    gf.register("packed", Packed, kind="format")
    gf.register("wide", Wide, kind="format")
    assert gf.read(write(tmp_path, "g.packed", gzip.compress(b"7"))).n_nodes == 8
    assert gf.read(write(tmp_path, "g.wide", "17".encode("utf-16"))).n_nodes == 18


def test_an_outside_format_is_known_by_its_signature(tmp_path):
    gf.register("arrows", gf.Plugin("arrows", Arrows, signature="arrows\n"), kind="format")
    assert gf.read(write(tmp_path, "g.dat", f"arrows\n{TEXT}".encode("utf-16"))).n_edges == 2


@attrs.frozen
class Ones:
    edgewise = True

    def fit(self, graph, rng):
        return self

    def sample(self, graph, rng, request):
        return {"weight": np.full(graph.n_edges, 1 if request.shard is None else 10 + request.shard)}


@pytest.mark.parametrize(
    ("preferred", "advice"),
    [("", r"cl\+agm\+pooled can, .*; ones can take the place of pooled"), ("ones", r"cl\+agm\+ones can, ")],
)
def test_an_outside_part_is_suggested_as_a_stand_in_for_shards(monkeypatch, preferred, advice):
    monkeypatch.setenv("GRAPHFORGE_PREFER", preferred)
    gf.register("ones", gf.Plugin("ones", Ones, good_for=("shards",)), kind="weights")
    with pytest.raises(gf.InputError, match=advice):
        gf.fit(gf.read("karate"), "cl+agm+strength", seed=0).sample_batches(1)


def test_an_outside_default_serves_only_when_the_user_prefers_it(monkeypatch):
    gf.register("ones", gf.Plugin("ones", Ones, default=True), kind="weights")
    assert gf.fit(gf.read("karate"), "er", seed=0).recipe == "er+independent+empirical"
    monkeypatch.setenv("GRAPHFORGE_PREFER", "script")
    assert gf.fit(gf.read("karate"), "er", seed=0).recipe == "er+independent+ones"


def test_an_unknown_purpose_is_refused():
    with pytest.raises(gf.InputError, match=r"good_for must be a tuple of some of 'shards'.*got \('shard',\)"):
        gf.register("ones", gf.Plugin("ones", Ones, good_for=("shard",)), kind="weights")


def test_a_part_is_given_the_request_with_its_shard():
    model = gf.fit(gf.read("karate"), ["er", type("Weights", (Ones,), {"kind": "weights"})()], seed=0)
    assert set(model.sample(1).weights["weight"]) == {1}
    shards = list(model.sample_batches(1, scale=400, shard_edges=10_000))
    assert [set(shard.weights["weight"]) for shard in shards] == [{10}, {11}, {12}]


def test_a_part_written_for_the_last_release_finds_the_request_where_it_was():
    seen = []

    def look(graph):
        seen.append(graph.diagnostics["request"].n_nodes)
        return graph

    gf.fit(gf.read("karate"), ["er", gf.as_part(look, "refiner")], seed=0).sample(1, size=50)
    assert seen == [50]


def test_an_outside_vocabulary_names_the_ends_when_it_is_preferred(monkeypatch):
    class German(type(gf.part("english", "vocabulary"))):
        def end_columns(self, names):
            return ["von", "nach"] if "von" in names else []

    gf.register("german", gf.Plugin("german", German, default=True), kind="vocabulary")
    table = pa.table({"nach": ["b", "c"], "von": ["a", "b"]})
    assert gf.read(table).names.tolist() == ["b", "c", "a"]
    monkeypatch.setenv("GRAPHFORGE_PREFER", "german")
    assert gf.read(table).names.tolist() == ["a", "b", "c"]
