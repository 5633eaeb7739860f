"""What each kind of part must do, and what more they may offer.

A part is a frozen attrs class of settings whose ``fit(graph, rng)`` returns a frozen attrs class of fitted state.
Nothing needs to inherit from these protocols. A graph handed to ``fit`` has at least one edge. A part that makes
columns (labels, features, edge labels, weights or times) is fitted only if the input has some.

Read `parts` first; `columns` has features, edge labels and timing, and `rules` what follows them. `capabilities` is
optional, and `steering` concerns only those who write for ``agm``. The attributes that a settings class may declare,
such as ``models_labels``, are listed in docs/plugins/rules.md.
"""

from graphforge.contracts.capabilities import (
    CompilesAhead,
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
from graphforge.contracts.rules import FittedReviser, Reviser, Rule, RuleKind, RuleTable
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
    "CompilesAhead",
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
    "FittedReviser",
    "FittedTiming",
    "FittedWeights",
    "Hierarchical",
    "PredictableProposal",
    "Preset",
    "Proposal",
    "Proposer",
    "Refiner",
    "Request",
    "Reviser",
    "Rule",
    "RuleKind",
    "RuleTable",
    "Shardable",
    "ShardableCorrelator",
    "Specifiable",
    "Streaming",
    "TimingModel",
    "WeightModel",
    "declares",
]
