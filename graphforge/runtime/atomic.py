"""Writing files so that a failure leaves what was there before, and so that no input is overwritten."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path

from graphforge.errors import InputError
from graphforge.runtime.litter import scratch_folder

_inputs: ContextVar[list[Path] | None] = ContextVar("inputs", default=None)


@contextmanager
def guarding_inputs() -> Iterator[None]:
    """Within the block, refuse to write any file that has been passed to `mark_as_input`."""
    token = _inputs.set([])
    try:
        yield
    finally:
        _inputs.reset(token)


def mark_as_input(path: str | os.PathLike[str]) -> None:
    """Keep the running command from writing to `path`, which it reads, or would read if it were there."""
    if (inputs := _inputs.get()) is not None:
        inputs.append(Path(path))


def check_destination(path: str | os.PathLike[str], inputs: Iterable[str | Path] = ()) -> Path:
    """Return `path`, or raise an `InputError` that says why no file can be written there."""
    path = Path(path)
    folder = _followed(path).parent if path.is_symlink() else path.parent
    if path.exists() and not path.is_file():
        raise InputError(f"cannot write {path}: it is {'a folder' if path.is_dir() else 'not a regular file'}")
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: the folder {folder} does not exist")
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write {path}: the folder {folder} is not writable")
    marked = _inputs.get() or []
    if path.exists() and any(Path(name).exists() and path.samefile(name) for name in (*inputs, *marked)):
        raise InputError(f"{path} is an input; writing there would destroy it")
    if _followed(path) in map(_followed, marked):
        raise InputError(f"{path} would be read as part of an input from now on; choose another name")
    return path


def _followed(path: Path) -> Path:
    return Path(os.path.realpath(path))


@contextmanager
def staged(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a stand-in for `path`. If the block succeeds, it and any files written beside it are moved into place.

    A file that is replaced keeps its mode, and a link goes on pointing at it.
    """
    path = check_destination(path)
    with ExitStack() as stack:
        folder = stack.enter_context(scratch_folder(_followed(path).parent))
        yield folder / path.name
        moves = []
        # The main file goes last: whoever sees it can rely on its companions.
        for file in sorted(folder.iterdir(), key=lambda file: file.name == path.name):
            destination = _followed(check_destination(path.with_name(file.name)))
            if destination.parent != folder.parent:  # A link may lead to another disk, which no rename reaches.
                file = Path(shutil.move(file, stack.enter_context(scratch_folder(destination.parent))))
            if destination.exists():
                shutil.copymode(destination, file)
            moves.append((file, destination))
        for file, destination in moves:
            file.replace(destination)
