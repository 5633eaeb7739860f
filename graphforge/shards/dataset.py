"""Writing a sharded sample as a folder of Parquet files, which can be resumed and appears only when complete."""

import hashlib
import io
import json
import os
import secrets
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs
import filelock
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from graphforge.errors import GraphforgeError, InputError, PluginError
from graphforge.files.assembly.vectors import vector_files, write_vectors
from graphforge.files.folders import INDEX, MANIFEST, NODES, is_whole_file, lacking_files, part_name, read_manifest
from graphforge.files.likeness.notes import note_like_input, warn_of_no_form
from graphforge.graph import Graph
from graphforge.graph.likeness.form import PLAIN
from graphforge.graph.likeness.tables import LikeInput
from graphforge.graph.outward import check_column_names, edge_columns, edge_ends, numeric_columns
from graphforge.models.pipeline import Pipeline
from graphforge.models.sizing import Sizing, report_edge_count
from graphforge.models.storage import write_model
from graphforge.runtime.atomic import check_destination, staged
from graphforge.runtime.engine import SchedulerLostError, run_jobs
from graphforge.runtime.flags import flag
from graphforge.runtime.litter import removed_afterwards
from graphforge.runtime.notes import holding_warnings, note, progress
from graphforge.runtime.parallel import settle_seed
from graphforge.runtime.tabulating import counted
from graphforge.runtime.version import installed_version
from graphforge.shards.streaming import Shards

_NODE_ROWS = 2**20
# In a shard's metadata, if a pair may have several rows: the number of pairs.
_PAIRS = b"pairs"

# A worker lays a sample out once, and keeps only the latest.
_laid_out: dict[str, Shards] = {}
_laying_out = threading.Lock()


@attrs.frozen
class _ShardWriter:
    model: Pipeline
    seed: int
    sizing: Sizing
    shard_edges: int
    folder: Path
    like_input: bool
    key: str = attrs.Factory(lambda: secrets.token_hex(8))

    def shards(self) -> Shards:
        with _laying_out:
            if self.key not in _laid_out:
                _laid_out.clear()
                _laid_out[self.key] = Shards.lay_out(self.model, self.seed, self.sizing, self.shard_edges)
            return _laid_out[self.key]

    def path(self, index: int) -> Path:
        return self.folder / part_name(index)

    def __call__(self, index: int) -> None:
        graph = self.shards().shard(index)
        table = self._table(graph, index)
        metadata = {**(table.schema.metadata or {}), INDEX: str(index)}
        if graph.rows is not None:
            metadata[_PAIRS] = str(graph.n_edges)
        # Vertex numbers are too varied for a dictionary; whole weights repeat a great deal.
        repeating = [*graph.edge_labels, *(name for name, w in graph.weights.items() if w.dtype.kind == "i")]
        with staged(self.path(index)) as file:
            table = table.replace_schema_metadata(metadata)
            pq.write_table(table, file, use_dictionary=self.like_input or repeating, write_page_checksum=True)

    def _table(self, graph: Graph, index: int) -> Any:
        if not self.like_input:
            ends = edge_ends(graph)
            columns = {"source": ends[:, 0], "target": ends[:, 1], **edge_columns(graph)}
            return pa.table(columns, metadata={b"directed": str(graph.directed)})
        if any(column.name in self.model.schema.features for column in (graph.form or PLAIN).edges.columns):
            graph = attrs.evolve(graph, features=self.shards().features)
        return LikeInput(graph, index, len(self.shards())).edges()


def write_dataset(
    model: Pipeline,
    folder: str | os.PathLike[str],
    seed: int | None,
    sizing: Sizing,
    shard_edges: int,
    client: Any,
    like_input: bool,
) -> dict[str, Any]:
    """Do the work of `Model.write_shards`."""
    folder = Path(folder).resolve()
    schema = model.schema
    if like_input:
        warn_of_no_form(model.form)
    else:
        note_like_input(model.form)
        check_column_names([*schema.labels, *schema.features], [*schema.times, *schema.edge_labels, *schema.weights])
    with _locked(folder):
        return _write_or_resume(model, folder, seed, sizing, shard_edges, client, like_input)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keep other runs out of `folder`. The system frees the lock of a run that is killed."""
    if not folder.parent.is_dir():
        raise InputError(f"cannot write {folder}: the folder {folder.parent} does not exist")
    path = check_destination(folder.with_name(f".{folder.name}.lock"))
    lock = filelock.FileLock(path)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(f"another run is writing {folder}; wait for it, or choose another folder") from None
    try:
        with removed_afterwards(path):
            yield
    finally:
        lock.release()


def _write_or_resume(
    model: Pipeline, folder: Path, seed: int | None, sizing: Sizing, shard_edges: int, client: Any, like_input: bool
) -> dict[str, Any]:
    partial = folder.with_name(folder.name + ".partial")
    finished = _manifest_in(folder)
    earlier = finished or _manifest_in(partial)
    seed = settle_seed(earlier["run"].get("seed") if earlier and seed is None else seed)
    run = {"graphforge": installed_version(), "model": _fingerprint(model), "seed": seed}
    run |= {**attrs.asdict(sizing), "shard_edges": shard_edges}
    if not model.schema.times:
        del run["duration"]
    if like_input:
        run["like_input"] = True
    if earlier:
        _check_same_run(folder if finished else partial, earlier["run"], run)
    if finished:
        if not (lacking := lacking_files(folder, finished)):
            note(f"{folder} was already complete")
            return finished
        note(f"{folder} lacks {counted(len(lacking), 'whole file')}, such as {lacking[0]}; mending it")
        if partial.exists():
            raise InputError(f"{partial} is in the way of mending {folder}; remove one of them")
        folder.replace(partial)
        for name in lacking:
            (partial / name).unlink(missing_ok=True)
    elif not earlier:  # Refuse before laying out, which can take long, and will give any warnings again.
        with holding_warnings():
            _, draft = model.begin(seed, sizing, {})
        _require_disk(model, draft.structure.request.n_edges, folder.parent)
    try:
        manifest = _fill(_ShardWriter(model, seed, sizing, shard_edges, partial, like_input), run, client)
    except SchedulerLostError as error:
        raise SchedulerLostError(f"{error} to resume: the finished shards are kept in {partial}") from error
    except KeyboardInterrupt:
        if partial.exists():
            note(f"stopped; the finished shards are kept in {partial}, and the same command resumes")
        raise
    finally:
        _laid_out.clear()
    partial.replace(folder)
    return manifest


def _check_same_run(folder: Path, earlier: dict[str, Any], run: dict[str, Any]) -> None:
    if (was_like_input := "like_input" in earlier) != ("like_input" in run):
        raise InputError(
            f"{folder} holds a run {'with' if was_like_input else 'without'} {flag('--like-input')}; "
            "do the same to go on with it, or choose another folder"
        )
    for key, value in run.items():
        if (before := earlier.get(key)) == value:
            continue
        if key == "model":
            difference, remedy = "of another model", "sample from that model (a fit repeats only with its seed)"
        elif key == "graphforge":
            difference, remedy = f"by graphforge {before}", "use that release"
        elif before is None:
            difference, remedy = f"with no {key}", f"leave out the {key}"
        else:
            difference, remedy = f"with {key} {before}, not {value}", f"give {key} {before}"
        raise InputError(f"{folder} holds a run {difference}; {remedy} to go on with it, or choose another folder")


def _fill(writer: _ShardWriter, run: dict[str, Any], client: Any) -> dict[str, Any]:
    folder = writer.folder
    with progress("laying out the vertices"):
        shards = writer.shards()
    missing = [index for index in range(len(shards)) if not is_whole_file(writer.path(index))]
    _require_disk(writer.model, shards.request.n_edges * len(missing) / len(shards), folder.parent)
    task, request = f"writing {counted(len(shards), 'shard')}", shards.request
    roughly = "at most" if request.duration < 1 else "about"
    note(f"{task}, with {request.n_nodes:,} vertices and {roughly} {request.n_edges:,.0f} edges")
    if len(missing) < len(shards):
        note(f"resuming with seed {writer.seed}: {len(shards) - len(missing)} of {len(shards)} shards are done")
        task = f"writing the last {len(missing):,} of {len(shards):,} shards"
    folder.mkdir(exist_ok=True)
    _write_manifest(folder, {"complete": False, "run": run})
    vectors = {name: kind.sparse for name, kind in writer.model.schema.features.items() if kind.width}
    beside = [file.name for file in vector_files(folder / NODES, vectors.values())]
    if not is_whole_file(folder / NODES) or not all((folder / name).is_file() for name in beside):
        with progress("drawing the vertices' features"):
            vertices = attrs.evolve(shards.vertices, features=shards.features, form=writer.model.form)
        with progress("writing the vertices"):
            (_write_nodes_like_input if writer.like_input else _write_nodes)(vertices, folder / NODES)
    with progress(task, len(missing)) as advance:
        run_jobs(writer, missing, client, advance)
    if lost := [index for index in missing if not writer.path(index).exists()]:
        raise GraphforgeError(f"{len(lost)} shards did not arrive in {folder}; the workers must share that folder")
    for leftover in folder.glob(".graphforge-*"):
        shutil.rmtree(leftover)
    manifest = _finished_manifest(writer, run)
    if vectors:
        manifest["vectors"] = dict(zip(vectors, beside, strict=True))
    report_edge_count(manifest["edges"], request, writer.model.recipe)
    _write_manifest(folder, manifest)
    return manifest


def _finished_manifest(writer: _ShardWriter, run: dict[str, Any]) -> dict[str, Any]:
    shards = writer.shards()
    footers = [pq.read_metadata(writer.path(index)) for index in range(len(shards))]
    n_edges = sum(int(footer.metadata.get(_PAIRS, footer.num_rows)) for footer in footers)
    summary = writer.model.summary()
    manifest = {"complete": True, "run": run, "nodes": shards.request.n_nodes, "edges": n_edges, "shards": len(shards)}
    manifest |= {key: summary[key] for key in ("recipe", "directed", "labels", "weights", "privacy") if key in summary}
    manifest |= writer.model.schema.further_columns()
    if manifest.keys() & {"edge_labels", "times"}:
        manifest["rows"] = sum(footer.num_rows for footer in footers)
    for form in writer.model.schema.times.values():
        manifest["dates"] = form.order
    if writer.like_input:
        manifest["ids"] = (writer.model.form or PLAIN).id_headings()
    return manifest | {"shard_rows": [footer.num_rows for footer in footers]}


def _fingerprint(model: Pipeline) -> str:
    try:
        write_model(model, buffer := io.BytesIO())
    except PluginError:  # A model that cannot be saved cannot be recognised later, so its runs never resume.
        return secrets.token_hex(8)
    return hashlib.sha256(buffer.getvalue()).hexdigest()[:16]


def _manifest_in(folder: Path) -> dict[str, Any]:
    """Return the manifest of an earlier run, or nothing for a free place. Anything else there is left alone."""
    if not folder.exists() or (folder.is_dir() and all(f.name.startswith(".graphforge-") for f in folder.iterdir())):
        return {}
    if not (manifest := read_manifest(folder)):
        raise InputError(f"{folder} exists and is not a graphforge data set; choose another folder")
    return manifest


def _write_manifest(folder: Path, manifest: dict[str, Any]) -> None:
    with staged(folder / MANIFEST) as file:
        file.write_text(json.dumps(manifest, indent=1, default=lambda number: number.item()), encoding="utf-8")


def _write_nodes(vertices: Graph, path: Path) -> None:
    numbers = numeric_columns(vertices)

    def rows(start: int) -> Any:
        stop = min(start + _NODE_ROWS, vertices.n_nodes)
        labels = {name: pa.array(c.values).take(c.codes[start:stop]) for name, c in vertices.label_columns.items()}
        features = {name: column[start:stop] for name, column in numbers.items()}
        return pa.table({"id": np.arange(start, stop, dtype=np.int32), **labels, **features})

    with staged(path) as file, pq.ParquetWriter(file, rows(0).schema, use_dictionary=list(vertices.labels)) as writer:
        for start in range(0, vertices.n_nodes, _NODE_ROWS):
            writer.write_table(rows(start))
        write_vectors(vertices, file)


def _write_nodes_like_input(vertices: Graph, path: Path) -> None:
    """The table has every vertex and every column, so that the folder can be read back."""
    like_input = LikeInput(vertices)
    like_input.note_long_ids()
    with staged(path) as file:
        pq.write_table(like_input.vertices(leaving_out=()), file)
        write_vectors(vertices, file)


def _require_disk(model: Pipeline, n_edges: float, folder: Path) -> None:
    per_weight = sum(1 if kind.whole else 8 for kind in model.schema.weights.values())
    needed, free = n_edges * (6 + per_weight), shutil.disk_usage(folder).free
    if needed > free:
        raise InputError(f"the shards need about {needed / 1e9:,.1f} GB, and {folder} has {free / 1e9:,.1f} GB free")
