"""PyTorch Geometric's ``Data`` as input. Nothing here imports torch."""

from typing import Any

import numpy as np
import pyarrow as pa

from graphforge.errors import InputError
from graphforge.files.formats.records import Records


def pyg_records(data: Any) -> Records:
    """``x`` is the vector ``features``, ``y`` a vertex column, and ``edge_type`` and ``time`` what their names say."""
    if hasattr(data, "edge_index_dict") or getattr(data, "edge_index", None) is None:
        raise InputError(
            f"expected PyG's Data with an edge_index; got {type(data).__name__} (for HeteroData, call to_homogeneous())"
        )
    source, target = _array(data.edge_index)
    n_nodes = int(data.num_nodes)
    if len(source) and not 0 <= min(source.min(), target.min()) <= max(source.max(), target.max()) < n_nodes:
        raise InputError(f"the edge_index names a vertex outside 0..{n_nodes - 1}")
    on_edges = _columns(data, ("edge_weight", "edge_attr", "edge_type", "time"), len(source))
    types = [name for name in on_edges if name.startswith("edge_type")]
    return Records(
        "the graph",
        pa.array(source),
        pa.array(target),
        on_edges,
        pa.array(np.arange(n_nodes)),
        _columns(data, ("y", "node_type"), n_nodes),
        numbered=True,
        vectors={} if data.x is None else {"features": ("x", _array(data.x))},
        defaults={"edge_labels": types, "time": "time" if "time" in on_edges else None},
    )


def _array(tensor: Any) -> Any:
    tensor = tensor.detach().cpu()
    if "sparse" not in str(tensor.layout):
        return tensor.numpy()
    from scipy.sparse import csr_array

    entries = tensor.to_sparse_coo().coalesce()
    return csr_array((entries.values().numpy(), tuple(entries.indices().numpy())), tuple(entries.shape))


def _columns(data: Any, names: tuple[str, ...], count: int) -> dict[str, Any]:
    """Return the attributes that have `count` rows. The columns of a wider one are numbered from 1."""
    columns = {}
    for name in names:
        tensor: Any = getattr(data, name, None)
        if hasattr(tensor, "detach") and tuple(tensor.shape[:1]) == (count,) != (0,):
            table = _array(tensor).reshape(count, -1).T
            for number, column in enumerate(table, 1):
                columns[name if len(table) == 1 else f"{name}{number}"] = pa.array(np.ascontiguousarray(column))
    return columns
