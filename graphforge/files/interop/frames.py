"""Data frames and dense arrays, as tables."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import attrs
import numpy as np
import pyarrow as pa

from graphforge.errors import InputError
from graphforge.files.formats.cells import Cells, as_matrix
from graphforge.graph.columns import is_missing, value_text
from graphforge.graph.likeness.types import with_pandas_types


def libraries_of(thing: Any) -> set[str]:
    """Return the packages that define an object's class and its ancestors, without importing any."""
    return {cls.__module__.split(".")[0] for cls in type(thing).__mro__}


def is_table(thing: Any) -> bool:
    """Say whether `cells_of` takes `thing`."""
    return bool(libraries_of(thing) & {"pandas", "polars", "pyarrow"}) or isinstance(thing, np.ndarray)


def vertex_cells_of(table: Any, origin: str) -> Cells:
    """As `cells_of`; and a pandas column that holds a list or an array of numbers in each row is a vector."""
    vectors = {}
    for name, column in table.items() if "pandas" in libraries_of(table) and table.ndim == 2 and len(table) else ():
        with suppress(pa.ArrowException):
            if isinstance(column.iloc[0], list | np.ndarray) and (matrix := as_matrix(pa.array(column))) is not None:
                vectors[name] = matrix
    if not vectors:
        return cells_of(table, origin)
    cells = cells_of(table.drop(columns=list(vectors)), origin)
    return attrs.evolve(cells, vectors={_name(name): matrix for name, matrix in vectors.items()})


def cells_of(table: Any, origin: str) -> Cells:
    """Return the cells of a pandas, polars or Arrow table, or of a two-dimensional array."""
    libraries = libraries_of(table)
    if isinstance(table, np.ndarray):
        if table.ndim != 2:
            raise InputError(f"{origin}: expected an array of rows and columns; got the shape {table.shape}")
        return attrs.evolve(_of_columns(origin, [("", column) for column in np.asarray(table).T]), header=None)
    if "pandas" in libraries and hasattr(table, "reset_index"):
        return _of_pandas(table, origin)
    if "polars" in libraries and hasattr(table, "lazy"):
        # The frame's own conversion gives types that older releases of pyarrow can work with.
        columns = table.lazy().collect().get_columns()
        return _of_columns(origin, [(c.name, c.to_list() if c.dtype.is_object() else c.to_arrow()) for c in columns])
    if isinstance(table, pa.Table | pa.RecordBatch | pa.RecordBatchReader):
        return Cells.of(origin, pa.table(table))
    raise InputError(f"{origin}: expected a table; got {type(table).__name__}")


def _of_pandas(table: Any, origin: str) -> Cells:
    """The index comes first, unless it only counts the rows. It may hold the ends, or a matrix's row names."""
    index = table.index
    if table.ndim == 1:
        if index.nlevels != 2:
            raise InputError(f"{origin}: a Series needs an index of (source, target) pairs; else give a data frame")
        table = table.to_frame("weight" if table.name is None else table.name)
    columns = [(_name(name), table.iloc[:, i]) for i, name in enumerate(table.columns)]
    counts_rows = index.names == [None] and index.dtype.kind == "i" and np.array_equal(index, np.arange(len(index)))
    levels = [(_name(name), index.get_level_values(i)) for i, name in enumerate(index.names) if not counts_rows]
    if index.names == [None, None]:
        levels = [("source", levels[0][1]), ("target", levels[1][1])]
    taken = {name for name, _ in columns}
    levels = [(name, level) for name, level in levels if name not in taken]
    cells = _of_columns(origin, levels + columns)
    types = {name: str(column.dtype) for name, column in levels + columns}
    described = with_pandas_types(cells.schema.empty_table(), types, [name for name, _ in levels if name])
    directed = table.attrs.get("graphforge", {}).get("directed")
    return attrs.evolve(
        cells,
        header=None if counts_rows and list(table.columns) == list(range(len(columns))) else cells.header,
        place=lambda row: f"row {index[row]}",
        ends_first=index.nlevels == 2,
        directed=directed,
        ours=directed is not None,
        schema=described.schema,
    )


def _name(name: Any) -> str:
    if isinstance(name, tuple):  # pivot_table puts the name of the values above each column's own.
        return str(name[-1]) if name[-1] != "" else str(name[0])
    return "" if name is None else str(name)


def _of_columns(origin: str, columns: list[tuple[str, Any]]) -> Cells:
    return Cells.of(origin, pa.table([arrow_column(values) for _, values in columns], [name for name, _ in columns]))


def arrow_column(values: Any) -> Any:
    """Return values as an Arrow array. If their types are mixed, or unknown to Arrow, they become text."""
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values
    with suppress(pa.ArrowException, OverflowError, TypeError, ValueError):
        array = pa.array(values, from_pandas=True)
        if not pa.types.is_nested(array.type):
            return array
    return texts_of(values)


def texts_of(values: Iterable[Any]) -> Any:
    """Return values as an Arrow array of text, in which 2.0 is 2."""

    def text(value: Any) -> str | None:
        if is_missing(value):
            return None
        return str(value) if isinstance(value, bytes) else value_text(value)

    return pa.array(map(text, values), pa.string())
