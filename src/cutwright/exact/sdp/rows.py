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

from cutwright.support.arrays import Array

RANK = 48
"""The length of a vector. Too low a rank weakens a bound, but cannot make it wrong."""

CACHE_LINE = 64

_WIDTH = 16
"""A vector is held in parts of this length: LLVM handles only powers of two well."""

_PART = ir.VectorType(ir.FloatType(), _WIDTH)
_PARTS = ir.ArrayType(_PART, RANK // _WIDTH)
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
        super().__init__(manager, row, _PARTS)


_ROW = Row()


def _addresses(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> list[Any]:
    data = context.make_array(kind)(context, builder, array).data
    first = builder.gep(data, [builder.mul(row, row.type(RANK))])
    places = (builder.gep(first, [row.type(k)]) for k in range(0, RANK, _WIDTH))
    return [builder.bitcast(place, _PART.as_pointer()) for place in places]


def _part_by_part(builder: Any, operation: Any, rows: Any) -> Any:
    parts = zip(*(cgutils.unpack_tuple(builder, row) for row in rows), strict=True)
    return cgutils.pack_array(builder, [operation(*operands) for operands in parts])


def _pick(builder: Any, vector: Any, positions: list[int]) -> Any:
    mask = ir.VectorType(_INDEX, len(positions))(positions)
    return builder.shuffle_vector(vector, vector, mask)


def _load(_: Any, array: Any, row: Any) -> Any:
    """`array[row]` of a contiguous float32 array, unchecked."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        places = _addresses(context, builder, array, *args)
        return cgutils.pack_array(builder, [builder.load(at, align=4, typ=_PART) for at in places])

    return _ROW(array, types.intp), generate


def _store(_: Any, array: Any, row: Any, vector: Any) -> Any:
    """`array[row] = vector`, unchecked."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        for k, place in enumerate(_addresses(context, builder, array, *args[:2])):
            builder.store(builder.extract_value(args[2], k), place, align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, _ROW), generate


def _spread(_: Any, scalar: Any) -> Any:
    """The same number in every place."""

    def generate(_: Any, builder: Any, __: Any, args: Any) -> Any:
        first = builder.insert_element(_PART(None), args[0], _INDEX(0))
        return cgutils.pack_array(builder, [_pick(builder, first, [0] * _WIDTH)] * len(_PARTS))

    return _ROW(types.float32), generate


def _times(_: Any, left: Any, right: Any) -> Any:
    """`left * right`, place by place."""
    return _ROW(_ROW, _ROW), lambda _, builder, __, args: _part_by_part(builder, builder.fmul, args)


def _add_product(_: Any, start: Any, left: Any, right: Any) -> Any:
    """`start + left * right`, place by place."""

    def generate(_: Any, builder: Any, __: Any, args: Any) -> Any:
        kind, name = ir.FunctionType(_PART, [_PART] * 3), f"llvm.fmuladd.v{_WIDTH}f32"
        function = cgutils.get_or_insert_function(builder.module, kind, name)
        return _part_by_part(builder, lambda a, b, c: builder.call(function, [b, c, a]), args)

    return _ROW(_ROW, _ROW, _ROW), generate


def _total(_: Any, row: Any) -> Any:
    """The sum of a vector's entries."""

    def generate(_: Any, builder: Any, __: Any, args: Any) -> Any:
        vector = reduce(builder.fadd, cgutils.unpack_tuple(builder, args[0]))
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
