"""The promises of every recipe, over odd graphs and at scales from 0.01 to 20."""

import warnings

import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge.toolkit import simple_edges


def two_mode(n_users, n_items, each):
    rng = np.random.default_rng(0)
    return nx.Graph((user, -1 - int(item)) for user in range(n_users) for item in rng.permutation(n_items)[:each])


ODD = {
    "pair": nx.path_graph(2),
    "star": nx.star_graph(164),
    "stars": nx.disjoint_union_all([nx.star_graph(30)] * 5),
    "matching": nx.disjoint_union_all([nx.path_graph(2)] * 60),
    "dust": nx.disjoint_union_all([nx.path_graph(2), nx.path_graph(3), nx.empty_graph(100)]),
    "path": nx.path_graph(100),
    "wheel": nx.wheel_graph(80),
    "windmill": nx.windmill_graph(30, 3),
    "tree": nx.balanced_tree(4, 3),
    "three items": two_mode(150, 3, 2),
    "many items": two_mode(120, 30, 3),
}


@pytest.mark.parametrize("recipe", ["mosaic(effort=0.1)+pooled", "spatial+pooled"])
@pytest.mark.parametrize("name", ODD)
def test_the_promises_hold_at_any_scale(name, recipe):
    rng, shape = (
        np.random.default_rng(list(ODD).index(name)),
        gf.as_graph(nx.convert_node_labels_to_integers(ODD[name])),
    )
    weights = {"count": rng.integers(1, 9, shape.n_edges), "huge": 10.0 ** rng.integers(17, 30, shape.n_edges)}
    for directed in (False, True):
        # The hubs of a two-mode graph, or the first vertex, are at one end of all their edges.
        edges = np.where((shape.degrees()[shape.edges] @ [1, -1] < 0)[:, None], shape.edges[:, ::-1], shape.edges)
        real = gf.Graph.from_edges(edges, shape.n_nodes, directed, weights=weights)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", gf.GraphforgeWarning)
            model = gf.fit(real, recipe, seed=0)
        for seed, scale in enumerate([0.01, *np.exp(rng.uniform(np.log(0.02), np.log(3), 5)), 20]):
            check(real, model, seed, scale)


def check(real, model, seed, scale):
    size = round(scale * real.n_nodes)
    wanted = real.n_edges * size / real.n_nodes
    if not size or wanted > size * (size - 1) / (1 if real.directed else 2) + 0.5:
        with pytest.raises(gf.InputError):
            model.sample(seed, scale=scale)
        return
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        fake = model.sample(seed, scale=scale)
    assert {warning.category for warning in said} <= {gf.GraphforgeWarning}
    assert (fake.n_nodes, fake.directed) == (size, real.directed)
    assert len(simple_edges(fake.edges, fake.directed)) == fake.n_edges
    assert all((column >= 1).all() and not (column % 1).any() for column in fake.weights.values())
    # So many edges fit even between two sides.
    if wanted <= size**2 // 4:
        assert fake.n_edges == pytest.approx(wanted, abs=0.1 * wanted + 2)
