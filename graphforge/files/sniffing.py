"""Knowing a file by its content, for when its ending is unknown or wrong."""

import codecs
import re
import zipfile
from contextlib import suppress
from pathlib import Path

from graphforge.files.headers import end_columns

_HEAD = 2**16
_COMMENTS = r"(?:[%#][^\n]*\n|\s)*+"
_MAGIC = {b"PAR1": ".parquet", b"MATLAB ": ".mat", b"\x1f\x8b": ".gz", b"\xfd7zXZ\0": ".xz"}
_SIGNATURES = {
    ".graphml": r"\s*(?=<)(?s:.*?)<(\w+:)?graphml[\s>/]",
    ".gexf": r"\s*(?=<)(?s:.*?)<(\w+:)?gexf[\s>/]",
    ".mtx": r"(?i)\s*%+\s*MatrixMarket",
    ".konect": r"% ?(sym|asym|bip) +\w+ *\n",
    ".net": rf"(?i){_COMMENTS}\*(vertices\s+\d|network\b|partition\b)",
    ".gml": rf"{_COMMENTS}((Creator|Version)\b[^\n]*\n\s*)*graph\s*\[",
    ".dimacs": r"(?:c\b[^\n]*\n|\s)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s*\n(?:c\b[^\n]*\n|\s)*+[aen][ \t]",
    ".json": r'\s*\{\s*"',
}
# These formats always have their signature, so a file without one is something else.
_SIGNED = (".parquet", ".xlsx", ".npz", ".mat", ".graphml", ".gexf", ".gml", ".json", ".net", ".paj", "out.*")
# DOT, UCINET's DL, Gephi's GDF and other XML, which might pass for tables.
_UNSUPPORTED = r"(?i)\s*((strict )?(di)?graph\b[^\n]*\{|dl\s+n\w*\s*=|nodedef>|<[?!])"
_TABLES = (".csv", ".tsv", ".txt", ".edges", ".edgelist")
_SYNONYMS = {".paj": ".net", "out.*": ".konect", ".gr": ".dimacs", ".col": ".dimacs", ".clq": ".dimacs"}


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD)


def binary_ending(path: Path) -> str:
    """Return the usual ending of a binary format or an archive that `path` is in, or the empty string."""
    head = _head(path)
    if head.startswith(b"PK\x03\x04"):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            if "xl/workbook.xml" in names:
                return ".xlsx"
            return ".npz" if all(name.endswith(".npy") for name in names) else ".zip"
    if re.match(rb"BZh\d(1AY&SY|\x17rE8P)", head):
        return ".bz2"
    return next((ending for magic, ending in _MAGIC.items() if head.startswith(magic) and b"\0" in head), "")


def ending_by_content(path: Path, claimed: str) -> str:
    """Return the ending of the built-in format that should read `path`: `claimed`, unless the content says no."""
    if ending := binary_ending(path):
        return ending
    head = _head(path)
    encoding = "utf-16" if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    text = re.sub(r"\r\n?", "\n", head.decode(encoding, "replace"))
    for ending, signature in _SIGNATURES.items():
        if re.match(signature, text):
            return claimed if _SYNONYMS.get(claimed) == ending else ending
    if "\0" in text or claimed in _TABLES:
        return claimed
    lines = [line for line in text.split("\n")[:50] if line.strip() and line[0] not in "#%"]
    rows = [re.split(r"[,;|\s]+", line.replace('"', "").strip()) for line in lines]
    is_table = bool(rows) and min(map(len, rows)) > 1 and not re.search(r"^\s*[<*{\[]|\[\s*$", "\n".join(lines), re.M)
    if re.match(_UNSUPPORTED, text):
        return claimed
    if not claimed or (is_table and (claimed in _SIGNED or end_columns(rows[0]))):
        return ".txt"
    return claimed
