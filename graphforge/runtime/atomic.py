"""Writing files so that a failure leaves what was there before."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from graphforge.errors import InputError


def check_destination(path: str | os.PathLike[str], inputs: Iterable[str | Path] = ()) -> Path:
    """Return `path`, or raise an `InputError` that says why no file can be written there."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: the folder {path.parent} is not writable")
    if path.exists() and any(Path(name).exists() and path.samefile(name) for name in inputs):
        raise InputError(f"{path} is an input; writing there would destroy it")
    return path


@contextmanager
def staged(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a stand-in for `path`. If the block succeeds, it and any files written beside it are moved into place."""
    path = check_destination(path)
    with tempfile.TemporaryDirectory(prefix=".graphforge-", dir=path.parent) as folder:
        yield Path(folder, path.name)
        # The main file goes last: whoever sees it can rely on its companions.
        files = sorted(Path(folder).iterdir(), key=lambda file: file.name == path.name)
        destinations = [check_destination(path.with_name(file.name)) for file in files]
        for file, destination in zip(files, destinations, strict=True):
            file.replace(destination)
