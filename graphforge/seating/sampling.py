"""Putting a sample on the given vertices while it passes through the stages."""

import attrs
import numpy as np

from graphforge.errors import InputError
from graphforge.graph import Graph
from graphforge.graph.edges import simple_edges
from graphforge.models.draft import Draft
from graphforge.models.pipeline import Pipeline
from graphforge.models.schema import FeatureKind
from graphforge.models.sizing import Sizing
from graphforge.models.slots import kind_of
from graphforge.registry import registry
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import warn
from graphforge.runtime.parallel import generator
from graphforge.seating.matching import seats_by_features, seats_by_labels, share_alone
from graphforge.seating.reading import Given

# The branch of a sampling seed that chooses the seats.
_SEATING_BRANCH = 9
_MAKE_EDGES = ("proposer", "correlator", "refiner")
# A larger share of vertices in the seats of other labels gets a warning.
_MISPLACED = 0.05
# So does a larger share whose labels single them out.
_ALONE = 0.25


def sample_on(model: Pipeline, given: Given, seed: int, sizing: Sizing) -> Graph:
    """Draw one graph on the given vertices.

    They are seated by their labels once the edges are made, and again by their features once the model has drawn its
    own. Every later part sees them as they were given.
    """
    vertices, rng, facts = given.graph, generator(seed, _SEATING_BRANCH), {"misplaced": 0.0}
    if sizing.scale is not None or sizing.size not in (None, vertices.n_nodes):
        raise InputError(f"the {vertices.n_nodes:,} given vertices set the size, so give no other scale or size")
    slots = model.slots_to_run()
    last_with_edges = [slot for slot in slots if kind_of(slot) in _MAKE_EDGES][-1]
    known = {name: column for name, column in vertices.features.items() if name in model.schema.features}
    shown = Graph(vertices.n_nodes, vertices.edges, vertices.directed, vertices.label_columns, features=known)

    def seat(slot: str, draft: Draft) -> Draft:
        graph, schema = draft.graph, draft.schema
        if slot == last_with_edges:
            graph = _renumbered(graph, seats_by_labels(graph, shown, rng))
            wrong = [graph.label_columns[name].codes != label.codes for name, label in shown.label_columns.items()]
            facts["misplaced"] = float(np.any(wrong, axis=0).mean())
            if model.sides and model.sides in shown.labels:
                graph = _with_sides(graph, model.sides, shown.label_columns[model.sides].codes, rng)
        elif slot == "features" and known:
            graph = _renumbered(graph, seats_by_features(graph, shown, rng))
            # The given numbers may have fractions or gaps, though the input's had none.
            kinds = {name: FeatureKind.of(column) for name, column in known.items()}
            schema = attrs.evolve(schema, features=schema.features | kinds)
        elif slot != "reviser":  # Any package's reviser may have changed what was given.
            return draft
        features = {name: known.get(name, column) for name, column in graph.features.items()}
        graph = attrs.evolve(graph, label_columns={**graph.label_columns, **shown.label_columns}, features=features)
        return attrs.evolve(draft, graph=graph, schema=schema)

    if (alone := share_alone(shown)) > _ALONE:
        warn(
            f"{alone:.0%} of the given vertices have labels that no other has. If they are the input's, real edges may "
            f"come back under real ids; fit with fewer labels, and read numbers with {flag('--feature')}"
        )
    graph = model.sample(seed, attrs.evolve(sizing, size=vertices.n_nodes), shown, seat)
    if facts["misplaced"] > _MISPLACED:
        better = [entry.name for entry in registry().good_for("companion", "correlator")]
        better = [] if "correlator" in model.parts or alone > _ALONE else better
        advice = f"; a recipe with {better[0]} draws edges for the given labels" if better else ""
        warn(
            f"{model.recipe} drew other shares of the labels than the given vertices have, so {facts['misplaced']:.0%} "
            f"of them have edges that were meant for other labels{advice}"
        )
    # A table of vertices is written even if the input had none, so that no vertex without an edge is lost.
    form = graph.form and attrs.evolve(graph.form, vertices=attrs.evolve(graph.form.vertices, given=True))
    return attrs.evolve(
        graph,
        names=vertices.names,
        features={**graph.features, **vertices.features},
        carried=vertices.carried,
        diagnostics={**graph.diagnostics, "seating": facts},
        form=form,
    )


def _with_sides(graph: Graph, name: str, side: np.ndarray, rng: np.random.Generator) -> Graph:
    """Keep a two-mode graph so: each edge of a seat that changes sides is drawn again, to an end on the other side."""
    changed = (graph.label_columns[name].codes != side)[graph.edges]
    kept, movers = graph.edges[~changed.any(axis=1)], graph.edges[changed]
    if not len(movers):
        return graph
    if not len(kept):
        raise InputError(f"the input was two-mode, and too few of the given vertices have one value of {name!r}")
    copies = rng.choice(kept, len(movers))
    redrawn = np.where(side[copies] == side[movers, None], movers[:, None], copies)
    return attrs.evolve(graph, edges=simple_edges(np.concatenate([kept, redrawn]), graph.directed))


def _renumbered(graph: Graph, seats: np.ndarray) -> Graph:
    """Return a graph with no columns on its edges, in which the vertex ``seats[i]`` has become i."""
    numbers = np.arange(graph.n_nodes, dtype=np.int32)
    if np.array_equal(seats, numbers):
        return graph
    numbers[seats] = numbers.copy()
    labels = {name: attrs.evolve(label, codes=label.codes[seats]) for name, label in graph.label_columns.items()}
    features = {name: column[seats] for name, column in graph.features.items()}
    return attrs.evolve(graph, edges=numbers.take(graph.edges), label_columns=labels, features=features)
