"""A Numba type for one vertex's vector, which then stays in registers.

The operations are plain LLVM vector instructions and name no instruction set.
"""

import math
from functools import reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from cutwright.arrays import Array

RANK = 48
"""The length of a vector. Too low a rank weakens a bound, but cannot make it wrong."""

CACHE_LINE = 64

_FLOATS = ir.VectorType(ir.FloatType(), RANK)
_INDEX = ir.IntType(32)


def blank_rows(*shape: int) -> Array:
    """Zero vectors that start on a cache line."""
    size = 4 * RANK * math.prod(shape)
    raw = np.zeros(size + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(np.float32).reshape(*shape, RANK)


class Row(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Row")


@register_model(Row)
class _RowModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, row: Row):
        super().__init__(manager, row, _FLOATS)


_ROW = Row()


def _address(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [builder.mul(row, row.type(RANK))]), _FLOATS.as_pointer())


def _pick(builder: Any, vector: Any, positions: list[int]) -> Any:
    mask = ir.VectorType(_INDEX, len(positions))(positions)
    return builder.shuffle_vector(vector, vector, mask)


def _load(_: Any, array: Any, row: Any) -> Any:
    """`array[row]` of a contiguous float32 array, unchecked."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=4, typ=_FLOATS)

    return _ROW(array, types.intp), generate


def _store(_: Any, array: Any, row: Any, vector: Any) -> Any:
    """`array[row] = vector`, unchecked."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, _ROW), generate


def _spread(_: Any, scalar: Any) -> Any:
    """The same number in every place."""

    def generate(_: Any, builder: Any, __: Any, args: Any) -> Any:
        return _pick(builder, builder.insert_element(_FLOATS(None), args[0], _INDEX(0)), [0] * RANK)

    return _ROW(types.float32), generate


def _times(_: Any, left: Any, right: Any) -> Any:
    """`left * right`, place by place."""
    return _ROW(_ROW, _ROW), lambda _, builder, __, args: builder.fmul(*args)


def _add_product(_: Any, start: Any, left: Any, right: Any) -> Any:
    """`start + left * right`, place by place."""

    def generate(_: Any, builder: Any, __: Any, args: Any) -> Any:
        kind, name = ir.FunctionType(_FLOATS, [_FLOATS] * 3), f"llvm.fmuladd.v{RANK}f32"
        function = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(function, [args[1], args[2], args[0]])

    return _ROW(_ROW, _ROW, _ROW), generate


def _total(_: Any, row: Any) -> Any:
    """The sum of a vector's entries."""

    def generate(_: Any, builder: Any, __: Any, args: Any) -> Any:
        parts = (_pick(builder, args[0], list(range(k, k + 16))) for k in range(0, RANK, 16))
        vector = reduce(builder.fadd, parts)
        while half := vector.type.count // 2:
            halves = (_pick(builder, vector, list(range(k, k + half))) for k in (0, half))
            vector = builder.fadd(*halves)
        return builder.extract_element(vector, _INDEX(0))

    return types.float32(_ROW), generate


load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
spread: Any = intrinsic(_spread)
times: Any = intrinsic(_times)
add_product: Any = intrinsic(_add_product)
total: Any = intrinsic(_total)
