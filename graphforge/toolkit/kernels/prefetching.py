"""Asking the processor for memory ahead of its use, for which numba has no function."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from graphforge.toolkit.kernels.compiled import inline


@inline
def prefetch(array: np.ndarray, index: int) -> None:
    """Start fetching an item that a `kernel` will soon read, and do not wait for it.

    `index` counts the items of a contiguous array as if it were flat. It is only a hint, so any index is safe.
    """
    _prefetch(array, index)


@intrinsic
def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], index, types.intp)
        address, word = builder.bitcast(builder.gep(data, [offset]), ir.IntType(8).as_pointer()), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        # For reading, into every level of the cache, as data.
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind), [address, *map(word, (0, 3, 1))]
        )
        return context.get_dummy_value()

    return types.void(array, index), emit
