"""Sharing a fixed number of threads among pieces of work, however deeply they are nested."""

from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future
from contextvars import Context
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any


class Crew:
    """The calling thread works through the items. Whoever takes one calls in a helper, if a thread is idle by then.

    `idle` has a token for each such thread, and every item runs in a copy of `context`. Each member that runs out of
    items gives a token back, but for the last: its place is the caller's, which therefore never waits for a token.
    """

    def __init__(self, work: Callable[[Any], Any], items: list[Any], context: Context, idle: SimpleQueue[None]) -> None:
        self._work, self._context = work, context
        self._futures: list[Future[Any]] = [Future() for _ in items]
        self._waiting = deque(zip(items, self._futures, strict=True))
        self._helpers: list[Thread] = []
        self._idle, self._borrowed = idle, tokens(0)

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


def tokens(count: int) -> SimpleQueue[None]:
    """Return a token for each of so many threads."""
    found: SimpleQueue[None] = SimpleQueue()
    for _ in range(count):
        found.put(None)
    return found
