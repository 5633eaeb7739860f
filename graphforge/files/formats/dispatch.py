"""Which format gets a file, and handing it over. Every format, built in or not, goes through the same steps."""

import codecs
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, TypeVar

from graphforge.errors import InputError, unknown
from graphforge.files.formats.sniffing import describes_its_files, first_bytes, format_by_content
from graphforge.files.formats.unpacking import in_utf8, is_other_text, unpacked
from graphforge.registry import Entry, registry
from graphforge.runtime.notes import note

T = TypeVar("T")


def claimant(path: Path) -> Entry | None:
    """Return the format with the longest claim on a file's name."""
    name = path.name.lower()
    formats = sorted(registry().of_kind("format"), key=lambda entry: entry.plugin.default is False)
    claims = [(suffix, entry) for entry in formats for suffix in entry.plugin.suffixes]
    found = [(suffix, entry) for suffix, entry in claims if name.endswith(suffix)]
    found = found or [(suffix, entry) for suffix, entry in claims if "*" in suffix and fnmatch(name, suffix)]
    if not found and name.endswith(".gfm"):
        raise InputError(f"{path}: a .gfm file holds a model, not a graph; fit writes one, and sample draws from it")
    return max(found, key=lambda claim: len(claim[0]))[1] if found else None


def _handler(entry: Entry | None, path: Path, action: str) -> Any:
    if entry is None:
        endings = [suffix for entry in registry().of_kind("format") for suffix in entry.plugin.suffixes]
        raise InputError(f"{path}: {unknown('file ending', path.suffix, endings)}")
    if not hasattr(handler := entry.load()(), action):
        what = "hold a table of vertices" if action == "read_table" else f"{action} files"
        raise InputError(f"{path}: the {entry.name} format cannot {what}")
    return handler


def writer_for(path: str | os.PathLike[str], like_input: bool = False) -> Any:
    """Return the format that writes `path`."""
    entry = claimant(path := Path(path))
    if entry is None and not path.suffix:
        examples = "".join(f", such as {e.plugin.suffixes[0]}" for e in registry().good_for("tables", "format")[:1])
        raise InputError(f"give {path} an ending{examples}; for a folder of shards, use fit and sample --shards")
    takes_tables = like_input and entry is not None and hasattr(entry.load(), "write_tables")
    return _handler(entry, path, "write_tables" if takes_tables else "write")


@contextmanager
def opened(path: Path) -> Iterator[tuple[Path, Entry | None]]:
    """Yield a file, or what it packs, and the format that should read it."""
    entry = claimant(path)
    if entry and not describes_its_files(entry):  # It may be an archive by nature.
        yield path, entry
        return
    with unpacked(path) as file:
        entry = format_by_content(path, file, claimed := claimant(file))
        if entry and entry is not claimed:
            note(f"{file}: read as {entry.name}, by its content")
        yield file, entry


def read_with(entry: Entry | None, file: Path, action: str, read: Callable[[Any, Path], T]) -> T:
    """Return ``read(format, file)``, for a format with the method `action`, whatever the encoding of the text."""
    handler = _handler(entry, file, action)
    described = entry is not None and describes_its_files(entry)
    # A format may know other encodings, so it tries first. But a byte-order mark would pass for part of the first id.
    if described or not first_bytes(file).startswith(codecs.BOM_UTF8):
        try:
            return read(handler, file)
        except Exception as error:
            if (described and not isinstance(error, UnicodeError)) or not is_other_text(file):
                raise
    with in_utf8(file) as copy:
        return read(handler, copy)
