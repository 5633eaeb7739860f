"""The ``.gfm`` model file: a zip of ``model.json`` and numbered ``.npy`` arrays."""

import io
import json
import math
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import IO, Any

import numpy as np

from graphforge.errors import GraphforgeError, InputError, PluginError, explain
from graphforge.graph import FURTHER_COLUMNS
from graphforge.graph.encodings import Encodings
from graphforge.graph.likeness.form import AmountForm, ColumnForm, InputForm, TableForm, TensorForm
from graphforge.graph.likeness.ids import IdForm
from graphforge.graph.times import TimeForm
from graphforge.models.nesting import adopted
from graphforge.models.pipeline import Member, Pipeline
from graphforge.models.schema import FeatureKind, OwnLabels, Schema, WeightKind
from graphforge.models.slots import kind_of
from graphforge.models.state import MissingPlugin, decode, encode, find_plugin, state_classes
from graphforge.recipes.recipe import Part
from graphforge.recipes.settings import changed_settings, configure
from graphforge.recipes.syntax import Term, parse, spell
from graphforge.runtime.atomic import staged
from graphforge.runtime.limits import require_memory

FORMAT_VERSION = 1
MANIFEST = "model.json"
_FORMS = (InputForm, TableForm, ColumnForm, AmountForm, TensorForm, IdForm)
KERNEL_CLASSES: dict[str, type] = {
    cls.__name__: cls for cls in (Schema, WeightKind, FeatureKind, TimeForm, Encodings, OwnLabels, *_FORMS)
}
# Parsed JSON takes many times the room of its text.
_JSON_GROWTH = 30
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError, AttributeError, RuntimeError, OSError,
)  # fmt: skip


def save(model: Pipeline, path: str | os.PathLike[str]) -> None:
    """Write `model` to `path`. The same model always gives the same bytes."""
    with staged(path) as file, file.open("wb") as stream:
        write_model(model, stream)


def keeper(files: dict[str, bytes]) -> Callable[[np.ndarray], str]:
    """Return a function that adds an array to `files`, and returns its name."""

    def keep(array: np.ndarray) -> str:
        np.save(buffer := io.BytesIO(), array, allow_pickle=False)
        files[name := f"{len(files)}.npy"] = buffer.getvalue()
        return name

    return keep


def write_model(model: Pipeline, stream: IO[bytes]) -> None:
    """Write `model` to an open binary file."""
    keep = keeper(files := dict[str, bytes]())
    manifest = {
        "format": "graphforge-model",
        "format_version": FORMAT_VERSION,
        "recipe": model.recipe,
        "seed": model.seed,
        "schema": _encode_schema(model.schema, keep),
        "diagnostics": encode(model.diagnostics, {}, keep),
        "sizes": [member.sizes for member in model.members],
        "parts": {slot: encode_part(slot, part, model.members, keep) for slot, part in model.parts.items()},
    }
    if model.sides is not None:
        manifest["sides"] = model.sides
    if model.own_labels:
        manifest["own_labels"] = encode(model.own_labels, KERNEL_CLASSES, keep)
    if model.form:
        manifest["form"] = encode(model.form, KERNEL_CLASSES, keep)
    if model.privacy:
        manifest["privacy"] = encode(model.privacy, {}, keep)
    write_archive(manifest, files, stream)


def write_archive(manifest: dict[str, Any], files: dict[str, bytes], stream: IO[bytes]) -> None:
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in {MANIFEST: json.dumps(manifest).encode(), **files}.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)


def _encode_schema(schema: Schema, keep: Callable[[np.ndarray], str]) -> dict[str, Any]:
    """Absent kinds of column are left out, so that a model keeps the bytes by which its shard folders know it."""
    node = encode(schema, KERNEL_CLASSES, keep)
    for name in (*FURTHER_COLUMNS, "encodings"):
        if not getattr(schema, name):
            del node["fields"][name]
    return node


