"""Knowing a file by its content, for when its ending is unknown or wrong."""

import codecs
import re
import zipfile
from contextlib import suppress
from pathlib import Path

from graphforge.files.words import end_columns
from graphforge.registry import BUILT_IN, Entry, registry

_HEAD = 2**16
ZIP = "zip:\n"


def first_bytes(path: Path) -> bytes:
    """Return enough of a file to know it by."""
    with path.open("rb") as file:
        return file.read(_HEAD)


def start_of(path: Path) -> str:
    """Return what a `Plugin.signature` is matched with."""
    head = first_bytes(path)
    if head.startswith(b"PK\x03\x04"):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            return ZIP + "".join(f"{name}\n" for name in archive.namelist())
    encoding = "utf-16" if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    return re.sub(r"\r\n?", "\n", head.decode(encoding, "replace"))


def signed_by(start: str) -> Entry | None:
    """Return the first format whose signature a file has."""
    formats = (entry for entry in registry().of_kind("format") if entry.plugin.signature)
    return next((entry for entry in formats if re.match(entry.plugin.signature, start)), None)


def describes_its_files(entry: Entry) -> bool:
    """Say whether a format's record tells what its files hold. If not, nothing shows that one is something else."""
    return bool(entry.plugin.signature or entry.plugin.any_text)


def format_by_content(path: Path, content: Path, claimant: Entry | None) -> Entry | None:
    """Return the format that should read a file: the one that claims its ending, unless the `content` says no."""
    if claimant and not describes_its_files(claimant):
        return claimant
    text = start_of(content)
    if claimant and claimant.plugin.signature and re.match(claimant.plugin.signature, text):
        return claimant
    if (signed := signed_by(text)) and (claimant is None or signed.rank <= max(claimant.rank, BUILT_IN)):
        return signed
    for refusal in registry().of_kind("refusal"):
        if re.match(refusal.plugin.signature, text):
            refusal.load()().check(path, content)
    is_table = "\0" not in text and (claimant is None or _is_misnamed_table(text, claimant))
    return registry().default("format") if is_table else claimant


def _is_misnamed_table(text: str, claimant: Entry) -> bool:
    """Say whether a file that lacks the signature of its ending's format is a table instead."""
    if "tables" in claimant.plugin.good_for:
        return False
    lines = [line for line in text.split("\n")[:50] if line.strip() and line[0] not in "#%"]
    rows = [re.split(r"[,;|\s]+", line.replace('"', "").strip()) for line in lines]
    has_structure = re.search(r"^\s*[<*{\[]|[\[{]\s*$", "\n".join(lines), re.M)
    if not rows or min(map(len, rows)) < 2 or has_structure:
        return False
    return not claimant.plugin.any_text or bool(end_columns(rows[0]))
