"""A private fit from end to end. The real rows are in reach only inside `open_curator` and its curator."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError, PluginError
from graphforge.graph import FURTHER_COLUMNS, Graph
from graphforge.models.fitting import fit_pipeline
from graphforge.models.pipeline import Pipeline
from graphforge.models.slots import by_kind
from graphforge.models.structure import running
from graphforge.privacy.curator import Curator, require_opendp
from graphforge.privacy.public import Privacy, Public, PublicFacts, checked_epsilon, spelt
from graphforge.privacy.reading import read_ties
from graphforge.recipes.recipe import Part, configured, named_parts
from graphforge.registry import registry
from graphforge.runtime.notes import note, progress, warn
from graphforge.runtime.parallel import generator, settle_seed

# The branch of the seed that makes the stand-in. The stages have lower ones.
_STAND_IN_BRANCH = 100
# Past this, the odds that an attacker may gain exceed 20,000 to 1.
_WEAK_EPSILON = 10
_PROMISES = {
    "tie": "hides all that passes between any one pair; the list of vertices is public, so membership is not hidden",
    "person": "hides any one vertex with its ties; only degrees, label shares and rough homophily are kept, and not "
    "triangles, communities, paths or who points to whom",
}


def fit_private_pipeline(
    tables: dict[str, Any],
    recipe: Any,
    public: PublicFacts,
    epsilon: float,
    stand_in: str | None,
    seed: int | None,
    rules: Sequence[str],
    find_rules: bool,
) -> Pipeline:
    """Do the work of `graphforge.fit_private`. `tables` has the arguments of `read_ties`."""
    epsilon, part = checked_epsilon(epsilon), _private_part(stand_in)
    by_kind(recipe)  # A slip in the recipe should cost no ε.
    require_opendp()
    seed = settle_seed(seed)
    curator, public = open_curator(tables, public, epsilon)
    note(f"epsilon {epsilon:g} {_PROMISES[public.unit]}")
    note("the seed does not repeat the noise, and each fit spends epsilon again; samples of a saved model are free")
    note("rows are dropped, summed and clamped in silence")
    note("below, the input, and whatever is called real, is a stand-in made from noisy figures")
    if epsilon > _WEAK_EPSILON:
        warn(f"an epsilon of {epsilon:g} promises next to nothing")
    with running(part.name, {}):
        releases = part.settings.measure(curator, public)
        with progress("making the stand-in"):
            graph = part.settings.stand_in(releases, public, generator(seed, _STAND_IN_BRANCH))
    check_stand_in(graph, public, part.name)
    declared = attrs.asdict(public, filter=lambda field, _: field.name in attrs.fields_dict(Public))
    declared |= {"vertices": public.n_nodes} if public.max_degree is None else {"max_degree": int(public.max_degree)}
    record = Privacy(public.unit, epsilon, declared, str(part), curator._ledger, curator._releases)
    return attrs.evolve(fit_pipeline([graph], recipe, seed, None, rules, find_rules), privacy=attrs.asdict(record))


def open_curator(tables: dict[str, Any], public: PublicFacts, epsilon: float) -> tuple[Curator, PublicFacts]:
    """Read the tables. Return their curator, and `public` with the facts that the unit does not hide."""
    if tables["nodes"] is None:
        raise InputError(
            f"list the vertices in a table of their own, as in {spelt('--nodes staff.csv', 'nodes=staff')}: "
            "a list taken from the edges would show who has a tie"
        )
    ties = read_ties(public=public, **tables)
    if public.unit == "tie":
        if ties.n_nodes < 2:
            raise InputError("the table of vertices must list two or more")
        public = attrs.evolve(public, n_nodes=ties.n_nodes)
        if public.public_labels and public.labels:
            codes = np.column_stack(list(ties.codes.values()))
            public = attrs.evolve(public, codes=codes[np.lexsort(codes.T[::-1])])
    return Curator(ties, public, epsilon), public


def _private_part(text: str | None) -> Part:
    parts = [configured(registry().default("private"), {})] if text is None else named_parts(text, ["private"])
    if len(parts) != 1:
        raise InputError(f"one private part makes the stand-in; got {text!r}")
    return parts[0]


def check_stand_in(graph: Any, public: PublicFacts, name: str) -> None:
    """Hold a private part to its contract. Privacy does not rest on this."""
    if not isinstance(graph, Graph) or not graph.n_edges:
        raise PluginError(f"{name}.stand_in must return a Graph with at least one edge; got {graph!r}")
    made = (graph.directed, list(graph.labels), list(graph.weights))
    declared = (public.directed, list(public.labels), list(public.weights))
    if made != declared or any(getattr(graph, kind) for kind in FURTHER_COLUMNS):
        raise PluginError(f"{name}.stand_in must give the declared direction, labels and weights; got {graph!r}")
