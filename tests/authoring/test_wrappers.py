"""Parts inside parts, written from outside on public names only."""

import json
import zipfile

import attrs
import numpy as np
import pytest
from scipy import sparse

import graphforge as gf

pytestmark = [pytest.mark.filterwarnings("error::graphforge.GraphforgeWarning"), pytest.mark.usefixtures("registered")]


@attrs.frozen
class Wrapper:
    inner: str = "blocks"

    def fit(self, graph, rng):
        return Wrapped(gf.part(self.inner).fit(graph, rng))


@attrs.frozen
class Wrapped:
    inner: object
    more: object = None

    def sample(self, request, rng):
        return self.inner.sample(request, rng)


class Labelling(Wrapper):
    models_labels = True


class Steerable(Wrapped):
    def propose(self, request, rng):
        return self.inner.propose(request, rng)


@pytest.fixture
def registered(scratch_registry):
    gf.register("wrapper", Wrapper)
    gf.register("labelling", Labelling)


def round_trip(model, folder):
    model.save(folder / "m.gfm")
    return gf.load(folder / "m.gfm")


def test_a_wrapper_around_blocks_keeps_its_labels_and_saves(toy, tmp_path):
    model = round_trip(gf.fit(toy(), "labelling+mean", seed=0), tmp_path)
    fake, plain = model.sample(1), gf.fit(toy(), "blocks+mean", seed=0).sample(1)
    assert model.recipe == "labelling+mean"
    assert np.array_equal(fake.edges, plain.edges)
    assert np.array_equal(fake.labels["team"], plain.labels["team"])


def test_labels_are_not_lost_silently(toy):
    with pytest.warns(gf.GraphforgeWarning, match="wrapper wraps blocks, which models labels.*models_labels = True"):
        model = gf.fit(toy(), "wrapper", seed=0)
    with pytest.warns(gf.GraphforgeWarning, match="wrapper returned labels, but independent"):
        model.sample(1)


def test_acceptance_is_not_lost_silently(toy):
    with pytest.warns(gf.GraphforgeWarning, match="wrapper wraps cl, .* hides that from agm: pass propose on"):
        gf.fit(toy(), "wrapper(inner=cl)+agm", seed=0)

    class Open:
        def fit(self, graph, rng):
            return Steerable(gf.part("cl").fit(graph, rng))

    assert gf.fit(toy(), [Open(), "agm"], seed=0).sample(1).diagnostics["agm"]["method"] == "acceptance"
    gf.fit(toy(), "wrapper(inner=cl)", seed=0).sample(1)


def test_a_wrapper_says_what_its_inner_part_holds(toy, capsys):
    gf.fit(toy(), "wrapper(inner=observed)", seed=0)
    assert "wrapper's model holds the real edges" in capsys.readouterr().err


@pytest.mark.parametrize("layout", ["csr_array", "csc_matrix", "coo_array", "lil_matrix", "dok_array", "dia_array"])
def test_a_sparse_matrix_a_graph_and_another_parts_settings_are_saved(toy, tmp_path, layout):
    matrix, model = getattr(sparse, layout)(np.arange(12).reshape(3, 4) % 3), gf.fit(toy(), "labelling", seed=0)
    state = attrs.evolve(model.fitted("proposer"), more=[matrix, toy(), gf.part("er(p=0.5)")])
    back, graph, settings = round_trip(model.replace(proposer=state), tmp_path).fitted("proposer").more
    assert (type(back), back.dtype) == (type(matrix), matrix.dtype)
    assert np.array_equal(back.toarray(), matrix.toarray())
    assert np.array_equal(graph.labels["team"], toy().labels["team"])
    assert settings == gf.part("er(p=0.5)")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"distribution": "acme"}, "m.gfm needs the proposer plugin 'blocks': install the distribution acme"),
        ({"state_version": 99}, "m.gfm holds state version 99 of blocks"),
    ],
)
def test_an_inner_part_is_found_only_through_the_registry(toy, tmp_path, change, message):
    gf.fit(toy(), "labelling", seed=0).save(path := tmp_path / "m.gfm")
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(files["model.json"])
    manifest["parts"]["proposer"]["states"][0]["fields"]["inner"]["part"].update(change)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (files | {"model.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)
    with pytest.raises(gf.PluginError, match=message):
        gf.load(path)


def test_an_inner_state_is_migrated_by_its_own_plugin(toy, tmp_path, monkeypatch):
    gf.fit(toy(), "wrapper(inner=er)", seed=0).save(tmp_path / "m.gfm")
    settings = type(gf.part("er"))
    monkeypatch.setattr(settings, "state_version", 2, raising=False)
    monkeypatch.setattr(settings, "migrate", lambda fields, version: fields | {"n_edges": version}, raising=False)
    assert gf.load(tmp_path / "m.gfm").fitted("proposer").inner.n_edges == 1
