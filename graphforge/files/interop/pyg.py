"""PyTorch Geometric's ``Data`` and ``TemporalData`` as input. Nothing here imports torch."""

from typing import Any

import numpy as np
import pyarrow as pa

from graphforge.errors import InputError
from graphforge.files.formats.options import ReadOptions
from graphforge.files.formats.records import Records
from graphforge.files.interop.tensors import Piece, pieces_of
from graphforge.graph.edges import edge_keys
from graphforge.graph.likeness.form import TensorForm
from graphforge.runtime.notes import note

_ORIGIN = "the graph"
_ON_VERTICES = ("y", "node_type", "x", "pos")
_ON_EDGES = ("edge_weight", "edge_attr", "edge_type", "msg")
_TIMES = ("edge_time", "time", "t")


def pyg_records(data: Any, options: ReadOptions) -> Records:
    """Take the attributes with PyG's usual names, and remember which columns each became."""
    if hasattr(data, "edge_index_dict") or getattr(data, "edge_index", None) is None:
        raise InputError(
            f"expected PyG's Data with an edge_index; got {type(data).__name__} (give HeteroData to gf.read)"
        )
    ends, n_nodes = array_of(data.edge_index), int(data.num_nodes)
    if ends.size and not 0 <= ends.min() <= ends.max() < n_nodes:
        raise InputError(f"the edge_index names a vertex outside 0..{n_nodes - 1}")
    n_rows, is_log = ends.shape[1], type(data).__name__ == "TemporalData"
    times = [name for name in _TIMES if has_rows(data, name, n_rows)][:1]
    # In a TemporalData, y is about each event.
    edge_names = [name for name in (*_ON_EDGES, *["y"] * is_log, *times) if has_rows(data, name, n_rows)]
    vertex_names = [name for name in _ON_VERTICES if name not in edge_names and has_rows(data, name, n_nodes)]
    on_edges, edge_forms = taken_apart(data, edge_names, True)
    on_vertices, vertex_forms = taken_apart(data, vertex_names, False)
    _note_others(data, {*edge_names, *vertex_names})
    named = {*options.edge_columns(), *(options.labels or ()), *(options.features or ())}
    named |= {request.partition("=")[0] for request in options.bins or ()}

    def with_role(pieces: list[Piece], role: str) -> list[str]:
        return [piece.name for piece in pieces if piece.role == role and piece.name not in named]

    defaults = {"edge_labels": with_role(on_edges, "label"), "time": next(iter(times), None)}
    if on_vertices:
        defaults |= {"labels": with_role(on_vertices, "label"), "features": with_role(on_vertices, "number")}
    return Records(
        _ORIGIN,
        pa.array(ends[0]),
        pa.array(ends[1]),
        _columns(on_edges),
        pa.array(np.arange(n_nodes)),
        _columns(on_vertices),
        directed=None if not is_log and stand_both_ways(ends.T) else True,
        numbered=True,
        vectors={piece.name: (piece.name, piece.values) for piece in on_vertices if piece.role == "vector"},
        defaults=defaults,
        tensors=(*vertex_forms, *edge_forms),
    )


def has_rows(data: Any, name: str, count: int) -> bool:
    """Say whether an attribute is a tensor with `count` rows."""
    tensor: Any = getattr(data, name, None)
    return hasattr(tensor, "detach") and tuple(tensor.shape[:1]) == (count,) and 0 not in tensor.shape


def array_of(tensor: Any) -> Any:
    tensor = tensor.detach().cpu()
    if "float16" in str(getattr(tensor, "dtype", "")):  # numpy has no bfloat16, and Arrow does little with float16.
        tensor = tensor.float()
    if "sparse" not in str(tensor.layout):
        return tensor.numpy()
    from scipy.sparse import csr_array

    entries = tensor.to_sparse_coo().coalesce()
    return csr_array((entries.values().numpy(), tuple(entries.indices().numpy())), tuple(entries.shape))


def taken_apart(data: Any, names: list[str], on_edges: bool) -> tuple[list[Piece], list[TensorForm]]:
    pieces, forms = [], []
    for name in names:
        array = array_of(getattr(data, name))
        own = pieces_of(name, array if array.ndim == 2 else array.reshape(len(array), -1), on_edges)
        places = {piece.name: piece.places for piece in own}
        forms.append(TensorForm(name, on_edges, array.dtype.name, array.shape[1:], places))
        pieces += own
    return pieces, forms


def _columns(pieces: list[Piece]) -> dict[str, Any]:
    return {piece.name: pa.array(piece.values) for piece in pieces if piece.role != "vector"}


def stand_both_ways(ends: np.ndarray) -> bool:
    forward, backward = (np.unique(edge_keys(pairs, directed=True)) for pairs in (ends, ends[:, ::-1]))
    return np.array_equal(forward, backward)


def _note_others(data: Any, taken: set[str]) -> None:
    names = data.keys() if hasattr(data, "keys") else ()
    if others := sorted(set(names) - taken - {"edge_index", "num_nodes", "src", "dst"}):
        note(f"{_ORIGIN}: not used: {', '.join(others)}")
