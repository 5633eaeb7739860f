import types

import igraph
import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")


def entry_point(load, distribution="acme"):
    return types.SimpleNamespace(name="thing", dist=types.SimpleNamespace(name=distribution), load=load)


def announcing(name="thing", target="graphforge_er.model:ErdosRenyi", hook="graphforge_proposers", **more):
    module = types.ModuleType("acme")
    setattr(module, hook, gf.hookimpl(lambda: [gf.Plugin(name, target, **more)]))
    return lambda: module


@pytest.mark.parametrize(
    ("load", "cause"),
    [
        (lambda: 1 / 0, "ZeroDivisionError"),
        (announcing(hook="graphforge_proposer"), "did you mean 'graphforge_proposers'"),
        (announcing(target="acme.Thing"), "must be written 'module:Class'"),
        (announcing(api_version=99), "API version 99"),
    ],
)
def test_a_broken_plugin_is_listed_and_harms_nothing(scratch_registry, capsys, toy, load, cause):
    scratch_registry.collect(entry_point(load))
    assert main(["list"]) == 0
    assert any("[acme]" in line and cause in line for line in capsys.readouterr().out.splitlines())
    assert gf.fit(toy(), "cl", seed=0).sample(1).n_edges
    with pytest.raises(gf.PluginError, match=cause):
        gf.fit(toy(), "thing")


def test_a_hook_without_its_decorator_is_pointed_out(scratch_registry):
    module = announcing()()
    module.graphforge_weights = lambda: [gf.Plugin("heavy", "acme:Heavy")]
    scratch_registry.collect(entry_point(lambda: module))
    assert type(gf.part("thing")).__name__ == "ErdosRenyi"
    with pytest.raises(gf.InputError, match="graphforge_weights lacks the decorator @hookimpl"):
        gf.part("heavy")


def test_a_name_in_use_is_resolved_by_qualifying(scratch_registry, capsys):
    for name, distribution in (("cl", "acme"), ("twin", "acme"), ("twin", "zenith")):
        scratch_registry.collect(entry_point(announcing(name), distribution))
    assert [type(gf.part(name)).__name__ for name in ("cl", "acme:cl")] == ["ChungLu", "ErdosRenyi"]
    with pytest.raises(gf.PluginError, match="acme:twin or zenith:twin"):
        gf.part("twin")
    main(["list"])
    assert "write acme:cl" in capsys.readouterr().out


@pytest.mark.parametrize("switch", ["thing", "acme"])
def test_switching_off(scratch_registry, monkeypatch, switch):
    monkeypatch.setenv("GRAPHFORGE_DISABLE", f"other,{switch}")
    scratch_registry.collect(entry_point(announcing()))
    with pytest.raises(gf.PluginError, match="switched off"):
        gf.part("thing")


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "generator",
    [gf.as_part(nx.barabasi_albert_graph, m=4), lambda n, n_edges: igraph.Graph.Erdos_Renyi(n, m=n_edges)],
    ids=["networkx", "igraph"],
)
def test_a_generator_function_takes_labels_and_weights(toy, generator, directed):
    model = gf.fit(toy(directed), [generator, "agm+bmm(components=2)"], seed=0)
    fake = model.sample(1, size=200)
    assert (fake.n_nodes, list(fake.weights)) == (200, ["calls", "minutes"])
    assert fake.diagnostics["agm"]["mixing_error"] < 0.1
    assert np.array_equal(fake.edges, model.sample(1, size=200).edges)


def test_registered_functions_can_be_saved(scratch_registry, toy, tmp_path):
    gf.register("ba", nx.barabasi_albert_graph, m=4)
    gf.register("ones", lambda graph: dict.fromkeys(("calls", "minutes"), np.ones(graph.n_edges)), "weights")
    gf.fit(toy(), "ba+ones", seed=0).save(tmp_path / "m.gfm")
    assert gf.load(tmp_path / "m.gfm").sample(1).weights["calls"].tolist() == [1] * 4 * 116
