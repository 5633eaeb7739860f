"""The Erdős-Rényi random graph."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    citation = "Gilbert, Random graphs, 1959; Erdős and Rényi, On the evolution of random graphs, 1960"
    return [
        Plugin(
            "er",
            "graphforge_er.model:ErdosRenyi",
            "Every pair equally likely: the baseline",
            citation,
            good_for=("baseline",),
        )
    ]
