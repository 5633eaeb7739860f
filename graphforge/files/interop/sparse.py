"""Sparse matrices."""

from typing import Any

import numpy as np
import pyarrow as pa

from graphforge.errors import InputError
from graphforge.files.formats.records import Records
from graphforge.files.formats.vertex_table import SIDE
from graphforge.runtime.limits import require_memory


def matrix_records(origin: str, matrix: Any, two_mode: bool = False) -> Records:
    """Return the `Records` of a scipy sparse matrix: an edge for each entry that is not 0.

    The entries become the column ``weight`` unless all are 1, and a square matrix is directed unless it is symmetric.
    `origin` names the file in messages. With `two_mode`, rows and columns are different vertices.
    """
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise InputError(f"{origin}: expected a matrix of real numbers; got {matrix.dtype} in the shape {matrix.shape}")
    height, width = matrix.shape
    require_memory(40 * (height + width), f"{origin}, which claims {max(height, width):,} vertices,")
    entries = matrix.tocoo(copy=True)
    entries.eliminate_zeros()
    weights = {"weight": pa.array(entries.data)} if (entries.data != 1).any() else {}
    source, target = pa.array(entries.row), pa.array(entries.col + height if two_mode else entries.col)
    if not two_mode:
        ids, directed = pa.array(np.arange(height)), bool((entries != entries.T).nnz)
        return Records(origin, source, target, weights, ids, directed=directed, numbered=True)
    ids = pa.array(np.concatenate([np.arange(height), np.arange(width)]))
    sides = {SIDE: pa.array(np.repeat([1, 2], matrix.shape))}
    return Records(origin, source, target, weights, ids, sides, numbered=True, sides=("row", "column"))
