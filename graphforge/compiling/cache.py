"""Machine code on disk: one file for each function and signature, which proves by itself that it may be run.

A file begins with a digest of its code together with the `fingerprint` of what was compiled. Code that is damaged, half
written or left from another release fails that one test, and is compiled again. There is no index to disagree with it.
"""

import hashlib
import os
import pickle
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

from graphforge.compiling.fingerprints import enclosed, fingerprint

_DIGEST_BYTES = 32
# No kernel takes this long, so whoever has held its lock for as many seconds has been suspended.
_PATIENCE = 60
_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE")


class Cache:
    """What a numba dispatcher asks of its cache. While one process compiles a kernel, the others wait for its file."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher, self._function = dispatcher, dispatcher.py_func
        self._lock: Any = None
        # Why the disk did not take the code, if it did not.
        self.fault = ""
        # Where the code that is being compiled will go, and its fingerprint.
        self.awaited: tuple[Path, str] | None = None

    @property
    def folders(self) -> list[Path]:
        """Where the code may be. All are read, and the first that can be written takes what is new."""
        source = Path(self._function.__code__.co_filename).absolute().parent
        shared = f"{source.name}_{fingerprint(str(source))[:16]}"
        if numba.config.CACHE_DIR:
            return [Path(numba.config.CACHE_DIR, shared)]
        return [source / "__pycache__", Path(user_cache_dir("numba", False), shared)]

    @property
    def cache_path(self) -> Path | None:
        """The folder that takes new code, if any can."""
        return next(filter(_is_writable, self.folders), None)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled function; or None, after which `save_overload` or `release` must follow."""
        context.refresh()
        try:
            name, stamp = self._name(signature, context), fingerprint(self._dispatcher)
        except Exception:  # It has no source file, or depends on something that cannot be described.
            return None
        found = next(filter(None, (_load(folder / name, stamp, context) for folder in self.folders)), None)
        if found:
            return found
        file = (self.cache_path or self.folders[0]) / name
        self.awaited = file, stamp
        self._wait_for_others(file)
        if found := _load(file, stamp, context):
            self.release()
        return found

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep the code if that is possible. Code that holds an address of this process is of no use to another."""
        try:
            if self.awaited and not compiled.lifted and not compiled.library.has_dynamic_globals:
                _save(*self.awaited, dumps(compiled._reduce()))
        except Exception as error:  # The disk is full or read-only, or a constant cannot be pickled.
            self.fault = str(error)
        finally:
            self.release()

    def release(self) -> None:
        """Let other processes stop waiting."""
        lock, self._lock, self.awaited = self._lock, None, None
        if lock:
            lock.release()

    def flush(self) -> None:
        """Do nothing: numba asks this when globals have changed, which the fingerprint shows."""

    def _name(self, signature: Any, context: Any) -> str:
        """Name a file by what may differ among users of one folder. A new release of the function takes it over."""
        tools = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
        settings = [repr(getattr(numba.config, name)) for name in _SETTINGS]
        arguments = getattr(signature, "args", signature), getattr(signature, "return_type", None)
        variant = fingerprint(arguments, enclosed(self._function), context.codegen().magic_tuple(), tools, settings)
        name = self._function.__qualname__.replace("<", "").replace(">", "")
        return f"{Path(self._function.__code__.co_filename).stem}.{name}.{variant[:32]}.kernel"

    def _wait_for_others(self, file: Path) -> None:
        from filelock import FileLock

        with suppress(OSError, NotImplementedError):  # Without the lock, the worst is to compile what another does.
            self._lock = FileLock(file.with_suffix(".lock"))
            self._lock.acquire(_PATIENCE, poll_interval=0.02)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _digest(file: Path, stamp: str, code: bytes) -> bytes:
    return hashlib.sha256(f"{file.name} {stamp}".encode() + code).digest()


def _load(file: Path, stamp: str, context: Any) -> Any:
    with suppress(Exception):  # The file is absent, or names a class that has gone.
        content = file.read_bytes()
        digest, code = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        if digest == _digest(file, stamp, code):
            return CompileResult._rebuild(context, *pickle.loads(code))
    return None


def _save(file: Path, stamp: str, code: bytes) -> None:
    partial = file.with_suffix(f".{os.urandom(8).hex()}")
    try:
        partial.write_bytes(_digest(file, stamp, code) + code)
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)
