"""The sizes past which a request is refused at once."""

import os
from contextlib import suppress
from pathlib import Path

from graphforge.errors import InputError

MAX_NODES = 2**31 - 1


def memory_limit() -> int:
    """Return the bytes of memory that this machine, or its container, has."""
    limits = []
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(limits, default=64 * 2**30)


def require_memory(n_bytes: float, what: str, advice: str = "") -> None:
    """Raise an `InputError` if `what` needs more memory than the machine has."""
    if n_bytes > (limit := memory_limit()):
        raise InputError(
            f"{what} needs about {n_bytes / 1e9:,.1f} GB of memory, and this machine has {limit / 1e9:,.1f} GB"
            + (f"; {advice}" if advice else "")
        )