def encode_part(slot: str, part: Part, members: list[Member], keep: Callable[[np.ndarray], str]) -> dict[str, Any]:
    if part.entry is None:
        raise PluginError(f"cannot save a model that uses {part.name}, until graphforge.register gives it a name")
    classes = state_classes(type(part.settings))
    return {
        "name": part.name,
        "distribution": part.entry.distribution,
        "settings": spell(Term(part.name, changed_settings(part.settings))),
        "state_version": getattr(part.settings, "state_version", 1),
        "states": [encode(member.states[slot], classes, keep) for member in members],
    }


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[zipfile.ZipFile]:
    """Yield a model file's archive. Whatever goes wrong in the block is put down to the file."""
    if not Path(path).is_file():
        raise InputError(f"{path} is a folder, not a model file" if Path(path).is_dir() else f"{path}: no such file")
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except MissingPlugin as error:
        raise PluginError(f"{path} {error}") from None
    except GraphforgeError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{path} is not a graphforge model file, or is damaged: {error}") from error


def manifest_of(archive: zipfile.ZipFile, path: str | os.PathLike[str], newest: int) -> dict[str, Any]:
    unpacked = sum(i.file_size * (_JSON_GROWTH if i.filename == MANIFEST else 2) for i in archive.infolist())
    require_memory(unpacked, f"unpacking {path}")
    manifest = json.loads(archive.read(MANIFEST))
    if (version := manifest["format_version"]) > newest:
        raise InputError(f"{path} has format version {version}; this graphforge reads up to {newest}")
    return manifest


def fetcher(archive: zipfile.ZipFile) -> Callable[[str], np.ndarray]:
    """Return a function that reads an array by its name."""

    @cache
    def fetch(name: str) -> np.ndarray:
        stream = io.BytesIO(content := archive.read(name))
        old = np.lib.format.read_magic(stream) == (1, 0)
        shape, _, dtype = (np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0)(stream)
        if math.prod(shape) * dtype.itemsize > len(content):
            raise ValueError(f"{name} claims the shape {shape} in {len(content)} bytes")
        return np.load(io.BytesIO(content), allow_pickle=False)

    return fetch


def read_model(archive: zipfile.ZipFile, path: str | os.PathLike[str]) -> Pipeline:
    """Read the model of one graph. It can name only registered plugins, and holds no code."""
    manifest, fetch, parts, states = manifest_of(archive, path, FORMAT_VERSION), fetcher(archive), {}, {}
    for slot, saved in manifest["parts"].items():
        parts[slot], states[slot] = decode_part(kind_of(slot), saved, fetch, path)
    members = [
        Member({slot: states[slot][index] for slot in ("proposer", *parts)}, [(int(n), int(m)) for n, m in sizes])
        for index, sizes in enumerate(manifest["sizes"])
    ]
    schema = decode(manifest["schema"], KERNEL_CLASSES, fetch)
    if not members or not isinstance(schema, Schema):
        raise ValueError("it holds no fitted state")
    diagnostics = decode(manifest["diagnostics"], {}, fetch)
    own_labels = decode(manifest["own_labels"], KERNEL_CLASSES, fetch) if "own_labels" in manifest else {}
    if (sides := manifest.get("sides")) and sides not in schema.labels:
        raise ValueError(f"its sides are named by {sides!r}, which is not one of its labels")
    form = decode(manifest.get("form"), KERNEL_CLASSES, fetch)
    if not isinstance(form, InputForm | None):
        raise ValueError("the form of its input is not one")
    recipe, seed = str(manifest["recipe"]), manifest["seed"]
    privacy = dict(decode(manifest["privacy"], {}, fetch)) if "privacy" in manifest else None
    return Pipeline(recipe, diagnostics, seed, schema, parts, members, sides, own_labels, form, privacy)


def decode_part(
    kind: str, saved: dict[str, Any], fetch: Callable[[str], np.ndarray], path: str | os.PathLike[str]
) -> tuple[Part, list[Any]]:
    entry, migrate = find_plugin(kind, saved)
    cls = entry.load()
    part = Part(kind, configure(cls, saved["name"], parse(saved["settings"])[0].settings), entry)
    classes = state_classes(cls)
    try:
        return part, [adopted(decode(state, classes, fetch, migrate), part) for state in saved["states"]]
    except (TypeError, LookupError) as error:
        raise InputError(
            f"{path} holds a state that {part.name} does not understand ({explain(error)}). If the part's fields have "
            "changed, it needs a higher state_version and a migrate that returns today's; otherwise the file is damaged"
        ) from error
