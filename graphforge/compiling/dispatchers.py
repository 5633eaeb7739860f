"""numba's dispatchers, with the cache. Setting a dispatcher's cache is the one patch, for which numba has a bound."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core import event
from numba.core.registry import CPUDispatcher
from numba.extending import is_jitted, typeof_impl

from graphforge.compiling import before_compiling
from graphforge.compiling.cache import Cache
from graphforge.compiling.fingerprints import callees, fingerprint


def cached_njit(function: Callable[..., Any], **options: Any) -> Any:
    """Return ``numba.njit(function)``, cached on disk.

    Other compiled functions call a twin of it, which needs neither a file nor the wrappers that unpack Python's
    arguments. For a small function, those take longer to compile than the function does.
    """
    dispatcher = numba.njit(no_cfunc_wrapper=True, **options)(function)
    if is_jitted(dispatcher):  # NUMBA_DISABLE_JIT leaves the function as it is.
        dispatcher._cache = dispatcher.kernel_cache = Cache(dispatcher)
        dispatcher.inner_twin = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(function)
        # The fingerprints under which either has been compiled.
        dispatcher.compiled_as = dispatcher.inner_twin.compiled_as = set()
    return dispatcher


@typeof_impl.register(CPUDispatcher)
def _type_of_dispatcher(dispatcher: Any, context: Any) -> Any:
    is_callee = context.purpose.name == "constant" and not dispatcher.is_compiling  # Else it calls itself.
    return numba.types.Dispatcher(getattr(dispatcher, "inner_twin", dispatcher) if is_callee else dispatcher)


def _is_outdated(callee: Any) -> bool:
    """Say whether the program has changed a global since it was frozen into this function's code."""
    stamps = getattr(callee, "compiled_as", None)
    return bool(stamps) and stamps != {fingerprint(callee.py_func)}


class _Listener(event.Listener):
    """While a function is compiled, its name ends in its fingerprint.

    numba tells the symbols of like-named functions apart by a counter, which starts afresh in each process. Of two
    kernels from one factory, cached by two processes, the one that was loaded first would run for both.
    """

    def on_start(self, happening: Any) -> None:
        dispatcher = happening.data["dispatcher"]
        if not hasattr(dispatcher, "compiled_as"):
            return
        cache = getattr(dispatcher, "kernel_cache", None)
        if cache and cache.awaited:
            for call in before_compiling:
                call(cache)
        with suppress(Exception):  # What has no fingerprint is not cached.
            if cache and any(map(_is_outdated, callees(dispatcher))):
                cache.release()  # The code will not be what its fingerprint says, so it must not be saved.
            dispatcher.compiled_as.add(stamp := fingerprint(dispatcher.py_func))
            dispatcher.py_func.__qualname__ += f"_{stamp[:16]}"

    def on_end(self, happening: Any) -> None:
        dispatcher = happening.data["dispatcher"]
        if hasattr(dispatcher, "compiled_as"):
            dispatcher.py_func.__qualname__ = dispatcher.__qualname__
        if hasattr(dispatcher, "kernel_cache") and tuple(happening.data["args"]) not in dispatcher.overloads:
            dispatcher.kernel_cache.release()  # It failed, so nothing will be saved.


event.register("numba:compile", _Listener())
