"""Sets of vertices as bits, and a counter for each vertex kept as bit planes.

A block is 256 vertices. Adding a vertex's neighbours to all their counters is then a ripple of a
few plain LLVM vector instructions a block, whatever the degree.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

WORDS, PLANES = 4, 6
"""Words in a block, and bits in a counter. A counter may wrap: it only proposes moves."""

ONES, TWOS, MORE, STRIDE = 0, WORDS, PLANES * WORDS, (PLANES + 1) * WORDS
"""Where a block's counters hold their lowest bit, their second, and whether any other is set."""


def _block(context: Any, builder: Any, kind: Any, array: Any, offset: Any, plane: int = 0) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    first = builder.gep(data, [builder.add(offset, offset.type(plane * WORDS))])
    return builder.bitcast(first, ir.VectorType(ir.IntType(64), WORDS).as_pointer())


def _ripple(_: Any, counters: Any, at: Any, rows: Any, row_at: Any, down: Any) -> Any:
    """Add the block `rows[row_at:]` to the counters from `counters[at]`, or take it `down`."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> None:
        carry = builder.load(_block(context, builder, rows, args[2], args[3]), align=8)
        more = carry.type(None)
        for plane in range(PLANES):
            address = _block(context, builder, counters, args[0], args[1], plane)
            before = builder.load(address, align=8)
            after = builder.xor(before, carry)
            builder.store(after, address, align=8)
            carry = builder.and_(carry, builder.select(args[4], after, before))
            more = builder.or_(more, after) if plane >= 2 else more
        builder.store(more, _block(context, builder, counters, args[0], args[1], PLANES), align=8)

    return types.void(counters, types.int64, rows, types.int64, types.boolean), generate


def _ones(_: Any, word: Any) -> Any:
    """How many bits are set."""
    return types.int64(types.int64), lambda _, builder, __, args: builder.ctpop(args[0])


def _lowest(_: Any, word: Any) -> Any:
    """The position of the lowest set bit."""
    return types.int64(types.int64), lambda _, b, __, args: b.cttz(args[0], ir.IntType(1)(0))


ripple, ones, lowest = intrinsic(_ripple), intrinsic(_ones), intrinsic(_lowest)
