"""A fitted recipe, and how its parts compose into a sample."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial
from typing import Any

import attrs
import numpy as np

from graphforge.contracts import DrawsSize, declares
from graphforge.engine import run_jobs, worker_count
from graphforge.errors import InputError
from graphforge.graph import Graph
from graphforge.limits import require_memory
from graphforge.notes import progress
from graphforge.parallel import generator, settle_seed, using_threads
from graphforge.recipe import Part
from graphforge.schema import Schema
from graphforge.sizing import Sizing, report_edge_count
from graphforge.structure import Structure, checked_graph, checking, running

# The branches of a sampling seed. Fitting uses others, so one seed can serve both.
SIZE, EDGES, WEIGHTS = 10, 11, 12
SHARD_EDGES = 4_000_000


@attrs.frozen(eq=False)
class Member:
    """The fitted state of each slot, and the (vertices, edges) of the graphs that it was learnt from."""

    states: dict[str, Any]
    sizes: list[tuple[int, int]]


@attrs.frozen(eq=False, repr=False)
class Model:
    """A fitted recipe. Get one from `fit`, `specify` or `load`.

    Attributes
    ----------
    recipe
        The recipe in full, with presets expanded and empty slots filled.
    diagnostics
        What each part recorded while fitting, by part name.
    seed
        The seed of the fit.
    """

    recipe: str
    diagnostics: dict[str, Any]
    seed: int | None
    _schema: Schema
    _parts: dict[str, Part]
    _members: list[Member]

    def fitted(self, kind: str) -> Any:
        """Return the fitted ``"proposer"``, ``"correlator"`` or ``"weights"``, or None for a slot not in use.

        If the recipe was fitted to each graph of a population in turn, this is the first graph's.
        """
        return self._members[0].states.get(kind)

    def summary(self) -> dict[str, Any]:
        """Return what ``graphforge info`` shows, ready for JSON."""
        sizes = [size for member in self._members for size in member.sizes]
        nodes, edges = np.mean(sizes, axis=0).round().astype(int).tolist() if sizes else (None, None)
        return {
            "recipe": self.recipe,
            "graphs": len(sizes),
            "nodes": nodes,
            "edges": edges,
            "directed": self._schema.directed,
            "labels": list(self._schema.labels),
            "weights": list(self._schema.weights),
            "seed": self.seed,
            "diagnostics": self.diagnostics,
        }

    def sample(
        self,
        seed: int | None = None,
        *,
        scale: float | None = None,
        size: int | None = None,
        densification: float = 1.0,
        threads: int | None = None,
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
        threads
            The most threads to use; by default, one for each core.
        """
        sizing = Sizing(scale, size, densification)
        seed = settle_seed(seed)
        diagnostics: dict[str, Any] = {"seed": seed}
        member, structure = self._begin(seed, sizing, diagnostics)
        request = structure.request
        require_memory(
            request.n_edges * (20 + 12 * len(self._schema.weights)) + request.n_nodes * 16,
            f"a sample of {request.n_nodes:,} vertices and {request.n_edges:,.0f} edges",
            "write it in shards instead (sample --shards, or sample_batches)",
        )
        with using_threads(threads), progress(f"sampling {self.recipe}"):
            graph = self._labelled(member, structure, generator(seed, EDGES), diagnostics)
            graph = self._weighted(member, graph, generator(seed, WEIGHTS), diagnostics)
        report_edge_count(graph.n_edges, request, self.recipe)
        return attrs.evolve(graph, diagnostics=diagnostics)

    def sample_many(
        self,
        count: int,
        seed: int | None = None,
        *,
        scale: float | None = None,
        size: int | None = None,
        densification: float = 1.0,
        threads: int | None = None,
        client: Any = None,
    ) -> Iterator[Graph]:
        """Yield the samples of the seeds ``seed, seed + 1, ...``, made on local threads or on a Dask `client`."""
        if count < 1:
            raise InputError(f"count must be 1 or more; got {count}")
        seeds = range(first := settle_seed(seed), first + count)
        draw = partial(self.sample, scale=scale, size=size, densification=densification)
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
        threads: int | None = None,
        shard_edges: int = SHARD_EDGES,
    ) -> Iterator[Graph]:
        """Yield one sample in shards of about `shard_edges` edges, so that it never has to fit in memory.

        Each shard is a `Graph` with all the vertices and labels, and its own edges and weights. No edge is in two.
        """
        from graphforge.streaming import Shards

        sizing = Sizing(scale, size, densification)
        with using_threads(threads):
            return Shards.lay_out(self, settle_seed(seed), sizing, shard_edges).batches(threads)

    def write_shards(
        self,
        folder: str | os.PathLike[str],
        seed: int | None = None,
        *,
        scale: float | None = None,
        size: int | None = None,
        densification: float = 1.0,
        threads: int | None = None,
        shard_edges: int = SHARD_EDGES,
        client: Any = None,
    ) -> dict[str, Any]:
        """Write the shards of `sample_batches` as a Parquet data set, and return its manifest.

        The folder appears only when it is complete. Calling again after an interruption keeps the finished shards.
        With a Dask `client`, the workers write the shards, so they must see the same folder.
        """
        from graphforge.dataset import write_dataset

        with using_threads(threads):
            return write_dataset(self, folder, seed, Sizing(scale, size, densification), shard_edges, client)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as a ``.gfm`` file, which `load` reads."""
        from graphforge.storage import save

        save(self, path)

    def _begin(self, seed: int, sizing: Sizing, diagnostics: dict[str, Any]) -> tuple[Member, Structure]:
        """Choose the member of the population to follow, and the size."""
        rng = generator(seed, SIZE)
        member = self._members[rng.integers(len(self._members))]
        part, proposer = self._parts["proposer"], member.states["proposer"]
        if isinstance(proposer, DrawsSize):
            with running(part.name, diagnostics):
                n_nodes, n_edges = proposer.draw_size(rng)
        else:
            n_nodes = member.sizes[rng.integers(len(member.sizes))][0]
            all_nodes, all_edges = map(sum, zip(*member.sizes, strict=True))
            n_edges = all_edges * n_nodes / all_nodes
        request = sizing.request(int(n_nodes), n_edges, self._schema.directed)
        return member, Structure(proposer, request, part.name, declares(part.settings, "distinct_edges"), diagnostics)

    def _labelled(
        self, member: Member, structure: Structure, rng: np.random.Generator, diagnostics: dict[str, Any]
    ) -> Graph:
        part = self._parts.get("correlator", self._parts["proposer"])
        if part.kind == "proposer":
            graph = structure.draw(rng)
        else:
            with running(part.name, diagnostics):
                graph = member.states["correlator"].sample(structure, rng)
        with checking(part.name):
            if not isinstance(graph, Graph):
                raise InputError(f"expected a Graph; got {type(graph).__name__}")
            if not structure._left_as_drawn(graph):
                distinct = all(declares(p.settings, "distinct_edges") for p in (part, self._parts["proposer"]))
                graph = checked_graph(graph, structure.request, distinct)
            return graph.with_labels(self._schema.conform_labels(graph.label_columns))

    def _weighted(self, member: Member, graph: Graph, rng: np.random.Generator, diagnostics: dict[str, Any]) -> Graph:
        if (part := self._parts.get("weights")) is None:
            return graph
        weights: Any = dict.fromkeys(self._schema.weights, ())
        if graph.n_edges:
            with running(part.name, diagnostics):
                weights = member.states["weights"].sample(graph, rng)
        with checking(part.name):
            return graph.with_weights(self._schema.conform_weights(weights))

    def __repr__(self) -> str:
        return f"Model({self.recipe!r})"
