"""Synthetic graphs that look like your real one.

>>> import graphforge as gf
>>> real = gf.read("karate")
>>> fake = gf.fit(real, "cl+agm+bmm", seed=0).sample(seed=1)

Names are imported on first use, so that listing plugins loads no numerical library. ``__init__.pyi`` is the one list
of them, read both by type checkers and here.
"""

import re
from importlib import import_module
from pathlib import Path
from typing import Any

_STUB = Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8")
_HOMES = {name: module for module, name in re.findall(r"^from (\S+) import (\w+)", _STUB, re.MULTILINE)}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("graphforge-synth")
    if name not in _HOMES:
        raise AttributeError(f"module 'graphforge' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return __all__
