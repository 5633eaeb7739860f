"""What each kind of part must do, and what more they may offer.

A part is a frozen attrs class of settings whose ``fit(graph, rng)`` returns a frozen attrs class of fitted state.
Nothing needs to inherit from these protocols. A graph handed to ``fit`` has at least one edge. A part that makes
columns (labels, features, edge labels, weights or times) is fitted only if the input has some.

Read `parts` first; `columns` has features, edge labels and timing. `capabilities` is optional, and `steering` concerns
only those who write for ``agm``.

A settings class may also declare:

``models_labels = True``
    The proposer's ``sample`` returns a labelled `Graph`, whose labels stand unless the recipe names a correlator.
``distinct_edges = True``
    The part cannot repeat an edge, so large samples skip that check (a sort).
``edgewise = True``
    The weights, labels or times of an edge depend on nothing but its ends' labels, so they can be drawn shard by shard.
``vertexwise = True``
    The features of a vertex depend on nothing but its labels, so they can be drawn without the edges, for shards.
``discloses = "the real edges"``
    The model holds more of the input than pooled figures. Users are told when it is fitted, and by ``describe``.
``any_labels = True``
    The part works with other labels than it was fitted to, which `Model.replace` may bring.
``fixed_edges = True``
    The proposer's edges are given, not drawn. Set on the fitted state too, it asks a correlator to move none.
``runs_last = True``
    When a preset names this refiner, it runs after the refiners that are written beside the preset.
``state_version = N`` and a static ``migrate(fields, version) -> fields``
    The saved state has changed shape; `migrate` turns an older state's fields into today's.
"""

from graphforge.contracts.capabilities import (
    DrawsSize,
    EdgePlan,
    FitsPopulation,
    Shardable,
    ShardableCorrelator,
    Specifiable,
)
from graphforge.contracts.columns import (
    EdgeLabelModel,
    EdgeStream,
    Events,
    FeatureModel,
    FittedEdgeLabels,
    FittedFeatures,
    FittedTiming,
    Streaming,
    TimingModel,
)
from graphforge.contracts.parts import (
    Correlator,
    FittedCorrelator,
    FittedProposer,
    FittedRefiner,
    FittedWeights,
    Preset,
    Proposer,
    Refiner,
    Request,
    WeightModel,
    declares,
)
from graphforge.contracts.steering import (
    Acceptance,
    Accepting,
    AcceptingByFamily,
    Candidates,
    FamilyProposal,
    Hierarchical,
    PredictableProposal,
    Proposal,
)

__all__ = [
    "Acceptance",
    "Accepting",
    "AcceptingByFamily",
    "Candidates",
    "Correlator",
    "DrawsSize",
    "EdgeLabelModel",
    "EdgePlan",
    "EdgeStream",
    "Events",
    "FamilyProposal",
    "FeatureModel",
    "FitsPopulation",
    "FittedCorrelator",
    "FittedEdgeLabels",
    "FittedFeatures",
    "FittedProposer",
    "FittedRefiner",
    "FittedTiming",
    "FittedWeights",
    "Hierarchical",
    "PredictableProposal",
    "Preset",
    "Proposal",
    "Proposer",
    "Refiner",
    "Request",
    "Shardable",
    "ShardableCorrelator",
    "Specifiable",
    "Streaming",
    "TimingModel",
    "WeightModel",
    "declares",
]
