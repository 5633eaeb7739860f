"""The statistics by which a sample is compared with the real graph."""

from graphforge import Plugin, hookimpl

# Name, class, summary, and when it runs: True always, None by default, False when asked for.
_EVALUATORS = [
    ("size", "degrees:Size", "Vertices, edges and mean degree", None),
    ("degree", "degrees:Degree", "The degree distributions", None),
    ("clustering", "structure:Clustering", "The distribution of local clustering", None),
    ("transitivity", "structure:Transitivity", "The share of wedges that are closed", None),
    ("hops", "paths:Hops", "The distribution of path lengths", None),
    ("cores", "structure:Cores", "The distribution of core numbers", None),
    ("assortativity", "degrees:Assortativity", "Degree correlation across edges", None),
    ("giant", "structure:Giant", "The largest component's share", None),
    ("eigenvalues", "spectra:Eigenvalues", "The 25 largest adjacency eigenvalues", None),
    ("reciprocity", "degrees:Reciprocity", "The share of edges that are returned", None),
    ("weights", "weighted:Weights", "The distribution of each weight", None),
    ("strength", "weighted:Strength", "Total weight at each vertex", None),
    ("label-correlation", "labels:Correlation", "Label agreement across edges", None),
    ("label-mixing", "labels:Mixing", "Each label pair's share of the edges", None),
    ("events", "temporal:EventCounts", "Events on each pair and at each vertex, and their amounts", None),
    ("activity", "temporal:Activity", "The share of the events in each part of a log", None),
    ("rhythm", "temporal:Rhythm", "Events by hour of the day and day of the week", None),
    ("gaps", "temporal:Gaps", "The time between events on a pair and at a vertex, and vertices' lifetimes", None),
    ("temporal-motifs", "motifs:TemporalMotifs", "Replies, forwards and other shapes of successive events", None),
    ("reach", "reach:Reach", "How far time-respecting paths lead", None),
    ("copying", "copying:Copying", "How much of the real graph a sample reproduces", True),
    ("overlap", "overlap:EdgeOverlap", "The share of the real edges that can be read back out of a sample", None),
    ("subgraphs", "structure:Subgraphs", "Wedges, claws, crosses, triangles, squares and 4-tours", False),
    ("inequality", "degrees:Inequality", "Power-law exponent, Gini coefficient and entropy of the degrees", False),
    ("modularity", "structure:Modularity", "The modularity of Louvain's communities", False),
    ("diameter", "paths:Diameter", "The longest shortest path, plain and with 1/weight", False),
    ("betweenness", "paths:Betweenness", "The distribution of betweenness", False),
    ("ks3d", "joint:JointShape", "Degree, clustering and mean geodesic, jointly", False),
    ("network-values", "spectra:NetworkValues", "The 100 largest entries of the first eigenvector", False),
    ("singular", "spectra:Singular", "Singular values and first singular vector of the weighted matrix", False),
    ("triads", "weighted:Triads", "Fagiolo's weighted clustering, and triad participation", False),
    ("cross-labels", "labels:CrossLabels", "Association across edges between two different labels", False),
    ("epidemics", "experiments:Epidemics", "How far an epidemic spreads", False),
    ("robustness", "experiments:Robustness", "The largest component as vertices fail or hubs are attacked", False),
    ("link-prediction", "experiments:LinkPrediction", "How well hidden edges can be guessed", False),
    ("label-propagation", "experiments:LabelPropagation", "How well labels can be guessed from neighbours", False),
    ("community-detection", "experiments:Communities", "The size, conductance and clarity of communities", False),
    ("graphlet-counts", "patterns:Graphlets", "Induced 4-cycles, diamonds and 4-cliques", False),
    ("twin-vertices", "patterns:Twins", "The share of the vertices with the same neighbours as another", False),
    ("directed-triads", "patterns:DirectedTriads", "The kinds of wedge and triangle, and the cyclic triangles", False),
    ("strong-ties", "patterns:StrongTies", "Whether strong ties are embedded, and signs balanced", False),
    ("mmd", "mmd:Discrepancy", "The MMD between two sets of graphs, on degree, clustering and spectrum", False),
]
_SLIDES = "Kunegis, Generating networks with realistic properties based on a given (set of) network(s), 2016"
_CITATIONS = {
    "subgraphs": _SLIDES,
    "inequality": _SLIDES,
    "ks3d": "Moreno, Neville and Kirshner, Learning mixed Kronecker product graph models, 2013",
    "triads": "Davis, Ma, Liu, Miller, Hunter and Kee, Generating realistic labelled, weighted random graphs, 2015",
}


@hookimpl
def graphforge_evaluators() -> list[Plugin]:
    return [
        Plugin(name, f"{__name__}.{target}", summary, _CITATIONS.get(name, ""), default=when)
        for name, target, summary, when in _EVALUATORS
    ]
