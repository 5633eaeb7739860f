"""Compiling with numba, through a cache whose faults cost time and nothing else."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

from graphforge.runtime.version import installed_version

_CHECKSUM_MARK = b"crc32:"
_TRAILER_BYTES = len(_CHECKSUM_MARK) + 4


def _trailer(data: bytes) -> bytes:
    return _CHECKSUM_MARK + zlib.crc32(data).to_bytes(4)


class _CheckedFiles(IndexDataCacheFile):
    """Ends each file with a checksum, since damaged machine code would crash the process rather than raise."""

    def _dump(self, value: Any) -> bytes:
        data = super()._dump(value)
        return data + _trailer(data)

    def _load_data(self, name: str) -> Any:
        content = Path(self._data_path(name)).read_bytes()
        data, trailer = content[:-_TRAILER_BYTES], content[-_TRAILER_BYTES:]
        if trailer.startswith(_CHECKSUM_MARK) and trailer != _trailer(data):
            raise ValueError(f"{name} is damaged")
        return super()._load_data(name)


class _ForgivingCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _CheckedFiles

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        # A plugin's kernel holds the toolkit's code, which an upgrade may change while the plugin's file stays.
        return *super()._index_key(signature, codegen), installed_version()

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Damaged bytes can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # The disk is full or read-only, or the index is damaged and cannot be replaced.
            super().save_overload(signature, compiled)


def cached_njit(function: Callable[..., Any], **options: Any) -> Any:
    """Return ``numba.njit(function)``, cached on disk. A damaged or unwritable cache means compiling again."""
    dispatcher = numba.njit(**options)(function)
    with suppress(RuntimeError, OSError):  # No folder for the cache is writable, or the function has no source file.
        dispatcher._cache = _ForgivingCache(function)
    return dispatcher
