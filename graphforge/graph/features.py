"""Feature columns: a number, or a vector, on each vertex."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from graphforge.errors import InputError
from graphforge.graph.columns import is_whole, read_only


def is_sparse(column: Any) -> bool:
    """Say whether `column` is a sparse matrix, without importing scipy."""
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(column)


def feature_column(name: str, column: Any, n_nodes: int) -> Any:
    """Return `column` as n numbers (int64, or float64 with NaN for gaps), an (n, d) array, or a ``csr_array``."""
    column = _sparse_rows(name, column) if is_sparse(column) else _array(name, column)
    if column.shape[0] != n_nodes:
        raise InputError(f"feature {name!r} has {column.shape[0]:,} rows for {n_nodes:,} vertices")
    if column.ndim == 2 and column.shape[1] == 0:
        raise InputError(f"feature {name!r} holds vectors of no dimensions")
    values = column.data if is_sparse(column) else column
    if values.dtype.kind == "f" and (faults := np.isinf(values) if column.ndim == 1 else ~np.isfinite(values)).any():
        first = int(faults.argmax())
        vertex = np.searchsorted(column.indptr, first, "right") - 1 if is_sparse(column) else first // values[0].size
        rule = "a finite number, or NaN for a gap" if column.ndim == 1 else "finite in every dimension"
        raise InputError(f"feature {name!r} is {values.flat[first]} on vertex {vertex}; it must be {rule}")
    return column


def _sparse_rows(name: str, column: Any) -> Any:
    from scipy.sparse import csr_array

    if column.ndim != 2 or column.dtype.kind not in "biuf":
        raise InputError(f"feature {name!r} must be a matrix of real numbers; got {column.dtype}, {column.shape}")
    rows = csr_array(column)
    if not rows.has_canonical_format or not rows.data.all():
        rows = rows.copy()
        rows.sum_duplicates()
        rows.eliminate_zeros()
    return rows


def _array(name: str, column: Any) -> np.ndarray:
    try:
        array = np.asarray(column)
        if array.dtype.kind not in "biufc":
            array = array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"feature {name!r} must hold numbers: {error}") from None
    if array.ndim not in (1, 2) or array.dtype.kind == "c":
        raise InputError(f"feature {name!r} needs a real number or vector per vertex; got {array.dtype}, {array.shape}")
    if array.ndim == 1:
        array = array.astype(np.int64 if np.can_cast(array.dtype, np.int64) else np.float64, copy=False)
    return read_only(array.astype(np.float32) if array.dtype == np.float16 else array)


def stacked(name: str, columns: Sequence[Any]) -> Any:
    """Return one feature of several graphs, end to end."""
    if len({column.shape[1:] for column in columns}) > 1:
        raise InputError(f"feature {name!r} has different dimensions in different graphs")
    if not any(map(is_sparse, columns)):
        return np.concatenate(columns)
    from scipy.sparse import csr_array, vstack

    return vstack([csr_array(column) for column in columns], format="csr")


def numbers_as_arrow(column: np.ndarray) -> Any:
    """Return a numeric feature as an Arrow array in which gaps are nulls, and whole numbers with gaps stay whole."""
    import pyarrow as pa

    if column.dtype.kind != "f" or not (gaps := np.isnan(column)).any():
        return pa.array(column)
    filled = np.where(gaps, 0, column)
    return pa.array(filled.astype(np.int64) if is_whole(filled) else filled, mask=gaps)
