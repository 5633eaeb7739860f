"""The sizes past which a request is refused at once."""

from contextlib import suppress
from pathlib import Path, PurePosixPath

from graphforge.errors import InputError

MAX_NODES = 2**31 - 1
# The most memory that reading takes, as a multiple of the size of the file's text.
READING_GROWTH = 15


def memory_limit() -> int:
    """Return the bytes of memory that this machine, or its container, has."""
    import psutil

    return min([psutil.virtual_memory().total, *cgroup_limits()])


def cgroup_limits(root: Path = Path("/")) -> list[int]:
    """Return the memory limits of this process's control groups, v1 or v2, and of the groups above them."""
    groups = {"": "/", "memory": "/"}
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            groups |= dict.fromkeys(controllers.split(","), group)
    limits = []
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        own = PurePosixPath(groups[controller].lstrip("/"))
        for folder in (own, *own.parents):
            with suppress(OSError, ValueError):  # There is no such file, or it says "max".
                limits.append(int((root / "sys/fs/cgroup" / controller / folder / name).read_text()))
    return limits


def require_memory(n_bytes: float, what: str, advice: str = "") -> None:
    """Raise an `InputError` if `what` needs more memory than the machine has."""
    if n_bytes > (limit := memory_limit()):
        raise InputError(
            f"{what} needs about {n_bytes / 1e9:,.1f} GB of memory, and this machine has {limit / 1e9:,.1f} GB"
            + (f"; {advice}" if advice else "")
        )
