"""The file of a vector for each vertex: ``NAME.features.npz`` if sparse, and ``NAME.features.npy`` if dense."""

import math
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import count, islice
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError
from graphforge.files.formats.options import ReadOptions
from graphforge.files.formats.records import Records
from graphforge.graph import Graph
from graphforge.graph.features import is_sparse
from graphforge.runtime.atomic import mark_as_input
from graphforge.runtime.limits import require_memory
from graphforge.runtime.notes import warn

ENDINGS = (".npz", ".npy")
_PACKINGS = (".gz", ".bz2", ".xz", ".zip")


def vector_names() -> Iterator[str]:
    """Yield the names that vector columns take from their files: ``features``, ``features2``, ..."""
    return ("features" if number == 1 else f"features{number}" for number in count(1))


def _beside(path: Path, name: str, ending: str) -> Path:
    plain = path.with_suffix("") if path.suffix.lower() in _PACKINGS else path
    return plain.with_suffix(f".{name}{ending}")


def vector_files(path: Path, sparse: Iterable[bool]) -> list[Path]:
    """Return where the vector columns of the graph file `path` go, given whether each is sparse."""
    return [_beside(path, name, ".npz" if kind else ".npy") for name, kind in zip(vector_names(), sparse, strict=False)]


def vectors_beside(path: Path) -> list[Path]:
    """Return the vector files that lie beside a graph file."""
    found = []
    for name in vector_names():
        files = [_beside(path, name, ending) for ending in ENDINGS]
        for file in files:
            mark_as_input(file)
        if not (files := [file for file in files if file.is_file()]):
            break
        if len(files) > 1:
            raise InputError(f"both {files[0]} and {files[1].name} lie beside {path.name}; remove one")
        found += files
    return found


def with_vectors(records: Records, options: ReadOptions, path: Path | None = None) -> tuple[Records, ReadOptions]:
    """Add the vectors that the user has named, or else those beside `path`. The options keep the numeric columns."""
    wanted = None if options.features is None else [os.fspath(name) for name in options.features]
    table = records.vertices
    held = records.vectors | (table.vectors if table else {})
    files = [Path(name) for name in wanted or () if name.lower().endswith(ENDINGS)]
    named = [name for name in wanted or () if name in held]
    kept = named if named or files or wanted == [] else list(held)
    if path and not files and wanted != []:
        files = vectors_beside(path)
    names = (name for name in vector_names() if name not in kept)
    added = {name: (str(file), read_vectors(file)) for file, name in zip(files, names, strict=False)}
    own = {name: vector for name, vector in records.vectors.items() if name in kept}
    if table:  # A file's rows are in the order of the table of vertices, if there is one.
        table = attrs.evolve(table, vectors={name: v for name, v in table.vectors.items() if name in kept} | added)
    records = attrs.evolve(records, vectors=own if table else own | added, vertices=table)
    columns = [name for name in wanted or () if name not in (*kept, *added) and not name.lower().endswith(ENDINGS)]
    return records, attrs.evolve(options, features=columns if columns or wanted == [] else None)


def warn_of_other_vectors(graph: Graph, path: Path) -> None:
    """Warn of files beside `path` that would be read as its vectors, and are not."""
    ours = vector_files(path, [is_sparse(column) for column in graph.features.values() if column.ndim == 2])
    for name in islice(vector_names(), len(ours) + 1):
        for file in (_beside(path, name, ending) for ending in ENDINGS):
            if file not in ours and file.is_file():
                warn(f"{file} is not part of the new {path.name}, but would be read with it; remove it")


def write_vectors(graph: Graph, path: Path) -> None:
    """Write a graph's vector columns beside `path`."""
    vectors = [column for column in graph.features.values() if column.ndim == 2]
    for column, file in zip(vectors, vector_files(path, map(is_sparse, vectors)), strict=True):
        if is_sparse(column):
            from scipy.sparse import save_npz

            save_npz(file, column)
        else:
            np.save(file, column, allow_pickle=False)


def read_vectors(path: Path) -> Any:
    """Read what ``scipy.sparse.save_npz`` or ``numpy.save`` wrote. Nothing is unpickled."""
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    mark_as_input(path)
    try:
        return _read_archive(path) if zipfile.is_zipfile(path) else _read_array(path)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, OSError, TypeError, ValueError) as error:
        raise InputError(f"{path} cannot be read as a matrix that numpy or scipy saved: {error}") from None


def _read_array(path: Path) -> np.ndarray:
    mapped = np.lib.format.open_memmap(path, mode="r")
    require_memory(2 * math.prod(mapped.shape) * mapped.itemsize, f"reading {path}")
    return np.array(mapped)


def _read_archive(path: Path) -> Any:
    from scipy.sparse import load_npz

    with zipfile.ZipFile(path) as archive:
        require_memory(2 * sum(member.file_size for member in archive.infolist()), f"unpacking {path}")
    with np.load(path, allow_pickle=False) as arrays:
        if len(arrays.files) == 1:
            return arrays[arrays.files[0]]
    matrix = load_npz(path)
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix
