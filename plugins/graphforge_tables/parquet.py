"""Parquet."""

from pathlib import Path
from typing import Any, ClassVar

import attrs
import pyarrow as pa
import pyarrow.parquet as pq

from graphforge import Graph, InputError, InputForm, ReadOptions, Records
from graphforge.toolkit import Cells, require_memory
from graphforge_tables.delimited import nodes_beside, vertex_file


@attrs.frozen
class Parquet:
    """As csv, with the direction kept in the edge file's metadata."""

    holds: ClassVar[tuple[str, ...]] = ("features", "edge_labels", "times")

    def read(self, path: Path, options: ReadOptions) -> Records:
        nodes = vertex_file(path, options)
        return Records.of_tables(str(path), self.read_table(path), nodes and self.read_table(nodes), options)

    def read_table(self, path: Path) -> Cells:
        try:
            file = pq.ParquetFile(path)
            require_memory(60.0 * file.metadata.num_rows * file.metadata.num_columns, f"reading {path}")
            return Cells.of(str(path), file.read())
        except (pa.ArrowException, OSError) as error:
            raise InputError(f"{path} cannot be read as Parquet: {error}") from None

    def read_named_table(self, path: Path) -> Cells:
        return self.read_table(path)

    def companions(self, path: Path) -> list[Path]:
        return [nodes_beside(path)]

    def write(self, graph: Graph, path: Path) -> None:
        edges, nodes = graph.to_arrow()
        metadata = {**(edges.schema.metadata or {}), "directed": str(graph.directed)}
        self.write_tables(edges.replace_schema_metadata(metadata), nodes, path)

    def write_tables(self, edges: Any, vertices: Any, path: Path, form: InputForm | None = None) -> None:
        pq.write_table(edges, path)
        if vertices is not None:
            pq.write_table(vertices, nodes_beside(path))
