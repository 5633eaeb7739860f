"""An author's honest slips get messages that lead to the mend."""

from collections import Counter, defaultdict

import attrs
import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge.cli import main
from graphforge.testing import example_graph

pytestmark = pytest.mark.usefixtures("scratch_registry")
PLAIN = gf.Graph.from_edges([(0, 1), (1, 2)])


@attrs.frozen
class Holder:
    """A proposer that is its own fitted state."""

    held: object = None

    def fit(self, graph, rng):
        return self

    def sample(self, request, rng):
        return [(0, 1), (1, 2)]


@attrs.frozen
class Holding:
    value = None

    def fit(self, graph, rng):
        return Holder(Holder(self.value))


class Ones:
    def fit(self, graph, rng):
        return self

    def sample(self, graph, rng):
        return {"calls": np.ones(len(graph.edges))}


def saved_holding(value, monkeypatch, path):
    monkeypatch.setattr(Holding, "value", value)
    gf.register("holding", Holding)
    gf.fit(PLAIN, "holding", seed=0).save(path)
    return path


def test_a_misspelt_kind():
    with pytest.warns(gf.GraphforgeWarning, match="did you mean 'weights'"):
        gf.register("ones", Ones, kind="weight")
    with pytest.raises(gf.InputError, match="registered with the kind 'weight', not one of proposer"):
        gf.fit(PLAIN, "cl+ones")


def test_a_forgotten_kind():
    gf.register("ones", Ones)
    with pytest.raises(gf.InputError, match="if ones is of another kind, give register that `kind`"):
        gf.fit(PLAIN, "cl+ones")
    with pytest.raises(gf.PluginError, match="is this part of another kind"):
        gf.fit(PLAIN, "ones", seed=0).sample(1)
    with pytest.raises(gf.InputError, match="registered with the kind 'proposer', not 'evaluator'"):
        gf.compare(PLAIN, PLAIN, ["ones"])


def test_a_crash_names_the_authors_line():
    def empty(rng):
        return rng.choice([])

    place = f"({__file__}, line {empty.__code__.co_firstlineno + 1}, in empty)"
    with pytest.raises(gf.PluginError) as crash:
        gf.fit(PLAIN, empty, seed=0).sample(1)
    assert str(crash.value).endswith(place)
    gf.register("empty", empty, kind="evaluator")
    with pytest.warns(gf.GraphforgeWarning) as caught:
        gf.compare(PLAIN, PLAIN, ["degree", "empty"])
    assert str(caught[0].message).endswith(place)


@pytest.mark.parametrize(
    ("value", "what"), [(nx.Graph(), "a Graph of networkx"), (np.array([None]), "an array of Python objects")]
)
def test_what_cannot_be_saved_is_named_with_its_field(monkeypatch, tmp_path, value, what):
    with pytest.raises(gf.PluginError, match=f"cannot save {what} in the field held.held: "):
        saved_holding(value, monkeypatch, tmp_path / "m.gfm")


def test_a_counter_stays_one_and_a_defaultdict_warns(monkeypatch, tmp_path):
    counter = gf.load(saved_holding(Counter("aab"), monkeypatch, tmp_path / "m.gfm")).fitted("proposer").held.held
    assert (counter["a"], counter["z"]) == (2, 0)
    with pytest.warns(gf.GraphforgeWarning, match="saved as a plain dict"):
        saved_holding(defaultdict(int), monkeypatch, tmp_path / "m.gfm")


def test_a_state_of_another_shape_points_to_migrate(monkeypatch, tmp_path):
    path = saved_holding(1, monkeypatch, tmp_path / "m.gfm")
    monkeypatch.setattr(Holding, "state_version", 2, raising=False)
    with pytest.raises(gf.PluginError, match="the part needs a migrate"):
        gf.load(path)
    monkeypatch.setattr(Holding, "migrate", lambda fields, version: {"kept": fields["held"]}, raising=False)
    with pytest.raises(gf.InputError, match=r"holding does not understand .*'kept'.* a migrate that returns"):
        gf.load(path)


def test_codes_in_place_of_values():
    codes = gf.as_part(lambda graph: dict.fromkeys(["team", "senior"], [0] * graph.n_nodes), "correlator")
    with pytest.raises(gf.PluginError, match="in the label 'team', the value 0 is not one that the input had"):
        gf.fit(example_graph(), ["er", codes], seed=0).sample(1)


def test_an_evaluator_that_returns_a_dict_of_vertices_warns_once(capsys):
    gf.register("closeness", lambda graph: nx.closeness_centrality(graph.to_networkx()), kind="evaluator")
    assert main(["compare", "karate", "karate", "-e", "closeness"]) == 0
    assert capsys.readouterr().err.count("keys are not names") == 1


def test_rank_says_when_recipes_are_scored_on_different_statistics(capsys):
    karate = gf.read("karate", labels=[])
    gf.register("picky", lambda graph: 1 if graph.n_edges == 78 else np.nan, kind="evaluator")
    gf.register("path", lambda n: nx.path_graph(n))
    with pytest.warns(gf.GraphforgeWarning) as caught:
        results = gf.rank(karate, ["observed", "path", "path"], evaluators=["degree", "picky"], seed=4, threads=1)
    assert str(caught[-1].message).endswith("only some recipes were scored on picky")
    assert (results[0]["full_recipe"], results[0]["seed"]) == ("observed+empirical", 4)
    assert capsys.readouterr().err.count("empirical's model holds") == 1
