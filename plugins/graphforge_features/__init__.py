"""Numbers and vectors on the vertices."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_evaluators() -> list[Plugin]:
    module = "graphforge_features.evaluators"
    return [
        Plugin("numbers", f"{module}:Numbers", "Numeric features: their distributions, and what they go with"),
        Plugin("vectors", f"{module}:VectorShape", "Vector features: their entries, and how alike neighbours' are"),
        Plugin(
            "utility", f"{module}:Utility", "Learning a label from features: in each graph, and from sample to real"
        ),
    ]


@hookimpl
def graphforge_features() -> list[Plugin]:
    return [
        Plugin(
            "copula",
            "graphforge_features.model:FeatureCopula",
            "Numbers and vectors that correlate with labels, degree, each other and the neighbours'",
            default=True,
        ),
        Plugin(
            "marginals",
            "graphforge_features.marginals:Marginals",
            "Each feature from its own distribution, blind to everything else",
        ),
    ]
