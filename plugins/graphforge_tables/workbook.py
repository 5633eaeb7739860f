"""Excel workbooks: which sheet holds the edges, and which the vertices."""

from pathlib import Path
from typing import ClassVar

import attrs
import pyarrow as pa
import pyarrow.compute as pc

from graphforge import Graph, ReadOptions, Records
from graphforge.toolkit import Cells, end_columns, find_column, flag, id_column, note, warn
from graphforge_tables.delimited import edge_cells, vertex_cells
from graphforge_tables.sheet_writing import EDGES, VERTICES, write_workbook
from graphforge_tables.sheets import Sheet, read_sheets


@attrs.frozen
class Workbook:
    """A sheet of edges, and optionally one of vertices.

    The edges are the first sheet with a header of edges, unless one is named. The vertices are the first other sheet
    with a column that is called ``id`` or the like, or that lists the edges' ends.
    """

    holds: ClassVar[tuple[str, ...]] = ("features", "edge_labels", "times")
    has_sheets: ClassVar[bool] = True

    def read(self, path: Path, options: ReadOptions) -> Records:
        sheets = read_sheets(path)
        edges = _sheet_of_edges(path, sheets, options)
        cells = edge_cells(path, edges.text, options, edges.place)
        ours = [sheet.title for sheet in sheets] == [EDGES, VERTICES] and edges.head[0][:2] == ["source", "target"]
        records = Records.of_tables(str(path), attrs.evolve(cells, ours=ours), None, options)
        others = [sheet for sheet in sheets if sheet is not edges]
        tables = [sheet for sheet in others if not _has_edges(sheet, options) and not options.nodes]
        listing = next(filter(_has_ids, tables), None) or next((s for s in tables if _lists_ends(s, records)), None)
        for sheet in (sheet for sheet in others if sheet is not listing):
            if _has_edges(sheet, options) and not options.sheet:
                warn(
                    f"{path}: the sheet {sheet.title!r} holds edges too, and only {edges.title!r} is read; "
                    f"choose with {flag('--sheet')}"
                )
            else:
                note(f"{path}: the sheet {sheet.title!r} is not read")
        return records.with_vertices(vertex_cells(path, listing.text, listing.place)) if listing else records

    def read_table(self, path: Path) -> Cells:
        sheets = read_sheets(path)
        tables = [sheet for sheet in sheets if not _has_edges(sheet, ReadOptions())] or sheets
        listing = next(filter(_has_ids, tables), tables[0])
        if len(sheets) > 1:
            note(f"{path}: took the vertices from the sheet {listing.title!r}")
        return vertex_cells(path, listing.text, listing.place)

    def write(self, graph: Graph, path: Path) -> None:
        write_workbook(dict(zip((EDGES, VERTICES), graph.to_arrow(), strict=True)), path)


def _sheet_of_edges(path: Path, sheets: list[Sheet], options: ReadOptions) -> Sheet:
    if options.sheet:
        by_title = {sheet.title: sheet for sheet in sheets}
        return by_title[find_column(options.sheet, by_title, "sheet", str(path))]
    if named := [sheet for sheet in sheets if _has_edges(sheet, options)]:
        return named[0]
    tables = [sheet for sheet in sheets if any(sum(map(bool, row)) > 1 for row in sheet.head)]
    guess = ([sheet for sheet in tables if not _has_ids(sheet)] or tables or sheets)[0]
    if len(sheets) > 1:
        note(f"{path}: took the edges from the sheet {guess.title!r} (else give {flag('--sheet')})")
    return guess


def _has_edges(sheet: Sheet, options: ReadOptions) -> bool:
    given = str(options.source).lower()
    return any(given in map(str.lower, row) if options.source else end_columns(row) for row in sheet.head)


def _has_ids(sheet: Sheet) -> bool:
    return any(map(id_column, sheet.head))


def _lists_ends(sheet: Sheet, records: Records) -> bool:
    """Say whether one of a sheet's columns starts with names of vertices, each once. Numbers would match by chance."""
    ids = pa.concat_arrays([records.source, records.target]) if records.ids is None else records.ids
    ends = set(pc.unique(ids).to_pylist())
    width = max(map(len, sheet.head))
    columns = [[row[i] for row in sheet.head if row[i : i + 1] and row[i]] for i in range(width)]
    for cells in columns:
        names = [cell for cell in cells if cell in ends and not cell.isdecimal()]
        if 2 * len(names) > len(cells) and len(set(names)) == len(names):
            return True
    return False
