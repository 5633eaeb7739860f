"""Parts made in a script: from a plain function, and under a name with no packaging."""

import inspect
from collections.abc import Callable, Collection
from difflib import get_close_matches
from typing import Any

import attrs
import numpy as np

from graphforge.contracts import Request
from graphforge.errors import InputError, unknown
from graphforge.files.interop.graphs import as_graph
from graphforge.graph import Graph
from graphforge.graph.edges import simple_edges
from graphforge.hookspecs import HOOKS, Plugin
from graphforge.registry import SCRIPT, Entry, problem_with, registry
from graphforge.runtime.notes import note, warn


def as_part(function: Callable[..., Any], kind: str = "proposer", **fixed: Any) -> Any:
    """Turn a function into a part that learns nothing. `fixed` is passed to it on every call.

    Parameters
    ----------
    function
        It is also passed whichever of these it has a parameter for: ``rng`` and ``seed``; for a proposer, ``n`` or
        ``n_nodes``, ``n_edges`` and ``directed``; for an evaluator of two sets, ``real`` and ``synthetic``; otherwise
        ``graph``; for the kinds after a correlator, ``request``; and for timing, ``duration``. A correlator returns a
        dict of label columns, and any other kind what its contract says.
    kind
        ``"proposer"``, ``"correlator"``, ``"refiner"``, ``"features"``, ``"edge_labels"``, ``"weights"``, ``"timing"``,
        ``"reviser"`` or ``"evaluator"``.

    Examples
    --------
    >>> import networkx as nx
    >>> model = gf.fit(gf.read("karate"), [gf.as_part(nx.barabasi_albert_graph, m=2), "agm"], seed=0)
    >>> model.sample(seed=1).n_edges
    64
    """
    parameters = inspect.signature(function).parameters

    def call(rng: np.random.Generator, **offered: Any) -> Any:
        from graphforge.toolkit import seeded_globals

        offered |= {"rng": rng, "seed": int(rng.integers(2**31))}
        with seeded_globals(rng):
            return function(**{key: value for key, value in offered.items() if key in parameters} | fixed)

    def propose(_: Any, request: Request, rng: np.random.Generator) -> np.ndarray:
        size = {"n": request.n_nodes, "n_nodes": request.n_nodes, "n_edges": round(request.n_edges)}
        return _edges_of(call(rng, directed=request.directed, **size), request, rng)

    def label(_: Any, structure: Any, rng: np.random.Generator) -> Graph:
        graph = structure.draw(rng)
        return graph.with_labels(call(rng, graph=graph))

    def on_graph(_: Any, graph: Graph, rng: np.random.Generator) -> Any:
        return call(rng, graph=graph, request=Request.of(graph))

    def in_time(_: Any, graph: Graph, duration: float, rng: np.random.Generator) -> Any:
        return call(rng, graph=graph, duration=duration, request=Request.of(graph))

    def on_sets(_: Any, real: list[Graph], synthetic: list[Graph], rng: np.random.Generator) -> Any:
        return call(rng, real=real, synthetic=synthetic)

    methods: dict[str, Any] = {"proposer": propose, "correlator": label, "timing": in_time}
    methods |= dict.fromkeys(("refiner", "features", "edge_labels", "weights", "reviser", "evaluator"), on_graph)
    if kind not in methods:
        raise unknown("kind of function", kind, methods)
    body: dict[str, Any] = {"fit": lambda self, graph, rng: self}
    if kind == "evaluator" and {"real", "synthetic"} <= parameters.keys() - fixed.keys():
        body["compare"] = on_sets
    else:
        body["measure" if kind == "evaluator" else "sample"] = methods[kind]
    about = {"kind": kind, "name": getattr(function, "__name__", "function"), "__doc__": function.__doc__}
    return attrs.frozen(type("FunctionPart", (), body | about))()


def from_library(made: Any, request: Request, labels: Collection[str], rng: np.random.Generator) -> Any:
    """Turn a networkx or igraph graph that a part returned into a `Graph`. Anything else passes through.

    Of `labels`, those that every vertex has as an attribute are kept.
    """
    if not hasattr(made, "is_directed"):
        return made
    if hasattr(made, "vs"):
        columns = {name: made.vs[name] for name in labels if name in made.vs.attributes()}
    else:
        # networkx keeps vertices in the order of their arrival, but a numbered vertex must stay who it is.
        if set(made) == set(range(request.n_nodes)):
            ordered = type(made)()
            ordered.add_nodes_from((vertex, made.nodes[vertex]) for vertex in range(request.n_nodes))
            ordered.add_edges_from(made.edges())
            made = ordered
        columns = {name: [value for _, value in made.nodes(data=name)] for name in labels}
    whole = {name: column for name, column in columns.items() if all(value is not None for value in column)}
    return Graph(request.n_nodes, _edges_of(made, request, rng), request.directed).with_labels(whole)


def _edges_of(made: Any, request: Request, rng: np.random.Generator) -> np.ndarray:
    """Make a generator's output simple, and point undirected edges at random if direction is wanted."""
    if hasattr(made, "is_directed") or isinstance(made, Graph):
        graph = as_graph(made, labels=[], weights=[])
        if graph.n_nodes != request.n_nodes:
            raise InputError(f"the generator made {graph.n_nodes:,} vertices, and {request.n_nodes:,} were asked for")
        made = graph.edges
        if request.directed and not graph.directed:
            made = np.where(rng.random((len(made), 1)) < 0.5, made, made[:, ::-1])
    edges = simple_edges(made, request.directed)
    if dropped := np.size(made) // 2 - len(edges):
        note(f"dropped {dropped:,} loops and repeats from the generator's edges")
    return edges


def register(name: str, target: Any, kind: str = "proposer", **fixed: Any) -> None:
    """Give a class or function a name in this process, so that recipes can use it and its models can be saved.

    Registering a name again replaces it, as re-running a notebook cell should. The command line and Dask's workers are
    other processes, so they need a package instead.

    Parameters
    ----------
    target
        A settings class; or a function, which goes through `as_part` with `fixed`; or a `Plugin`, whose target is
        either a class or its ``"module:Class"``, to say more of the part.
    kind
        One that `as_part` takes; or, for a class, ``"preset"``, ``"rule"``, ``"format"``, ``"layout"``,
        ``"vocabulary"``, ``"joiner"`` or another plugin's extension point.
    """
    if kind not in (kinds := [*filter(None, HOOKS.values())]):
        if not isinstance(target, type | Plugin):
            raise unknown("kind", kind, kinds)
        if close := get_close_matches(kind.lower(), kinds, n=1, cutoff=0.8):
            warn(f"the kind {kind!r} is taken for another plugin's extension point; did you mean {close[0]!r}?")
    if isinstance(target, Plugin):
        plugin = attrs.evolve(target, name=name)
    else:
        cls = target if isinstance(target, type) else type(as_part(target, kind, **fixed))
        summary = (inspect.getdoc(target) or "").partition("\n")[0]
        plugin = Plugin(name, cls, summary, suffixes=(f".{name}",) if kind == "format" else ())
    if problem := problem_with(plugin):
        raise InputError(f"cannot register {name!r}: {problem}")
    found = registry()
    found.entries = [e for e in found.entries if (e.name, e.distribution) != (name, SCRIPT)]
    found.entries.append(Entry(kind, plugin, SCRIPT))
