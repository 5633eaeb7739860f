"""The public face of a fitted recipe, and the ways to get one."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import attrs

from graphforge.database_model import DatabaseModel
from graphforge.errors import InputError
from graphforge.files.databases.dispatch import is_database_in_memory, read_database
from graphforge.files.interop.graphs import as_graphs
from graphforge.graph import Graph
from graphforge.joining.fitting import fit_tables
from graphforge.joining.storage import load as load_either
from graphforge.models import storage
from graphforge.models.fitting import fit_pipeline, specify_pipeline
from graphforge.models.pipeline import Pipeline
from graphforge.models.replacing import replace_parts
from graphforge.models.sizing import Sizing
from graphforge.privacy.public import Privacy, Public, PublicFacts
from graphforge.runtime.engine import run_jobs, worker_count
from graphforge.runtime.parallel import settle_seed, using_threads
from graphforge.seating.reading import read_given
from graphforge.seating.sampling import sample_on
from graphforge.shards.streaming import SHARD_EDGES, Shards


@attrs.frozen(eq=False, repr=False)
class Model:
    """A fitted recipe. Get one from `fit`, `specify` or `load`. It never changes, so threads can share it."""

    _pipeline: Pipeline

    @property
    def recipe(self) -> str:
        """The recipe in full, with presets expanded and empty slots filled."""
        return self._pipeline.recipe

    @property
    def diagnostics(self) -> dict[str, Any]:
        """What each part recorded while fitting, by part name."""
        return self._pipeline.diagnostics

    @property
    def seed(self) -> int | None:
        """The seed of the fit."""
        return self._pipeline.seed

    @property
    def privacy(self) -> Privacy | None:
        """The unit, ε and ledger of a model from `fit_private`. Any other has None, and no guarantee."""
        return Privacy(**copy.deepcopy(self._pipeline.privacy)) if self._pipeline.privacy else None

    def fitted(self, kind: str) -> Any:
        """Return a part's fitted state, or None if the model has no such part.

        Parameters
        ----------
        kind
            ``"proposer"``, ``"correlator"``, ``"refiner"`` (then ``"refiner_2"``, ...), ``"features"``,
            ``"edge_labels"``, ``"weights"``, ``"timing"`` or ``"reviser"``; or the name of a part. If the recipe was
            fitted to each graph of a population in turn, the state is the first graph's. With edge labels, the weights'
            state has ``types`` and, for each, one of ``states``.

        Examples
        --------
        >>> model = gf.fit(gf.read("karate"), "kpgm", seed=0)
        >>> model.fitted("proposer").initiator.shape
        (2, 2)
        """
        parts, states = self._pipeline.parts, self._pipeline.members[0].states
        return states.get(kind, next((states[slot] for slot, part in parts.items() if part.name == kind), None))

    def replace(self, **parts: Any) -> Model:
        """Return a model with some parts replaced, and this one's others.

        Parameters
        ----------
        **parts
            By kind, as for `fitted`. A `Model` gives its parts of that kind, with their columns; the proposer brings
            the size. A fitted state, such as an edited copy of what `fitted` returns, takes one slot (``refiner``,
            ``refiner_2``, ...). A function takes the slot's state and returns an edited one; if the recipe was fitted
            to several graphs in turn, it is called for each. None removes the kind. New columns also remove the
            reviser, which would bend them back, unless one is given.

        Examples
        --------
        >>> import attrs
        >>> model = gf.fit(gf.read("karate"), "kpgm+agm+bmm", seed=0)
        >>> edited = attrs.evolve(model.fitted("proposer"), initiator=np.array([[0.9, 0.2], [0.2, 0.9]]))
        >>> model.replace(proposer=edited, weights=None).recipe
        'kpgm+agm'
        """
        given = {slot: value._pipeline if isinstance(value, Model) else value for slot, value in parts.items()}
        return Model(replace_parts(self._pipeline, given))

    def summary(self) -> dict[str, Any]:
        """Return what ``graphforge info`` shows, ready for JSON."""
        return self._pipeline.summary()

    def sample(
        self,
        seed: int | None = None,
        *,
        scale: float | None = None,
        size: int | None = None,
        densification: float = 1.0,
        duration: float = 1.0,
        threads: int | None = None,
        vertices: Any = None,
    ) -> Graph:
        """Draw one graph.

        Parameters
        ----------
        seed
            The same seed gives the same graph, whatever `threads` is. Without one, one is drawn and printed.
        scale, size
            The vertex count, as a multiple of the input's or outright.
        densification
            Edges grow as vertices to this power: 1 keeps the mean degree, 2 the density.
        duration
            The length of an event log, as a multiple of the input's.
        threads
            The most threads to use; by default, one for each core.
        vertices
            A table of vertices, as a file or a data frame. The sample has just these, with their ids, order and
            columns; the edges are drawn, and any of the model's columns that the table lacks.

        Examples
        --------
        >>> import pandas as pd
        >>> people = pd.DataFrame({"id": [f"p{i}" for i in range(40)], "club": ["Officer", "Mr. Hi"] * 20})
        >>> gf.fit(gf.read("karate"), "agwan", seed=0).sample(seed=1, vertices=people).names[:2].tolist()
        ['p0', 'p1']
        """
        sizing = Sizing(scale, size, densification, duration)
        with using_threads(threads):
            if vertices is not None:
                return sample_on(self._pipeline, read_given(vertices, self._pipeline), settle_seed(seed), sizing)
            return self._pipeline.sample(settle_seed(seed), sizing)

    def sample_many(
        self,
        count: int,
        seed: int | None = None,
        *,
        scale: float | None = None,
        size: int | None = None,
        densification: float = 1.0,
        duration: float = 1.0,
        threads: int | None = None,
        client: Any = None,
        vertices: Any = None,
    ) -> Iterator[Graph]:
        """Yield the samples of the seeds ``seed, seed + 1, ...``, made on local threads or on a Dask `client`.

        The other arguments are those of `sample`.
        """
        if count < 1:
            raise InputError(f"count must be 1 or more; got {count}")
        seeds = range(first := settle_seed(seed), first + count)
        draw = partial(self.sample, scale=scale, size=size, densification=densification, duration=duration)
        if vertices is not None:
            draw = partial(draw, vertices=read_given(vertices, self._pipeline))
        with using_threads(threads):
            wave = worker_count(client)
        for start in range(0, count, wave):
            with using_threads(threads):
                graphs = run_jobs(draw, seeds[start : start + wave], client)
            yield from graphs

    def sample_batches(
        self,
        seed: int | None = None,
        *,
        scale: float | None = None,
        size: int | None = None,
        densification: float = 1.0,
        duration: float = 1.0,
        threads: int | None = None,
        shard_edges: int = SHARD_EDGES,
    ) -> Iterator[Graph]:
        """Yield one sample in shards of about `shard_edges` edges, so that it never has to fit in memory.

        Each shard is a `Graph` with all the vertices, labels and features, and its own edges with their columns. No
        edge is in two. The other arguments are those of `sample`.

        Examples
        --------
        >>> model = gf.specify("er(p=0.01)", size=3000)
        >>> sum(shard.n_edges for shard in model.sample_batches(seed=1, shard_edges=10_000)) > 40_000
        True
        """
        sizing = Sizing(scale, size, densification, duration)
        with using_threads(threads):
            return Shards.lay_out(self._pipeline, settle_seed(seed), sizing, shard_edges).batches(threads)

    def write_shards(
        self,
        folder: str | os.PathLike[str],
        seed: int | None = None,
        *,
        scale: float | None = None,
        size: int | None = None,
        densification: float = 1.0,
        duration: float = 1.0,
        threads: int | None = None,
        shard_edges: int = SHARD_EDGES,
        client: Any = None,
        like_input: bool = False,
    ) -> dict[str, Any]:
        """Write the shards of `sample_batches` as a Parquet data set, and return its manifest.

        The folder appears only when it is complete. Calling again after an interruption keeps the finished shards.
        With a Dask `client`, the workers write the shards, so they must see the same folder. `like_input` is as for
        `write`.
        """
        from graphforge.shards.dataset import write_dataset

        with using_threads(threads):
            sizing = Sizing(scale, size, densification, duration)
            return write_dataset(self._pipeline, folder, seed, sizing, shard_edges, client, like_input)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as a ``.gfm`` file, which `load` reads."""
        storage.save(self._pipeline, path)

    def __repr__(self) -> str:
        return f"Model({self.recipe!r})"


