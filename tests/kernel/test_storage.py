import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

import graphforge as gf
from graphforge.models.stages import STAGES
from graphforge.registry import registry
from graphforge.testing.subject import content

MODELS = Path(__file__).parents[1] / "models"
SAVED = sorted(MODELS.glob("v*/*.gfm"))
# One folder for each release, written by that release.
RELEASED = sorted(MODELS.glob("[0-9]*/*.gfm"))


@pytest.fixture
def saved(toy, tmp_path):
    gf.fit(toy(), "cl+agm+bmm(components=2)", seed=0).save(tmp_path / "m.gfm")
    return tmp_path / "m.gfm"


def edited(path, change):
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    change(manifest := json.loads(files["model.json"]))
    with zipfile.ZipFile(path, "w") as archive:
        for name, member in (files | {"model.json": json.dumps(manifest)}).items():
            archive.writestr(name, member)
    return path


def test_a_loaded_model_samples_the_same(toy, saved):
    model, loaded = gf.fit(toy(), "cl+agm+bmm(components=2)", seed=0), gf.load(saved)
    assert loaded.summary() == model.summary()
    assert np.array_equal(loaded.sample(1).weights["minutes"], model.sample(1).weights["minutes"])


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
@pytest.mark.parametrize("path", SAVED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_models_saved_by_earlier_releases_open(path):
    if any(registry().find(name).plugin.requires and registry().find(name).problem for name in path.stem.split("+")):
        pytest.skip("needs an optional extra")
    fake = gf.load(path).sample(1)
    assert (fake.n_nodes, list(fake.labels), list(fake.weights)) == (34, ["club"], ["weight"])
    assert fake.n_edges > 0


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
@pytest.mark.parametrize("path", RELEASED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_released_model_opens_with_every_column_and_saves_again(path, tmp_path):
    if any(registry().find(name).problem for name in path.stem.split("+")):
        pytest.skip("needs an optional extra")
    model = gf.load(path)
    fake, facts = model.sample(1), model.summary()
    assert (fake.n_nodes, fake.directed) == (facts["nodes"], facts["directed"])
    assert 0.5 < fake.n_edges / facts["edges"] < 2
    for kind in ("labels", "weights", "features", "edge_labels", "times"):
        assert list(getattr(fake, kind)) == facts.get(kind, [])
    model.save(tmp_path / "again.gfm")
    assert content(gf.load(tmp_path / "again.gfm").sample(1)) == content(fake)


def test_every_built_in_has_a_saved_model():
    covered = {name for path in RELEASED for name in path.stem.split("+")}
    assert {name for kind in STAGES for name in gf.plugins(kind)} <= covered


@pytest.mark.parametrize("share", [0, 0.3, 0.99])
def test_a_truncated_file_is_an_input_error(saved, share):
    whole = saved.read_bytes()
    saved.write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(gf.InputError, match="damaged"):
        gf.load(saved)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m.update(format_version=99), "format version 99"),
        (lambda m: m["parts"]["proposer"].update(name="x", distribution="acme"), "install the distribution acme"),
        (lambda m: m["parts"]["proposer"].update(state_version=9), "state version 9"),
        (lambda m: m["parts"]["proposer"]["states"][0].update({"class": "os.system"}), "damaged"),
    ],
)
def test_a_file_that_cannot_be_honoured_says_why(saved, change, message):
    with pytest.raises(gf.GraphforgeError, match=message):
        gf.load(edited(saved, change))


def test_a_model_saved_by_a_script_opens_once_its_part_is_packaged(saved):
    scripted = edited(saved, lambda m: m["parts"]["proposer"].update(distribution="script"))
    assert gf.load(scripted).sample(1).n_edges


def test_a_shard_folder_written_by_an_earlier_release_opens():
    released = MODELS / "v1" / "er+independent+mean"
    fake, manifest = gf.read(released), json.loads((released / "_manifest.json").read_text())
    assert (fake.n_nodes, fake.n_edges) == (102, manifest["edges"])
    assert (list(fake.labels), list(fake.weights)) == (["club"], ["weight"])


def test_a_released_shard_folder_opens_with_every_kind_of_column():
    fake = gf.read(MODELS / "0.2.0" / "shards")
    assert (fake.n_nodes, fake.n_edges, len(fake.rows)) == (12, 20, 102)
    assert (list(fake.features), list(fake.edge_labels)) == (["age", "score", "words", "embedding"], ["channel"])
    assert (list(fake.labels), list(fake.weights), fake.timed) == (["team", "senior"], ["calls", "minutes"], True)
