"""Tables that are not text: Parquet and Excel."""

import zipfile
from pathlib import Path
from typing import Any

import attrs
import pyarrow as pa
import pyarrow.parquet as pq

from graphforge import Graph, InputError, ReadOptions, Records
from graphforge.toolkit import end_columns, id_column, require_memory
from graphforge_tables.delimited import nodes_beside, vertex_file


@attrs.frozen
class Parquet:
    """As csv, with the direction kept in the edge file's metadata."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        edges, nodes = self._table(path), vertex_file(path, options)
        records = Records.of_tables(str(path), edges, self._table(nodes) if nodes else None, options)
        stated = {b"True": True, b"False": False}.get((edges.schema.metadata or {}).get(b"directed", b""))
        return records if stated is None else attrs.evolve(records, directed=stated)

    def _table(self, path: Path) -> Any:
        try:
            file = pq.ParquetFile(path)
            require_memory(40.0 * file.metadata.num_rows * file.metadata.num_columns, f"reading {path}")
            return file.read()
        except (pa.ArrowException, OSError) as error:
            raise InputError(f"{path} cannot be read as Parquet: {error}") from None

    def write(self, graph: Graph, path: Path) -> None:
        edges, nodes = graph.to_arrow()
        pq.write_table(edges.replace_schema_metadata({"directed": str(graph.directed)}), path)
        pq.write_table(nodes, nodes_beside(path))


@attrs.frozen
class Workbook:
    """The first sheet with a header of edges, and the first other sheet with an id column."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        import openpyxl

        try:
            with zipfile.ZipFile(path) as archive:
                require_memory(20.0 * sum(member.file_size for member in archive.infolist()), f"unpacking {path}")
            sheets = [
                [["" if cell is None else str(cell).strip() for cell in row] for row in sheet.values]
                for sheet in openpyxl.load_workbook(path, data_only=True)
            ]
        except (zipfile.BadZipFile, KeyError, SyntaxError) as error:
            raise InputError(f"{path} cannot be read as a workbook: {error}") from None
        for sheet in sheets:
            edges = _below(sheet, lambda row: options.source in row if options.source else end_columns(row))
            if edges is not None:
                others = (_below(other, id_column) for other in sheets if other is not sheet)
                return Records.of_tables(str(path), edges, next((t for t in others if t is not None), None), options)
        raise InputError(f"{path}: no sheet has a header that names the edges' ends; give --source and --target")


def _below(sheet: list[list[str]], is_header: Any) -> Any:
    for index, header in enumerate(sheet[:20]):
        if is_header(header):
            rows = [row for row in sheet[index + 1 :] if any(row)]
            return pa.table(
                {name: pa.array([r[i] for r in rows], pa.string()) for i, name in enumerate(header) if name}
            )
    return None
