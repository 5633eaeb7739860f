"""Excel workbooks: which sheet holds the edges, and which the vertices."""

from pathlib import Path
from typing import Any, ClassVar

import attrs
import pyarrow as pa
import pyarrow.compute as pc

from graphforge import Graph, InputForm, ReadOptions, Records
from graphforge.toolkit import Cells, end_columns, find_column, flag, id_column, note, warn
from graphforge_tables.delimited import edge_cells, vertex_cells
from graphforge_tables.sheet_writing import CREATOR, EDGES, VERTICES, as_dates, write_workbook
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
        ours = edges.creator == CREATOR and edges.head[0][:2] == ["source", "target"]
        records = Records.of_tables(str(path), attrs.evolve(cells, ours=ours), None, options)
        others = [sheet for sheet in sheets if sheet is not edges]
        alike = [sheet for sheet in others if _has_edges(sheet, options) or _has_header(sheet, cells.header)]
        listing = None if options.nodes else _sheet_of_vertices([s for s in others if s not in alike], records)
        _report(path, edges, listing)
        for sheet in (sheet for sheet in others if sheet is not listing):
            if sheet in alike and not options.sheet:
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
        _report(path, None, listing)
        return vertex_cells(path, listing.text, listing.place)

    def write(self, graph: Graph, path: Path) -> None:
        edges, vertices = attrs.evolve(graph, form=None).to_arrow()  # A label reads back as it is spelt.
        for name in graph.times:
            edges = edges.set_column(edges.column_names.index(name), name, as_dates(edges[name]))
        write_workbook({EDGES: edges, VERTICES: vertices}, path)

    def write_tables(self, edges: Any, vertices: Any, path: Path, form: InputForm) -> None:
        tables = {title: table for title, table in ((EDGES, edges), (VERTICES, vertices)) if table is not None}
        write_workbook({k: pa.table(list(map(as_dates, t.columns)), t.column_names) for k, t in tables.items()}, path)


def _sheet_of_edges(path: Path, sheets: list[Sheet], options: ReadOptions) -> Sheet:
    if options.sheet:
        by_title = {sheet.title: sheet for sheet in sheets}
        return by_title[find_column(options.sheet, by_title, "sheet", str(path))]
    if named := [sheet for sheet in sheets if _has_edges(sheet, options)]:
        return named[0]
    tables = [sheet for sheet in sheets if any(sum(map(bool, row)) > 1 for row in sheet.head)]
    tables = [sheet for sheet in tables if not _has_ids(sheet)] or tables or sheets
    # A sheet of remarks often comes first, and is far shorter.
    guess = next(sheet for sheet in tables if 10 * len(sheet.text) >= max(len(other.text) for other in tables))
    if len(sheets) > 1:
        note(f"{path}: took the edges from the sheet {guess.title!r} (else give {flag('--sheet')})")
    return guess


def _has_edges(sheet: Sheet, options: ReadOptions) -> bool:
    given = str(options.source).lower()
    return any(given in map(str.lower, row) if options.source else end_columns(row) for row in sheet.head)


def _has_header(sheet: Sheet, header: list[str] | None) -> bool:
    return bool(header) and any(set(row) - {""} == set(header or ()) - {""} for row in sheet.head)


def _has_ids(sheet: Sheet) -> bool:
    return any(map(id_column, sheet.head))


def _sheet_of_vertices(sheets: list[Sheet], records: Records) -> Sheet | None:
    """Return the first sheet with a column of ids, or else the one that starts with the most names of vertices."""
    if not sheets or any(map(_has_ids, sheets)):
        return next(filter(_has_ids, sheets), None)
    ids = pa.concat_arrays([records.source, records.target]) if records.ids is None else records.ids
    ends = set(pc.unique(ids).to_pylist())
    best = max(sheets, key=lambda sheet: _names_listed(sheet, ends))
    return best if _names_listed(best, ends) > 1 else None


def _names_listed(sheet: Sheet, ends: set[str]) -> int:
    """Count the `ends` in a column that mostly has those, each once. Numbers would match by chance."""
    most = 0
    for index in range(max(map(len, sheet.head))):
        cells = [row[index] for row in sheet.head if any(row[index : index + 1])]
        names = [cell for cell in cells if cell in ends and not cell.isdecimal()]
        if 2 * len(names) > len(cells) and len(set(names)) == len(names):
            most = max(most, len(names))
    return most


def _report(path: Path, edges: Sheet | None, vertices: Sheet | None) -> None:
    if vertices:
        note(f"{path}: took the vertices from the sheet {vertices.title!r}")
    for sheet in (edges, vertices):
        if sheet and sheet.hidden:
            warn(f"{path}: the sheet {sheet.title!r} {sheet.hidden}, and all of it is read")
