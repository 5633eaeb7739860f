"""The ``.gfm`` file of several tables: the joiner's state, with an ordinary model file inside for each relation."""

import io
import os
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from graphforge.graph.columns import Label
from graphforge.joining.fitted import Joined
from graphforge.joining.relations import Relation
from graphforge.models import storage
from graphforge.models.pipeline import Member, Pipeline
from graphforge.models.state import decode, encode
from graphforge.relational.form import DatabaseForm, StoreForm, TableShape
from graphforge.relational.integrity import KeyRules
from graphforge.relational.rows import TableRows
from graphforge.relational.schema import Link, TableSchema
from graphforge.runtime.atomic import staged

# Releases that know only single graphs read version 1, and so say that this file is newer.
FORMAT, FORMAT_VERSION = "graphforge-tables", 2
_OWN = (DatabaseForm, StoreForm, TableShape, KeyRules, TableRows, Link, TableSchema, Label)
_CLASSES = storage.KERNEL_CLASSES | {cls.__name__: cls for cls in _OWN}
_PLAIN_FIELDS = ("named", "form", "sizes", "rules", "outlines", "seed", "diagnostics")


def save(model: Joined, path: str | os.PathLike[str]) -> None:
    """Write `model` to `path`. The same model always gives the same bytes."""
    files: dict[str, bytes] = {}
    keep, relations = storage.keeper(files), {}
    for name, relation in model.relations.items():
        storage.write_model(relation.pipeline, buffer := io.BytesIO())
        files[file := f"{len(files)}.gfm"] = buffer.getvalue()
        relations[name] = {"file": file, "density": relation.density}
    manifest = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "joiner": storage.encode_part("joiner", model.joiner, [Member({"joiner": model.state}, [])], keep),
        "relations": relations,
        "kept": {name: keep(_as_bytes(columns)) for name, columns in model.kept.items()},
        **{field: encode(getattr(model, field), _CLASSES, keep) for field in _PLAIN_FIELDS},
    }
    with staged(path) as destination, destination.open("wb") as stream:
        storage.write_archive(manifest, files, stream)


def _as_bytes(columns: dict[str, Any]) -> np.ndarray:
    table, sink = pa.table(columns), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return np.frombuffer(sink.getvalue(), np.uint8)


def _from_bytes(content: np.ndarray) -> dict[str, Any]:
    table = pa.ipc.open_stream(content.tobytes()).read_all()
    table.validate(full=True)
    return {name: table[name].combine_chunks() for name in table.column_names}


def load(path: str | os.PathLike[str]) -> Joined | Pipeline:
    """Read a model file of either kind."""
    with storage.opened(path) as archive:
        manifest = storage.manifest_of(archive, path, FORMAT_VERSION)
        if manifest.get("format") != FORMAT:
            return storage.read_model(archive, path)
        return _read(manifest, archive, storage.fetcher(archive), path)


def _read(
    manifest: dict[str, Any], archive: zipfile.ZipFile, fetch: Callable[[str], np.ndarray], path: str | os.PathLike[str]
) -> Joined:
    joiner, [state] = storage.decode_part("joiner", manifest["joiner"], fetch, path)
    relations = {}
    for name, saved in manifest["relations"].items():
        with zipfile.ZipFile(io.BytesIO(archive.read(saved["file"]))) as inner:
            relations[name] = Relation(storage.read_model(inner, path), float(saved["density"]))
    kept = {name: _from_bytes(fetch(file)) for name, file in manifest["kept"].items()}
    fields = {field: decode(manifest[field], _CLASSES, fetch) for field in _PLAIN_FIELDS}
    return Joined(joiner=joiner, state=state, relations=relations, kept=kept, **fields)


def is_model_file(path: str | os.PathLike[str]) -> bool:
    """Say whether `path` is meant as a model, by its ending or by its content."""
    if Path(path).suffix.lower() == ".gfm":
        return True
    try:
        with zipfile.ZipFile(path) as archive:
            return storage.MANIFEST in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False
