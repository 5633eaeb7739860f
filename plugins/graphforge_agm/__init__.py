"""Labels that mix across edges as the real ones do."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_correlators() -> list[Plugin]:
    citation = "Pfeiffer, Moreno, La Fond, Neville and Gallagher, Attributed graph models, 2014"
    return [
        Plugin(
            "agm",
            "graphforge_agm.agm:AttributedGraphModel",
            "Favours edges by their ends' labels, to give the real label mixing",
            citation,
            good_for=("shards", "companion"),
        ),
        Plugin(
            "arrange", "graphforge_agm.arrange:Arrange", "Places labels to mix as the real ones do, and moves no edge"
        ),
    ]
