"""Seeds and threads. Work is cut into fixed chunks, so results never depend on the number of workers."""

import os
import secrets
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager
from contextvars import ContextVar
from numbers import Integral
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, TypeVar

import numpy as np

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
    with closing(_Crew(work, items).results()) as results:
        return gathered(results, len(items))


class _Crew:
    """The calling thread works through the items. Whoever takes one calls in a helper, if a thread is idle by then.

    Each member that runs out of items gives a token back, but for the last: its place is the caller's, which therefore
    never has to wait for a token.
    """

    def __init__(self, work: Callable[[Any], Any], items: list[Any]) -> None:
        self._work, self._context = work, thread_context()
        self._futures: list[Future[Any]] = [Future() for _ in items]
        self._waiting = deque(zip(items, self._futures, strict=True))
        self._helpers: list[Thread] = []
        self._idle, self._borrowed = _idle.get() or _tokens(_limit() - 1), _tokens(0)
        self._context.run(_idle.set, self._idle)

    def results(self) -> Generator[Any, None, None]:
        """Yield the results in order, or raise the first item's error. No helper outlives this."""
        is_working = True
        try:
            for future in self._futures:
                while is_working and not future.done():
                    is_working = self._take_or_leave()
                yield future.result()
        finally:
            self._waiting.clear()
            if is_working:
                self._take_or_leave()
            for helper in self._helpers:
                helper.join()

    def _take_or_leave(self) -> bool:
        """Do the next item, and say whether there was one."""
        try:
            item, future = self._waiting.popleft()
        except IndexError:
            _move_token(self._borrowed, self._idle)
            return False
        try:
            if self._waiting and _move_token(self._idle, self._borrowed):
                (helper := Thread(target=self._help)).start()
                self._helpers.append(helper)
            future.set_result(self._context.copy().run(self._work, item))
        except BaseException as error:
            self._waiting.clear()
            future.set_exception(error)
        return True

    def _help(self) -> None:
        while self._take_or_leave():
            pass


def _move_token(source: SimpleQueue[None], target: SimpleQueue[None]) -> bool:
    try:
        target.put(source.get(block=False))
    except Empty:
        return False
    return True


def _tokens(count: int) -> SimpleQueue[None]:
    tokens: SimpleQueue[None] = SimpleQueue()
    for _ in range(count):
        tokens.put(None)
    return tokens


def at_once(*jobs: Callable[[], Any]) -> list[Any]:
    """Call unlike jobs on the job's threads, and return their results. The first runs on the caller's thread.

    Examples
    --------
    >>> at_once(lambda: sum(range(5)), lambda: "other")
    [10, 'other']
    """
    return map_threads(lambda job: job(), jobs)


def map_chunks(work: Callable[[int, np.random.Generator], R], count: int, rng: np.random.Generator) -> list[R]:
    """Call ``work(index, rng)`` for `count` chunks on the job's threads, each with a generator of its own."""
    seed = chunk_seed(rng)
    return map_threads(lambda index: work(index, generator(seed, index)), range(count))


def map_rows(work: Callable[[np.ndarray], R], array: np.ndarray, step: int = 2**18) -> list[R]:
    """Call `work` on each run of `step` rows, on the job's threads. Its temporary arrays then stay in the cache."""
    return map_threads(lambda start: work(array[start : start + step]), range(0, max(len(array), 1), step))
