"""Synthetic graphs that look like your real one.

>>> import graphforge as gf
>>> real = gf.read("karate")
>>> fake = gf.fit(real, "cl+agm+bmm", seed=0).sample(seed=1)

Names are imported on first use, so that listing plugins loads no numerical library. ``__init__.pyi`` is the one list
of them, read both by type checkers and here.
"""

from typing import Any

import lazy_loader

_import_name, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from graphforge.runtime.version import installed_version

        return installed_version()
    return _import_name(name)
