"""The statistics by which a sample is compared with the real graph."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_evaluators() -> list[Plugin]:
    return [
        Plugin("size", "graphforge_evaluators.basic:Size", "Vertices and edges"),
        Plugin("degree", "graphforge_evaluators.basic:Degree", "The degree distribution"),
        Plugin("clustering", "graphforge_evaluators.basic:Clustering", "The distribution of local clustering"),
        Plugin("strength", "graphforge_evaluators.basic:Strength", "Total weight at each vertex"),
        Plugin("weights", "graphforge_evaluators.basic:Weights", "The distribution of each weight"),
        Plugin("label-correlation", "graphforge_evaluators.basic:LabelCorrelation", "Label agreement across edges"),
    ]
