"""The public face of a model of several tables."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial
from typing import Any, NoReturn

import attrs

from graphforge.errors import InputError, unknown
from graphforge.joining import storage
from graphforge.joining.fitted import Joined
from graphforge.relational.value import Database
from graphforge.runtime.engine import run_jobs
from graphforge.runtime.parallel import settle_seed, using_threads

_FOR_ONE_GRAPH = {"size": None, "vertices": None, "densification": 1, "duration": 1, "edges": None}


def only_scale(sizing: dict[str, Any]) -> None:
    """Refuse the other ways to size a sample, which are for one graph."""
    for name, value in sizing.items():
        if name not in _FOR_ONE_GRAPH:
            raise TypeError(f"sample() got an unexpected keyword argument {name!r}")
        if value is not _FOR_ONE_GRAPH[name] and (name == "vertices" or value != _FOR_ONE_GRAPH[name]):
            raise InputError(f"a sample of several tables takes a scale, and no {name}")


@attrs.frozen(eq=False, repr=False)
class DatabaseModel:
    """A model of [several tables](../tables.md). Get one from `fit` or `load`. It never changes."""

    _joined: Joined

    @property
    def recipes(self) -> dict[str, str]:
        """The recipe of each many-to-many relation, in full."""
        return {name: relation.pipeline.recipe for name, relation in self._joined.relations.items()}

    @property
    def recipe(self) -> str:
        """The joiner and the recipes, as one line."""
        return "; ".join([str(self._joined.joiner), *(f"{name}={recipe}" for name, recipe in self.recipes.items())])

    @property
    def seed(self) -> int:
        """The seed of the fit."""
        return self._joined.seed

    @property
    def diagnostics(self) -> dict[str, Any]:
        """What the joiner recorded while fitting, and under each relation's name what its parts did."""
        relations = {name: relation.pipeline.diagnostics for name, relation in self._joined.relations.items()}
        return self._joined.diagnostics | relations

    def fitted(self, relation: str | None = None, kind: str = "proposer") -> Any:
        """Return the joiner's fitted state; or, given a relation, that of its part of some `kind`, or None."""
        if relation is None:
            return self._joined.state
        if relation not in self._joined.relations:
            raise unknown("relation", relation, self._joined.relations)
        return self._joined.relations[relation].pipeline.members[0].states.get(kind)

    def summary(self) -> dict[str, Any]:
        """Return what ``graphforge info`` shows, ready for JSON."""
        joined = self._joined
        return {
            "joiner": str(joined.joiner),
            "recipe": self.recipes,
            "rows": joined.sizes,
            "kept": list(joined.kept),
            "rules": list(getattr(joined.state, "words", ())),
            "seed": joined.seed,
            "diagnostics": joined.diagnostics,
        }

    def sample(
        self, seed: int | None = None, *, scale: float | None = None, threads: int | None = None, **others: Any
    ) -> Database:
        """Draw one set of tables.

        Parameters
        ----------
        seed, threads
            As for `Model.sample`. Its other arguments are for one graph, and are refused.
        scale
            The rows of each table, as a multiple of the input's. Kept tables stay as they are, and get more children.
        """
        only_scale(others)
        with using_threads(threads):
            return self._joined.sample(settle_seed(seed), scale)

    def sample_many(
        self, count: int, seed: int | None = None, *, client: Any = None, **sizing: Any
    ) -> Iterator[Database]:
        """Yield the samples of the seeds ``seed, seed + 1, ...``, made here or on a Dask `client`, as `sample` does."""
        if count < 1:
            raise InputError(f"count must be 1 or more; got {count}")
        seeds, draw = range(first := settle_seed(seed), first + count), partial(self.sample, **sizing)
        yield from map(draw, seeds) if client is None else run_jobs(draw, seeds, client)

    def write_shards(self, *_: Any, **__: Any) -> NoReturn:
        """Refuse: a row's parents may lie anywhere, so several tables are drawn whole."""
        raise InputError("several tables cannot be sampled in shards, as their keys join them all; sample them whole")

    sample_batches = write_shards

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as a ``.gfm`` file, which `load` reads. It holds the real rows of the kept tables."""
        storage.save(self._joined, path)

    def __repr__(self) -> str:
        return f"DatabaseModel({self.recipe!r})"
