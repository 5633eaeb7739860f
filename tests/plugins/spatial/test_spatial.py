import networkx as nx
import numpy as np
import pytest
from scipy.spatial import Delaunay

import graphforge as gf
from graphforge.toolkit import bare_igraph, reverse_edges, simple_edges, triangles


def roads(n=900, aspect=1, kept=0.7):
    """The shortest edges of a triangulation of random points."""
    points = np.random.default_rng(0).random((n, 2)) * [aspect, 1]
    edges = simple_edges(Delaunay(points).simplices[:, [0, 1, 1, 2, 2, 0]], directed=False)
    lengths = np.hypot(*(points[edges[:, 0]] - points[edges[:, 1]]).T)
    return gf.Graph.from_edges(edges[lengths < np.quantile(lengths, kept)], n)


def hops(graph):
    return gf.measure(graph, "hops")["hops"].value


@pytest.mark.parametrize("aspect", [1, 8])
def test_degrees_clustering_and_paths_are_kept(aspect):
    real = roads(aspect=aspect, kept=0.9)
    fake = gf.fit(real, "spatial", seed=0).sample(1)
    assert gf.compare(real, fake, ["degree", "clustering", "transitivity", "giant"]).score < 0.03
    assert hops(fake) == pytest.approx(hops(real), rel=0.1)


def test_paths_grow_as_the_root_of_the_size():
    model = gf.fit(roads(400, kept=0.9), "spatial", seed=0)
    assert hops(model.sample(1, scale=16)) / hops(model.sample(1)) == pytest.approx(4, rel=0.15)


def test_a_grid_has_no_triangles_and_shortcuts_become_highways():
    grid = gf.as_graph(nx.convert_node_labels_to_integers(nx.grid_2d_graph(25, 25)))
    assert not triangles(gf.fit(grid, "spatial", seed=0).sample(1)).any()
    shortcuts = np.random.default_rng(0).integers(625, size=(6, 2))
    real = gf.Graph.from_edges(simple_edges(np.concatenate([grid.edges, shortcuts]), directed=False))
    model = gf.fit(real, "spatial", seed=0)
    assert model.diagnostics["spatial"]["highways"] > 0
    assert hops(model.sample(1)) == pytest.approx(hops(real), rel=0.15)


def test_components_and_reciprocity_are_kept():
    plain = roads(400, kept=0.55)
    real = gf.Graph.from_edges(np.concatenate([plain.edges, plain.edges[::2, ::-1]]), 400, directed=True)
    fake = gf.fit(real, "spatial", seed=0).sample(1)
    sizes = [sorted(bare_igraph(graph).connected_components().sizes()) for graph in (real, fake)]
    assert len(sizes[0]) > 5
    assert sizes[0] == sizes[1]
    assert np.mean(reverse_edges(fake) >= 0) == pytest.approx(2 / 3, abs=0.01)


def test_a_small_world_gets_a_warning():
    with pytest.warns(gf.GraphforgeWarning, match="too short for the plane"):
        gf.fit(nx.barabasi_albert_graph(1500, 2, seed=0), "spatial", seed=0)
