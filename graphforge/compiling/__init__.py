"""Compiling with numba, through a cache whose faults cost time and nothing else."""

from collections.abc import Callable
from typing import Any

# Each is called with the `Cache` of a function that is about to be compiled for it. This module loads no numba.
before_compiling: list[Callable[[Any], None]] = []
