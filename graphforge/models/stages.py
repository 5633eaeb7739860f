"""The table of stages, which drives fitting, sampling, shards, saving and the conformance suite.

A new kind of part is a hook in `hookspecs` and a row here.
"""

from collections.abc import Callable, Mapping
from typing import Any

import attrs
from numpy.random import Generator

from graphforge.contracts import (
    Correlator,
    EdgeLabelModel,
    EdgePlan,
    FeatureModel,
    Proposer,
    Refiner,
    Reviser,
    Shardable,
    ShardableCorrelator,
    Streaming,
    TimingModel,
    WeightModel,
    declares,
)
from graphforge.errors import InputError
from graphforge.graph import Graph
from graphforge.graph.columns import Label
from graphforge.models import columns
from graphforge.models.draft import Draft
from graphforge.models.layers import fit_weights
from graphforge.models.structure import Structure, checked_graph
from graphforge.recipes.adapters import from_library

Layout = tuple[Mapping[str, Label], EdgePlan]


def _structure_only(graph: Graph) -> Graph:
    return attrs.evolve(graph, features={}, rows=None)


@attrs.frozen(kw_only=True)
class Stage:
    """One kind of part.

    Attributes
    ----------
    contract
        The protocol of its settings class.
    fills
        The columns that it makes, as named on `Graph` and `Schema`. It runs only if the input has some, and then a
        default stands in for it, unless the part that it `drives` declares ``models_<fills>``.
    drives
        An earlier kind that this one samples by itself, so that the pipeline does not.
    repeats
        A recipe may name any number of them, which run in the order written.
    fit_branch, sample_branch
        Its branches of a seed. Changing one changes every model or sample.
    learns_from
        Returns what the part is shown of a real graph.
    fit
        Fits the part: ``fit(settings, graph, rng)``.
    run
        Calls the fitted part: ``run(state, draft, rng)``.
    accept
        Returns the graph with that output in it, or raises an `InputError`: ``accept(output, settings, draft)``.
    can_shard
        Says whether a part can work in shards: ``can_shard(settings, state)``.
    lay_out
        For a stage that makes edges: plans a sharded sample.
    runs_on
        In a sharded sample, what it is run on: the "labels" of the vertices, their "features", or each "shard".
    """

    kind: str
    contract: type
    fills: str = ""
    drives: str = ""
    repeats: bool = False
    fit_branch: int
    sample_branch: int
    learns_from: Callable[[Graph], Graph] = _structure_only
    fit: Callable[[Any, Graph, Generator], Any] = lambda settings, graph, rng: settings.fit(graph, rng)
    run: Callable[[Any, Draft, Generator], Any]
    accept: Callable[[Any, Any, Draft], Graph]
    can_shard: Callable[[Any, Any], bool]
    lay_out: Callable[[Any, Structure, Generator], Layout | None] | None = None
    runs_on: tuple[str, ...] = ("shard",)


def _accept_labelled(graph: Any, settings: Any, draft: Draft) -> Graph:
    if not isinstance(graph, Graph):
        raise InputError(f"expected a Graph; got {type(graph).__name__}")
    structure = draft.structure
    if not structure._left_as_drawn(graph):
        graph = checked_graph(graph, structure.request, structure._distinct and declares(settings, "distinct_edges"))
    return graph.with_labels(draft.schema.conform_labels(graph.label_columns))


def _lay_out_proposer(proposer: Any, structure: Structure, rng: Generator) -> Layout | None:
    plan = proposer.plan(structure.request, rng)
    return None if plan is None else (getattr(plan, "labels", {}), plan)


def _run_refiner(refiner: Any, draft: Draft, rng: Generator) -> Any:
    graph, request = draft.graph, draft.structure.request
    if graph.n_edges == 0:
        return graph
    made = draft.call(refiner, graph, rng)
    return from_library(made, request, graph.label_columns, rng)


def _accept_refined(made: Any, settings: Any, draft: Draft) -> Graph:
    graph = checked_graph(made, draft.structure.request, declares(settings, "distinct_edges"))
    return graph.with_labels(draft.schema.conform_labels({**draft.graph.label_columns, **graph.label_columns}))


def _takes_shards(settings: Any, state: Any) -> bool:
    return declares(settings, "edgewise") or isinstance(state, Streaming)


_ROWS = [
    Stage(
        kind="proposer",
        contract=Proposer,
        fit_branch=0,
        sample_branch=11,
        run=lambda state, draft, rng: draft.structure.draw(rng),
        accept=_accept_labelled,
        can_shard=lambda settings, state: isinstance(state, Shardable),
        lay_out=_lay_out_proposer,
    ),
    Stage(
        kind="correlator",
        contract=Correlator,
        fills="labels",
        drives="proposer",
        fit_branch=1,
        sample_branch=11,
        run=lambda state, draft, rng: state.sample(draft.structure, rng),
        accept=_accept_labelled,
        can_shard=lambda settings, state: isinstance(state, ShardableCorrelator),
        lay_out=lambda state, structure, rng: state.plan(structure, rng),
    ),
    Stage(
        kind="refiner",
        contract=Refiner,
        repeats=True,
        fit_branch=3,
        sample_branch=13,
        run=_run_refiner,
        accept=_accept_refined,
        can_shard=lambda settings, state: False,
    ),
    Stage(
        kind="features",
        contract=FeatureModel,
        fills="features",
        fit_branch=4,
        sample_branch=14,
        learns_from=lambda graph: attrs.evolve(graph, rows=None),
        run=columns.run_on_graph,
        accept=columns.accept_features,
        can_shard=lambda settings, state: declares(settings, "vertexwise") or isinstance(state, Streaming),
        runs_on=("features",),
    ),
    Stage(
        kind="edge_labels",
        contract=EdgeLabelModel,
        fills="edge_labels",
        fit_branch=5,
        sample_branch=15,
        learns_from=Graph.untimed,
        run=columns.run_edge_labels,
        accept=columns.accept_edge_labels,
        can_shard=_takes_shards,
    ),
    Stage(
        kind="weights",
        contract=WeightModel,
        fills="weights",
        fit_branch=2,
        sample_branch=12,
        learns_from=columns.weights_to_learn,
        fit=fit_weights,
        run=columns.run_weights,
        accept=columns.accept_weights,
        can_shard=lambda settings, state: declares(settings, "edgewise"),
    ),
    Stage(
        kind="timing",
        contract=TimingModel,
        fills="times",
        fit_branch=6,
        sample_branch=16,
        learns_from=lambda graph: graph,
        run=columns.run_timing,
        accept=columns.accept_events,
        can_shard=_takes_shards,
    ),
    Stage(
        kind="reviser",
        contract=Reviser,
        fit_branch=7,
        sample_branch=17,
        learns_from=lambda graph: graph,
        run=columns.run_on_graph,
        accept=columns.accept_revised,
        can_shard=lambda settings, state: declares(settings, "edgewise"),
        runs_on=("labels", "features", "shard"),
    ),
]
# By kind, in the order of running.
STAGES = {stage.kind: stage for stage in _ROWS}
