"""Chung-Lu graphs, plain and transitive."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    return [
        Plugin(
            "cl",
            "graphforge_chung_lu.plain:ChungLu",
            "Chung-Lu: keeps the degrees",
            "Chung and Lu, The average distances in random graphs with given expected degrees, 2002",
            good_for=("steering",),
        ),
        Plugin(
            "tcl",
            "graphforge_chung_lu.transitive:TransitiveChungLu",
            "Transitive Chung-Lu: degrees and clustering",
            "Pfeiffer, La Fond, Moreno and Neville, Fast generation of large scale social networks while "
            "incorporating transitive closures, 2012",
            good_for=("companion",),
        ),
    ]
