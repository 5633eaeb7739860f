"""The folder that holds a sharded sample: its files, and reading it back."""

import json
from pathlib import Path
from typing import Any

import attrs
import pyarrow as pa
import pyarrow.parquet as pq

from graphforge.errors import InputError
from graphforge.files.assembly.vectors import read_vectors
from graphforge.files.formats.cells import Cells
from graphforge.files.formats.options import ReadOptions
from graphforge.files.formats.records import Records
from graphforge.files.formats.vertex_table import SIDE, VertexTable
from graphforge.files.values.text import as_text
from graphforge.runtime.atomic import mark_as_input
from graphforge.runtime.limits import require_memory
from graphforge.runtime.tabulating import counted

# pyarrow passes over names that start with an underscore, and no "*.parquet" pattern matches these.
MANIFEST = "_manifest.json"
NODES = "_nodes.pq"
# In a shard's metadata: its number.
INDEX = b"shard"


def part_name(index: int) -> str:
    return f"part-{index:05}.parquet"


def read_manifest(folder: Path) -> dict[str, Any]:
    """Return the folder's manifest, or nothing if it is not one of ours."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        return manifest | {"run": dict(manifest["run"])}
    except (OSError, ValueError, LookupError, TypeError):
        return {}


def _footer(path: Path) -> Any:
    try:
        return pq.read_metadata(path)
    except (OSError, pa.ArrowException):
        return None


def is_whole_file(path: Path) -> bool:
    """Say whether a Parquet file is there, up to the footer that is written last."""
    return _footer(path) is not None


def lacking_files(folder: Path, manifest: dict[str, Any]) -> list[str]:
    """Return the files of a data set that are missing, cut short or replaced. An unfinished run lacks its manifest."""
    if not manifest.get("complete"):
        return [f"a finished {MANIFEST}"]
    tables = [] if is_whole_file(folder / NODES) else [NODES]
    for index, n_rows in enumerate(manifest.get("shard_rows") or [None] * manifest["shards"]):
        if not _is_the_shard(folder / part_name(index), index, n_rows):
            tables.append(part_name(index))
    return tables + [file.name for file in _vector_files(folder, manifest).values() if not file.is_file()]


def _is_the_shard(path: Path, index: int, n_rows: int | None) -> bool:
    """Check a shard's footer, as far as the release that wrote it allows."""
    if (footer := _footer(path)) is None:
        return False
    return n_rows in (None, footer.num_rows) and (footer.metadata or {}).get(INDEX) in (None, str(index).encode())


def _read_table(path: Path) -> Any:
    try:
        return pq.read_table(path, page_checksum_verification=True)
    except (OSError, pa.ArrowException):
        raise InputError(f"{path} is damaged; delete it, and run the command that made it again") from None


def _vector_files(folder: Path, manifest: dict[str, Any]) -> dict[str, Path]:
    return {name: folder / Path(file).name for name, file in manifest.get("vectors", {}).items()}


def complete_manifest(folder: Path) -> dict[str, Any]:
    """Return the manifest of a data set that has all its files, or say what is wrong with it."""
    if not (manifest := read_manifest(folder)):
        raise InputError(f"{folder} is a folder, and not one of shards or of several tables; name a graph file")
    _refuse_unfinished(folder, manifest)
    if lacking := lacking_files(folder, manifest):
        raise InputError(f"{folder} lacks {lacking[0]} as it was written; run the command that made it again")
    return manifest


def check_not_begun(folder: Path) -> None:
    """If a run that has not ended is to make `folder`, say how far it has come."""
    partial = Path(f"{folder}.partial")
    _refuse_unfinished(partial, read_manifest(partial))


def _refuse_unfinished(folder: Path, manifest: dict[str, Any]) -> None:
    if manifest and not manifest.get("complete"):
        done = counted(len(list(folder.glob("part-*.parquet"))), "shard")
        raise InputError(
            f"{folder} is unfinished, with {done} so far; if its run has stopped, the same command resumes it"
        )


def read_folder(folder: Path, options: ReadOptions) -> tuple[Records, ReadOptions]:
    """Read a whole data set into memory. Return it, and the options with its own columns as the default."""
    manifest = complete_manifest(folder)
    for name in (MANIFEST, NODES, *map(part_name, range(manifest["shards"]))):
        mark_as_input(folder / name)
    require_memory(manifest.get("rows", manifest["edges"]) * (80 + 16 * len(manifest["weights"])), f"reading {folder}")
    edges = pa.concat_tables(_read_table(folder / part_name(index)) for index in range(manifest["shards"]))
    tables, dates = (edges, _read_table(folder / NODES)), {}
    if "ids" in manifest:  # It was written like its input, so its columns may be of any type.
        cells = [Cells.of(str(folder), table) for table in tables]
        on_edges, on_nodes, dates = cells[0].by_name(), cells[1].by_name(), cells[0].dates
        source, target, key = manifest["ids"]
        ends, ids = (as_text(on_edges.pop(source)), as_text(on_edges.pop(target))), as_text(on_nodes.pop(key))
        manifest["weights"] = [name for name in manifest["weights"] if name in on_edges] or None
    else:
        on_edges, on_nodes = ({name: t[name].combine_chunks() for name in t.column_names} for t in tables)
        ends, ids = (on_edges.pop("source"), on_edges.pop("target")), on_nodes.pop("id")
    columns = {kind: manifest[kind] for kind in ("labels", "weights") if getattr(options, kind) is None}
    vectors = {name: (str(file), read_vectors(file)) for name, file in _vector_files(folder, manifest).items()}
    numbers = [name for name in manifest.get("features", ()) if name not in (*vectors, *(options.labels or ()))]
    defaults = {"edge_labels": manifest.get("edge_labels"), "time": next(iter(manifest.get("times", ())), None)}
    defaults["dates"] = manifest.get("dates")
    if options.nodes:
        columns.pop("labels", None)
    elif not options.bins:
        defaults["features"] = numbers
    records = Records(
        str(folder),
        *ends,
        on_edges,
        ids,
        on_nodes,
        manifest["directed"],
        vectors=vectors,
        dates=dates,
        defaults=defaults,
    )
    if "ids" in manifest and SIDE in on_nodes and len(ids.unique()) < len(ids):  # The two sides share ids.
        vertices = VertexTable(key, ids, on_nodes, vectors)
        records = attrs.evolve(
            records, ids=None, node_columns={}, vectors={}, sides=(source, target), vertices=vertices
        )
    return records, attrs.evolve(options, **columns)