def fit(
    graph: Any,
    recipe: Any = None,
    *,
    seed: int | None = None,
    threads: int | None = None,
    rules: str | Sequence[str] = (),
    find_rules: bool = True,
    keep: str | Sequence[str] = (),
    joiner: Any = None,
) -> Model | Any:
    """Fit a recipe to a graph, or to a list of graphs. A `Database` gives a `DatabaseModel`.

    Parameters
    ----------
    graph
        A `Graph`, a networkx or igraph graph, or a list of them with the same direction and columns. Or
        [several tables](../tables.md): a `Database`, a dict of frames, or ``HeteroData``.
    recipe
        Text such as ``"mkpgm(b=3)+agm+bmm"``, a part, or a list of parts and names. Without a proposer in it, the
        default preset chooses one. For several tables: a dict of recipes by relation, or one for them all.
    seed
        The same seed gives the same model. Without one, one is drawn and printed.
    threads
        The most threads to use; by default, one for each core.
    rules
        Rules for every sample to keep, such as ``"tip <= fare"``; for several tables, ``"trips: tip <= fare"``.
    find_rules
        If False, only those are kept, even if the recipe would find others.
    keep
        For several tables: those that the model and every sample are to hold unchanged.
    joiner
        For several tables: a `Joiner`, or its name with any settings.

    Examples
    --------
    >>> model = gf.fit(gf.read("karate"), "cl+agm+bmm", seed=0)
    >>> model.sample(seed=1, scale=10).n_nodes
    340
    """
    stated = [rules] if isinstance(rules, str) else rules
    if is_database_in_memory(graph):
        kept = [keep] if isinstance(keep, str) else keep
        with using_threads(threads):
            return DatabaseModel(fit_tables(read_database(graph), recipe, kept, joiner, seed, stated, find_rules))
    if keep or joiner is not None or isinstance(recipe, Mapping):
        raise InputError("kept tables, a joiner and recipes by relation are for several tables, and this is one graph")
    return Model(fit_pipeline(as_graphs(graph), recipe, seed, threads, stated, find_rules))


def fit_private(
    edges: Any,
    recipe: Any = None,
    *,
    epsilon: float,
    nodes: Any = None,
    public: Public | None = None,
    unit: str = "tie",
    max_degree: int | None = None,
    source: str | None = None,
    target: str | None = None,
    stand_in: str | None = None,
    seed: int | None = None,
    threads: int | None = None,
    rules: str | Sequence[str] = (),
    find_rules: bool = True,
) -> Model:
    """Fit a recipe with [ε-differential privacy](../privacy.md). It needs the extra ``private``.

    The recipe is fitted to a stand-in, which is made from noisy figures. Each call spends `epsilon` again. The
    arguments that are not listed here are those of `fit`.

    Parameters
    ----------
    edges, nodes
        The tables of edges and of vertices: each a data frame, or the path of a CSV, TSV or Parquet file.
    public
        The direction, categories and bounds.
    unit, max_degree
        What is hidden: any one ``"tie"``; or any one ``"person"``, of whose ties at most `max_degree` count.
    source, target
        The columns of the ends, unless their names say so.
    stand_in
        The `PrivatePart` to use, by name and with any settings.
    seed
        It drives the stand-in and the fit, and never the noise. So no two calls give the same model.
    """
    from graphforge.privacy.fitting import fit_private_pipeline

    if not isinstance(public, Public):
        raise InputError("declare what is public, as in public=gf.Public(directed=True, weights={'emails': (1, 1000)})")
    declared = {name: getattr(public, name) for name in attrs.fields_dict(Public)}
    facts = PublicFacts(**declared, unit=unit, max_degree=max_degree)
    tables = {"edges": edges, "nodes": nodes, "source": source, "target": target}
    stated = [rules] if isinstance(rules, str) else rules
    with using_threads(threads):
        return Model(fit_private_pipeline(tables, recipe, facts, epsilon, stand_in, seed, stated, find_rules))


def specify(recipe: Any, *, size: int | None = None, directed: bool = False) -> Model:
    """Make a model with no input graph, from a proposer whose settings give its parameters.

    Parameters
    ----------
    recipe
        One of ``er``, ``kpgm``, ``mkpgm`` and ``counts``, or any other that is `Specifiable`, with its settings.
    size
        The number of vertices, unless the settings imply it.

    Examples
    --------
    >>> gf.specify("er(p=0.1)", size=100).sample(seed=1).n_nodes
    100
    """
    return Model(specify_pipeline(recipe, size, directed))


def load(path: str | os.PathLike[str]) -> Model | Any:
    """Read a model file, as a `Model` or a `DatabaseModel`. It can name only registered plugins, and holds no code."""
    found = load_either(path)
    return Model(found) if isinstance(found, Pipeline) else DatabaseModel(found)
