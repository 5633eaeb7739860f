"""The decorator for hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from graphforge.compiling import before_compiling
from graphforge.compiling.cache import Cache
from graphforge.compiling.dispatchers import cached_njit
from graphforge.runtime.notes import first_sight, logger

F = TypeVar("F", bound=Callable[..., Any])


def _compile(function: F, **options: Any) -> F:
    return cast(F, cached_njit(function, nogil=True, error_model="numpy", **options))


def kernel(function: F) -> F:
    """Compile a hot loop with numba, on its first call. Use it as a decorator.

    The function is serial and releases the GIL, so `map_chunks` can run it on several threads. Division by zero follows
    numpy and does not raise. The code is cached on disk, until the function or anything that it uses changes; but
    not that of a function with no source file, as in a notebook.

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


def _announce(code: Cache) -> None:
    if code.cache_path:
        _note_once("compiling (first run only; later runs use the cache)")
    else:
        _note_once("compiling, as every run will: the cache cannot be written; name a folder for it in NUMBA_CACHE_DIR")


def _note_once(text: str) -> None:
    """Say it even where other notes are kept from the user, who has to wait all the same."""
    if _is_first(text):
        logger.info("%s", text)


_is_first = first_sight()
before_compiling.append(_announce)
