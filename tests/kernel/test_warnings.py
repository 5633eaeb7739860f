"""What is warned of, and where the warning points."""

import gc
import inspect
import subprocess
import sys
import warnings
import weakref

import attrs
import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge.runtime.parallel import map_threads, using_threads


def test_a_warning_points_at_the_callers_line_from_any_thread(toy):
    model = gf.fit(toy(), lambda: [(0, 1)], seed=0)
    with pytest.warns(gf.GraphforgeWarning) as caught:
        line = inspect.currentframe().f_lineno
        gf.fit(toy(), "er+acyclic", seed=0)
        model.sample(1)
        list(model.sample_many(2, seed=1, threads=2))
    assert [(each.filename, each.lineno - line) for each in caught] == [(__file__, n) for n in (1, 2, 3, 3)]


def two_mode(directed=False, **labels):
    return gf.Graph.from_edges(nx.bipartite.gnmk_random_graph(40, 80, 400, seed=1).edges, 120, directed, labels)


def said(real, recipe, folder):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        gf.fit(real, recipe, seed=0).save(folder / "m.gfm")
        gf.load(folder / "m.gfm").sample(1)
    return " ".join(str(each.message) for each in caught if "two-mode" in str(each.message))


@pytest.mark.parametrize("directed", [False, True])
def test_a_two_mode_input_is_warned_of_only_if_a_side_is_joined_to_itself(tmp_path, directed):
    real = two_mode(directed, role=np.arange(120) < 40)
    assert "two values of 'role'. But er+independent joins a side to itself" in said(real, "er", tmp_path)
    assert "--bipartite" in said(two_mode(directed), "er", tmp_path)
    for recipe in ("blocks", "cl+agm", "cl+agm+match-degrees+connect", "cl+agm+match-counts"):
        assert not said(real, recipe, tmp_path)
    assert not said(two_mode(directed), "observed", tmp_path)


def test_shards_are_warned_of_too():
    with pytest.warns(gf.GraphforgeWarning, match="joins a side to itself"):
        list(gf.fit(two_mode(side=np.arange(120) < 40), "er", seed=0).sample_batches(1))


@pytest.mark.parametrize(
    "accident",
    [
        nx.star_graph(50),
        nx.balanced_tree(3, 4),
        nx.balanced_tree(3, 4).to_directed(),
        nx.cycle_graph(40),
        nx.grid_2d_graph(12, 12),
    ],
    ids=["star", "tree", "mutual tree", "ring", "grid"],
)
def test_a_graph_that_is_bipartite_by_accident_is_not(tmp_path, accident):
    assert not said(accident, "er", tmp_path)


def test_threads_do_not_keep_their_callers_arrays_alive():
    def caller():
        array = np.zeros(3)
        with using_threads(2):
            map_threads(abs, [1, 2])
        return weakref.ref(array)

    gc.disable()
    try:
        assert caller()() is None
    finally:
        gc.enable()


def test_labels_that_point_at_people_are_mentioned(capsys):
    labels = {"boss": ["ann", "ann", "bo", "bo"], "role": ["chief", "clerk", "clerk", "clerk"], "grade": [0, 1, 2, 2]}
    graph = gf.Graph.from_edges([(0, 1), (1, 2), (2, 3)], labels=labels)
    with pytest.warns(gf.GraphforgeWarning, match="'boss' seems to hold names, such as 'ann'"):
        gf.fit(attrs.evolve(graph, names=np.array(["ann", "bo", "1", "2"])), "er", seed=0)
    said = capsys.readouterr().err
    assert "'role' has 1 value that only one vertex has, such as 'chief'" in said
    assert "grade" not in said


def test_notes_can_be_silenced_before_anything_is_loaded():
    script = "import logging, graphforge as gf; logging.getLogger('graphforge').setLevel('WARNING'); gf.read('karate')"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stderr == b""


@pytest.mark.parametrize(
    ("column", "values"),
    [("to", ["Lee, Ann", "bo li"]), ("contact", ["x@a.org", "y@a.org"]), ("Line manager", ["Cy", "Di", "Ed"])],
)
def test_names_are_known_however_they_are_spelt(column, values):
    graph = gf.Graph.from_edges([(0, 1), (1, 2), (2, 3)], labels={column: (2 * values)[:4]})
    with pytest.warns(gf.GraphforgeWarning, match="seems to hold names"):
        gf.fit(attrs.evolve(graph, names=np.array(["Ann Lee", "Bo Li", "1", "2"])), "er", seed=0)
