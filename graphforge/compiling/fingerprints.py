"""A digest of everything that goes into a function's machine code.

numba freezes the globals that a function reads, and builds in the functions that it calls, from whatever file. So the
digest follows them all. It is taken from the live objects, which are what is compiled, whatever is on the disk by now.
"""

import hashlib
import inspect
from collections import deque
from collections.abc import Iterator
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.extending import is_jitted

# numba has its own code for what these offer, so a name and the versions say all.
_BUILT_IN = {"builtins", "cmath", "llvmlite", "math", "numba", "numpy", "operator", "_operator", "random", "typing"}
_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes, slice, range, np.generic, np.dtype)


class Unknowable(Exception):
    """A function depends on something whose changes could not be noticed."""


def fingerprint(*values: Any) -> str:
    """Return a digest of functions, constants and numba's types that is the same in every process."""
    return hashlib.sha256("\0".join(_describe(values, (), [])).encode(errors="backslashreplace")).hexdigest()


def callees(function: Any) -> list[Any]:
    """Return the jitted functions that one calls, directly or not."""
    seen: list[Any] = []
    deque(_describe(function, (), seen), maxlen=0)
    return [value for value in seen[1:] if is_jitted(value)]


def _describe(value: Any, names: tuple[str, ...], seen: list[Any]) -> Iterator[str]:
    """Yield words for a value. Of a module, only the `names` that the function at hand mentions can matter."""
    yield type(value).__qualname__
    if isinstance(value, Enum):
        parts: Any = (type(value), value.name)
    elif isinstance(value, _PLAIN):
        parts = None
        yield f"{value.dtype!r} {value.tobytes().hex()}" if isinstance(value, np.generic) else repr(value)
    elif isinstance(value, np.ndarray):
        parts = (value.dtype, value.shape, value.strides, hashlib.sha256(value.tobytes()).hexdigest())
    elif isinstance(value, tuple | list):
        parts = (len(value), *getattr(value, "_fields", ()), *value)
    elif isinstance(value, frozenset):
        parts = sorted(map(fingerprint, value))
    elif isinstance(value, dict):
        parts = list(value.items())
    elif isinstance(value, CodeType):
        parts = (value.co_code, value.co_consts, value.co_names, value.co_varnames, value.co_exceptiontable)
    elif isinstance(value, types.Type):
        parts = (value.value,) if isinstance(value, types.Omitted) else (value.name, value.key)
    elif isinstance(value, ModuleType):
        parts = (value.__name__, _members(value, names))
        names = tuple(name for name in names if vars(value).get(name) is not value)
    elif (earlier := next((index for index, other in enumerate(seen) if other is value), None)) is not None:
        parts = (earlier,)
    else:
        seen.append(value)
        parts, names = _parts_of_callable(value)
    for part in parts or ():
        yield from _describe(part, names, seen)


def _members(module: ModuleType, names: tuple[str, ...]) -> dict[str, Any]:
    if module.__name__.partition(".")[0] in _BUILT_IN:
        return {}
    return {name: getattr(module, name) for name in names if hasattr(module, name)}


def _parts_of_callable(value: Any) -> tuple[tuple[Any, ...], tuple[str, ...]]:
    """Return what a function or a class is made of, and the names that its code mentions."""
    if is_jitted(value):
        return (value.py_func, sorted(value.targetoptions.items()), value.locals), ()
    home = getattr(value, "__module__", None) or ""
    if isinstance(value, np.ufunc) or (home.partition(".")[0] in _BUILT_IN and inspect.isroutine(value)):
        return (home, value.__name__), ()
    if isinstance(value, type) and issubclass(value, Enum):
        return (home, value.__qualname__, [(member.name, member.value) for member in value]), ()
    if isinstance(value, type) and (home in _BUILT_IN or issubclass(value, tuple | Exception)):
        return (home, value.__qualname__, getattr(value, "_fields", ()), getattr(value, "_field_defaults", ())), ()
    if not isinstance(value, FunctionType):
        if hasattr(value, "__wrapped__"):  # An intrinsic, say.
            return (value.__wrapped__,), ()
        raise Unknowable(repr(value))
    names = tuple(dict.fromkeys(_mentioned(value.__code__)))
    read = {name: value.__globals__[name] for name in names if name in value.__globals__}
    # The file may also say how numba is to compile what the function uses, as ``numba.extending.overload`` does.
    source = _file_digest(value.__code__.co_filename)
    return (home, value.__qualname__, source, value.__code__, value.__defaults__, enclosed(value), read), names


def enclosed(function: Any) -> list[Any]:
    """Return the values that a function takes from the function that made it."""
    return [cell.cell_contents for cell in function.__closure__ or ()]


def _mentioned(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _mentioned(constant)


@cache
def _file_digest(name: str) -> str:
    return hashlib.sha256(Path(name).read_bytes()).hexdigest()
