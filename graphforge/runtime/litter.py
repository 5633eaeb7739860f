"""Temporary files that go away even when the process is told to stop."""

import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_litter: list[Path] = []
_changing = threading.RLock()


@contextmanager
def removed_afterwards(path: Path) -> Iterator[Path]:
    """Remove a file or folder when the block ends, or when a signal ends the process."""
    # Only the main thread can catch signals, and a program's own handlers are left alone.
    in_main_thread = threading.current_thread() is threading.main_thread()
    caught = [number for number in _SIGNALS if in_main_thread and signal.getsignal(number) == signal.SIG_DFL]
    with _changing:
        _litter.append(path)
    for number in caught:
        signal.signal(number, _clean_up_and_stop)
    try:
        yield path
    finally:
        with _changing:
            _remove(path)
            _litter.remove(path)
        for number in caught:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def scratch_folder(parent: Path | None = None) -> Iterator[Path]:
    """Yield a new private folder, by default among the system's temporary files."""
    name = f".graphforge-{os.urandom(8).hex()}"
    with removed_afterwards(Path(parent or tempfile.gettempdir(), name)) as folder:
        with _changing:
            folder.mkdir(mode=0o700)
        yield folder


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


def _clean_up_and_stop(number: int, frame: Any) -> None:
    with _changing:
        for path in _litter * 2:  # Another thread may put a file in a folder during the first pass.
            _remove(path)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
        os._exit(128 + number)  # A container's first process is not stopped by the default action.
