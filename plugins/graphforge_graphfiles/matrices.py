"""Files that hold a matrix: Matrix Market, scipy's .npz and MATLAB's .mat. 0 is no edge."""

import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge import Graph, InputError, ReadOptions, Records
from graphforge.toolkit import flag, matrix_records, note, require_memory
from graphforge_graphfiles.collecting import collecting
from graphforge_graphfiles.writing import weighted_lines

_USUAL_NAMES = ("a", "adj", "adjacency", "adj_matrix", "network", "net", "w", "g", "graph")


@attrs.frozen
class MatrixMarket:
    """A symmetric matrix is undirected, a general one directed, and one that is not square two-mode."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        with collecting(path) as found:
            lines = found.lines()
            banner = next(filter(None, lines), "").lower().lstrip("%").split()
            if (
                banner[:2] != ["matrixmarket", "matrix"]
                or banner[2] not in ("coordinate", "array")
                or "complex" in banner
            ):
                raise ValueError("expected a real '%%MatrixMarket matrix coordinate' banner")
            dense, pattern, symmetry = banner[2] == "array", banner[3] == "pattern", banner[4]
            rows = (line.split() for line in lines if line and line[0] != "%")
            height, width, *promised = map(int, next(rows, []))
            shift = height if height != width or (options.bipartite and symmetry == "general") else 0
            found.number_vertices(width + shift, shift or None)
            found.directed = symmetry != "symmetric" and not shift
            count = zeros = 0
            for cells in _positioned(rows, height, width, symmetry) if dense else rows:
                row, column, count = int(cells[0]), int(cells[1]), count + 1
                if not (1 <= row <= height and 1 <= column <= width):
                    raise ValueError(f"the entry ({row}, {column}) is outside the {height} by {width} matrix")
                if pattern or float(cells[2]):
                    found.link(row, column + shift, "" if pattern else cells[2])
                else:
                    zeros += 1
            if not dense and count != promised[0]:
                raise ValueError(f"the header promises {promised[0]:,} entries, and there are {count:,}")
            if zeros and not dense:
                note(f"{path}: {zeros:,} of its entries are 0, which is no edge")
            return _negated_both_ways(found.records()) if symmetry == "skew-symmetric" else found.records()

    def write(self, graph: Graph, path: Path) -> None:
        first = next(iter(graph.weights.values()), None)
        if first is not None and not first.all():
            raise InputError(f"in a matrix 0 is no edge, so {path.name} cannot hold edges of weight 0; write csv")
        if graph.names is not None:
            note(f"{path.name} numbers the vertices from 1, as Matrix Market has no place for their names")
        field = "pattern" if first is None else "integer" if first.dtype.kind == "i" else "real"
        with path.open("w", encoding="utf-8", newline="") as file:
            file.write(f"%%MatrixMarket matrix coordinate {field} {'general' if graph.directed else 'symmetric'}\n")
            file.write(f"{graph.n_nodes} {graph.n_nodes} {graph.n_edges}\n")
            file.writelines(weighted_lines(graph, path, larger_first=not graph.directed))


def _positioned(rows: Iterator[list[str]], height: int, width: int, symmetry: str) -> Iterator[list[Any]]:
    """Put the row and column before each value of a dense matrix, which runs down the columns."""
    for column in range(1, width + 1):
        top = {"general": 1, "skew-symmetric": column + 1}.get(symmetry, column)
        for row in range(top, height + 1):
            yield [row, column, next(rows, [])[0]]
    if next(rows, None):
        raise ValueError(f"there are more values than a {height} by {width} matrix holds")


def _negated_both_ways(records: Records) -> Records:
    both = records.with_reversed(np.arange(len(records.source)))
    weights = {name: column.cast(pa.float64()) for name, column in records.edge_columns.items()}
    return attrs.evolve(both, edge_columns={name: pa.concat_arrays([w, pc.negate(w)]) for name, w in weights.items()})


@attrs.frozen
class Npz:
    """What ``scipy.sparse.save_npz`` writes, or the ``adj_*`` arrays of a benchmark. Nothing is unpickled."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        from scipy import sparse

        try:
            with zipfile.ZipFile(path) as archive:
                require_memory(8.0 * sum(member.file_size for member in archive.infolist()), f"unpacking {path}")
            with np.load(path, allow_pickle=False) as arrays:
                if prefix := next((p for p in ("adj_", "adj_matrix.") if p + "indptr" in arrays), ""):
                    parts = tuple(arrays[prefix + part] for part in ("data", "indices", "indptr"))
                    matrices = {"adj": sparse.csr_array(parts, tuple(arrays[prefix + "shape"]))}
                else:
                    matrices = {"adj": sparse.load_npz(path)} if "format" in arrays else dict(arrays)
            return _records(path, matrices, options)
        except InputError:
            raise
        except (
            zipfile.BadZipFile,
            zlib.error,
            ValueError,
            TypeError,
            LookupError,
            EOFError,
            NotImplementedError,
        ) as error:
            raise InputError(f"{path} cannot be read as a sparse matrix: {error}") from None


@attrs.frozen
class Matlab:
    """The one matrix in the file, or the one with a usual name; also inside SuiteSparse's ``Problem``."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        from scipy.io import loadmat

        require_memory(60 * path.stat().st_size, f"unpacking {path}")
        try:
            with path.open("rb") as file:
                variables = loadmat(file)
        except NotImplementedError:
            raise InputError(f"{path} is in MATLAB's HDF5 format; save it again with -v7") from None
        except Exception as error:  # scipy's reader raises many kinds.
            raise InputError(f"{path} cannot be read as a MATLAB file: {error}") from None
        for value in list(variables.values()):
            if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
                variables = {name: value[name].item() for name in value.dtype.names} | variables
        try:
            return _records(path, variables, options)
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"{path} holds a damaged matrix: {error}") from None


def _records(path: Path, variables: dict[str, Any], options: ReadOptions) -> Records:
    """Return the graph of the one variable that can be its matrix."""
    from scipy import sparse

    matrices = {
        name: value
        for name, value in variables.items()
        if getattr(value, "ndim", 0) == 2
        and value.dtype.kind in "biuf"
        and (sparse.issparse(value) or min(value.shape) > 1)
    }
    square = [name for name, value in matrices.items() if value.shape[0] == value.shape[1]]
    choices = (list(matrices), [name for name in matrices if name.lower() in _USUAL_NAMES], square)
    if (name := next((names[0] for names in choices if len(names) == 1), None)) is None:
        raise InputError(
            f"{path} holds {len(matrices)} matrices {list(matrices)}; save the graph's alone, or call it A"
        )
    if len(matrices) > 1:
        note(f"{path}: read the matrix {name!r}, and not {', '.join(other for other in matrices if other != name)}")
    matrix = matrices[name]
    if not sparse.issparse(matrix) and name not in square and not options.bipartite:
        raise InputError(
            f"{path}: {name} has the shape {matrix.shape}; if it is a two-mode matrix, give {flag('--bipartite')}"
        )
    if hasattr(matrix, "check_format"):  # scipy's compiled code trusts the indices.
        matrix.check_format()
    if name not in square:
        note(f"{path}: the matrix is not square, so its rows and columns are read as two sides")
    return matrix_records(str(path), sparse.coo_array(matrix), options.bipartite or name not in square)
