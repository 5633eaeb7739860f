"""Getting at a file's content: through gz, bz2, zip or standard input, and in any usual text encoding."""

import bz2
import codecs
import gzip
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from graphforge.errors import InputError
from graphforge.files.formats.sniffing import ZIP, first_bytes, signed_by, start_of
from graphforge.runtime.atomic import mark_as_input
from graphforge.runtime.limits import READING_GROWTH, require_memory
from graphforge.runtime.litter import scratch_folder
from graphforge.runtime.notes import note, stands_for

_OPENERS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_MAGIC = {".gz": rb"\x1f\x8b.*\0", ".bz2": rb"BZh\d(1AY&SY|\x17rE8P)", ".xz": rb"\xfd7zXZ\0"}
_ARCHIVES = (*_OPENERS, ".zip")
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "backslashreplace") for byte in range(128, 256)}
_MARKS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))


def _packing(path: Path) -> str:
    """Return the usual ending of the archive that a file is, or ``""``. Some formats are zip archives themselves."""
    head = first_bytes(path)
    if head.startswith(b"PK") and (start := start_of(path)).startswith(ZIP):
        return "" if signed_by(start) else ".zip"
    return next((ending for ending, magic in _MAGIC.items() if re.match(magic, head, re.DOTALL)), "")


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """Yield `path`, or a temporary copy of what it packs, with its ``NAME.nodes`` companion. ``-`` is stdin."""
    packing = "-" if str(path) == "-" else _packing(path)
    if not packing:
        yield path
        return
    with scratch_folder() as folder:
        try:
            file = _unpack(path, packing, folder)
        except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError) as error:
            raise InputError(f"{path} cannot be unpacked: {error}") from None
        if packing != "-":
            yield file
            return
        with unpacked(file) as inner:
            yield inner


def _unpack(path: Path, packing: str, folder: Path) -> Path:
    def copy(stream: Any, name: str, original: object) -> Path:
        stands_for(folder / name, original)
        with stream, (folder / name).open("wb") as file:
            while block := stream.read(2**24):
                require_memory(READING_GROWTH * (file.tell() + len(block)), f"unpacking {path}")
                file.write(block)
        return folder / name

    if packing == "-":
        return copy(sys.stdin.buffer, "stdin.txt", "standard input")
    if opener := _OPENERS.get(packing):
        inner = Path(path.stem if path.suffix.lower() in _ARCHIVES else path.name)
        nodes = inner.with_suffix(".nodes" + inner.suffix).name
        mark_as_input(companion := path.with_name(nodes + path.name.removeprefix(inner.name)))
        file = copy(opener(path), inner.name, path)
        if companion.is_file():
            copy(_OPENERS.get(_packing(companion), open)(companion, "rb"), nodes, companion)
        return file
    with zipfile.ZipFile(path) as archive:
        members = [m for m in archive.infolist() if not m.is_dir() and not Path(m.filename).name.startswith(".")]
        require_memory(READING_GROWTH * sum(member.file_size for member in members), f"unpacking {path}")
        graphs = [m.filename for m in members if ".nodes." not in m.filename and "readme" not in m.filename.lower()]
        graphs = [name for name in graphs if Path(name).name == path.stem] or graphs
        if len(graphs) != 1:
            raise InputError(f"{path} holds {len(graphs)} files, not one graph ({', '.join(graphs[:5])}); unpack it")
        for member in sorted(members, key=lambda member: len(Path(member.filename).name)):  # One may begin another.
            original = path if member.filename == graphs[0] else f"{path} ({member.filename})"
            copy(archive.open(member), Path(member.filename).name, original)
    return folder / Path(graphs[0]).name


def is_other_text(path: Path) -> bool:
    """Say whether a file is text, in another encoding than UTF-8."""
    head = first_bytes(path)
    if head.startswith(tuple(mark for mark, _ in _MARKS)):
        return True
    if b"\0" in head:
        return False
    try:
        path.read_bytes().decode()
    except UnicodeError:
        return True
    return False


@contextmanager
def in_utf8(path: Path) -> Iterator[Path]:
    """Yield a temporary copy of a text file, and of its ``NAME.nodes`` companion, as `read_utf8` gives them."""
    with scratch_folder() as folder:
        stands_for(f"{folder}{os.sep}", str(path).removesuffix(path.name))
        for file in (path, path.with_suffix(".nodes" + path.suffix)):
            if file.is_file():
                (folder / file.name).write_bytes(read_utf8(file))
        yield folder / path.name


def read_utf8(path: Path) -> bytes:
    """Return a text file's bytes as UTF-8 with LF line ends and no byte-order mark, however it was saved.

    It raises an `InputError` for a file that is not text or is too large for memory, and calls `mark_as_input`.
    """
    mark_as_input(path)
    try:
        require_memory(READING_GROWTH * path.stat().st_size, f"reading {path}")
        content = path.read_bytes().removeprefix(codecs.BOM_UTF8)
        for mark, encoding in _MARKS:
            if content.startswith(mark):
                content = content.decode(encoding).encode()
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path} cannot be read: {error}") from None
    if b"\0" in content:
        raise InputError(f"{path} has NUL bytes: it is not text, or is UTF-16 with no byte-order mark")
    try:
        content.isascii() or content.decode()
    except UnicodeError:
        note(f"{path} is not UTF-8; assumed Windows-1252 (save it as UTF-8 if names look wrong)")
        # Part of the file may be UTF-8 all the same, and a name must not come out in two spellings.
        content = content.decode(errors="surrogateescape").translate(_STRAY_BYTES).encode()
    return content.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in content else content
