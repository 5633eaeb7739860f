"""The Multiplicative Attribute Graph model."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    citation = "Kim and Leskovec, Modeling social networks with node attributes using the MAG model, 2011"
    return [Plugin("mag", "graphforge_mag.model:Mag", "A product of affinities, one for each attribute", citation)]
