"""The decorator for hot loops."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

from numba.core import event

from graphforge.runtime.compiling import cached_njit
from graphforge.runtime.notes import note

F = TypeVar("F", bound=Callable[..., Any])


def _compile(function: F, **options: Any) -> F:
    options |= {"nogil": True, "error_model": "numpy"}
    dispatcher = cached_njit(function, **options)
    dispatcher.announces = True
    return cast(F, dispatcher)


def kernel(function: F) -> F:
    """Compile a hot loop with numba, on its first call. Use it as a decorator.

    The function is serial and releases the GIL, so `map_chunks` can run it on several threads. Division by zero follows
    numpy and does not raise. The code is cached on disk where that is possible; the cache does not notice edits to a
    callee in another file.

    Examples
    --------
    >>> @kernel
    ... def count_rising(edges):
    ...     count = 0
    ...     for edge in range(len(edges)):
    ...         if edges[edge, 0] < edges[edge, 1]:
    ...             count += 1
    ...     return count
    >>> count_rising(np.array([[0, 1], [2, 1], [2, 3]]))
    2
    """
    return _compile(function)


def inline(function: F) -> F:
    """Like `kernel`, for a small function that is always inlined into its callers."""
    return _compile(function, forceinline=True)


@cache
def _announce() -> None:
    note("compiling (first run only; later runs use the cache)")


class _Announcer(event.Listener):
    def on_start(self, happening: Any) -> None:
        if hasattr(happening.data["dispatcher"], "announces"):
            _announce()

    def on_end(self, happening: Any) -> None:
        """Stay quiet: the start was the news."""


event.register("numba:compile", _Announcer())
