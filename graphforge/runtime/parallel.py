"""Seeds and threads. Work is cut into fixed chunks, so results never depend on the number of workers."""

import os
import secrets
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from numbers import Integral
from queue import SimpleQueue
from typing import Any, TypeVar

import numpy as np

from graphforge.crews import Crew, tokens
from graphforge.errors import InputError
from graphforge.runtime.notes import gathered, note, thread_context

T = TypeVar("T")
R = TypeVar("R")

_threads: ContextVar[int | None] = ContextVar("threads", default=None)
# Within `map_threads`: a token for each of the job's threads that has nothing to do.
_idle: ContextVar[SimpleQueue[None] | None] = ContextVar("idle", default=None)


def settle_seed(seed: int | None) -> int:
    """Return `seed`; if it is None, draw one and tell the user."""
    if seed is None:
        seed = secrets.randbelow(2**31)
        note(f"seed {seed} (give it again to repeat this run)")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more; got {seed!r}")
    return int(seed)


def generator(seed: int, *branch: int) -> np.random.Generator:
    """Return the random generator for one numbered branch of a seed."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=branch))


def chunk_seed(rng: np.random.Generator) -> int:
    """Draw the seed whose branches serve the chunks of one job."""
    return int(rng.integers(2**63))


def thread_count() -> int:
    """Return the number of threads that the caller can use now: within `map_threads`, its own and the idle ones."""
    idle = _idle.get()
    return 1 + idle.qsize() if idle else _limit()


def _limit() -> int:
    return _threads.get() or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


@contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    """Limit the block to `count` threads; None keeps the current limit."""
    if count is not None and (not isinstance(count, Integral) or count < 1):
        raise InputError(f"threads must be a whole number, 1 or more; got {count!r}")
    limit, idle = _threads.set(count or _threads.get()), _idle.set(None if count else _idle.get())
    try:
        yield
    finally:
        _threads.reset(limit)
        _idle.reset(idle)


def map_threads(work: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """Return ``[work(item) for item in items]``, computed on the job's threads. A nested call gets the idle ones."""
    items = list(items)
    if min(_limit(), len(items)) <= 1:
        return gathered((work(item) for item in items), len(items))
    context, idle = thread_context(), _idle.get() or tokens(_limit() - 1)
    context.run(_idle.set, idle)
    with closing(Crew(work, items, context, idle).results()) as results:
        return gathered(results, len(items))


def at_once(*jobs: Callable[[], Any]) -> list[Any]:
    """Call unlike functions on the job's threads, and list their results. The first runs on the caller's thread."""
    return map_threads(lambda job: job(), jobs)


def map_chunks(work: Callable[[int, np.random.Generator], R], count: int, rng: np.random.Generator) -> list[R]:
    """Call ``work(index, rng)`` for `count` chunks on the job's threads, each with a generator of its own."""
    seed = chunk_seed(rng)
    return map_threads(lambda index: work(index, generator(seed, index)), range(count))


def map_rows(work: Callable[[np.ndarray], R], array: np.ndarray, step: int = 2**18) -> list[R]:
    """Call `work` on each run of `step` rows, on the job's threads. Its temporary arrays then stay in the cache."""
    return map_threads(lambda start: work(array[start : start + step]), range(0, max(len(array), 1), step))
