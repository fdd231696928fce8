"""The steps of a flip in 64 lanes, each in the form that suits the instruction set.

AVX-512 takes a word of sides as a mask. AVX2 has no masks, and spreading a word over the lanes in
order costs more than the sum does, so it gets forms of its own. Any other CPU gets the first.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function, global_constant
from numba.extending import intrinsic

from cutwright.support.vectors import LANES, broadcast

WORD, FLAGS = ir.IntType(64), ir.VectorType(ir.IntType(1), LANES)


def has_feature(context: Any, name: str) -> bool:
    return f"+{name}" in context.codegen().magic_tuple()[2].split(",")


def _has_avx2_only(context: Any) -> bool:
    return has_feature(context, "avx2") and not has_feature(context, "avx512bw")


def _pick(builder: Any, left: Any, right: Any, places: range) -> Any:
    index = ir.Constant(ir.VectorType(ir.IntType(32), len(places)), list(places))
    return builder.shuffle_vector(left, right, index)


def _split(builder: Any, vector: Any, count: int) -> list[Any]:
    size = vector.type.count // count
    return [_pick(builder, vector, vector, range(k * size, (k + 1) * size)) for k in range(count)]


def joined(builder: Any, parts: list[Any]) -> Any:
    while len(parts) > 1:
        places = range(2 * parts[0].type.count)
        parts = [_pick(builder, parts[k], parts[k + 1], places) for k in range(0, len(parts), 2)]
    return parts[0]


def _bits(kind: Any) -> Any:
    """For whole lanes with AVX2: the bit that each takes from its piece of a copy of the word.

    One load fills a register with copies, and in copy `q` each piece serves its bit `q`.
    """
    return kind([1 << place * kind.element.width // LANES for place in range(LANES)])


def _signed(builder: Any, numbers: Any, signs: Any) -> Any:
    """Whole lanes times the signs (-1, 0 or 1) of others."""
    width = numbers.type.element.width
    register = ir.VectorType(numbers.type.element, 256 // width)
    name = "llvm.x86.avx2.psign." + {8: "b", 16: "w"}[width]
    sign = get_or_insert_function(builder.module, ir.FunctionType(register, [register] * 2), name)
    pairs = zip(*(_split(builder, each, width // 4) for each in (numbers, signs)), strict=True)
    return joined(builder, [builder.call(sign, pair) for pair in pairs])


def _looked_up(builder: Any, sides: Any, reals: Any) -> Any:
    """Float32 lanes, zeroed outside `sides` by masks that a table holds for each byte."""
    row = ir.VectorType(ir.IntType(32), 8)
    table = builder.module.globals.get("byte_masks")
    if table is None:
        rows = [row([-(byte >> k & 1) for k in range(8)]) for byte in range(256)]
        table = global_constant(builder.module, "byte_masks", ir.ArrayType(row, 256)(rows))
    indices = [builder.and_(builder.lshr(sides, WORD(8 * k)), WORD(255)) for k in range(8)]
    masks = joined(builder, [builder.load(builder.gep(table, [WORD(0), k])) for k in indices])
    return builder.bitcast(builder.and_(builder.bitcast(reals, masks.type), masks), reals.type)


def _add_sides(_: Any, sums: Any, sides: Any, weight: Any) -> Any:
    """Add `weight` for the lanes in `sides`. Sums start at zero, and only `flipped` reads them."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        before, word, term = args
        real = isinstance(sums.element, types.Float)
        add = builder.fadd if real else builder.add
        if not _has_avx2_only(context):
            return builder.select(builder.bitcast(word, FLAGS), add(before, term), before)
        if real:
            return add(before, _looked_up(builder, word, term))
        copies = builder.bitcast(broadcast(builder, word, term.type.element.width), term.type)
        # The top bit is a sign, so the lanes that it serves sum the negated weights.
        return add(before, _signed(builder, term, builder.and_(copies, _bits(term.type))))

    return sums(sums, types.uint64, sums), generate


def _flipped_by_signs(builder: Any, own: Any, base: Any, sums: Any, bar: Any) -> Any:
    registers = sums.type.element.width // 4
    mended = _split(builder, _signed(builder, sums, _bits(sums.type)), registers)[-1]
    field = builder.add(base, joined(builder, [*_split(builder, sums, registers)[:-1], mended]))
    return settled(builder, own, field, bar)


def settled(builder: Any, own: Any, field: Any, bar: Any) -> Any:
    """For intrinsics: the code for the new sides, from whole lanes in the order of `_bits`."""
    kind, width, bits = field.type, field.type.element.width, _bits(field.type)
    copies = broadcast(builder, own, width)
    inside = builder.icmp_signed("==", builder.and_(builder.bitcast(copies, kind), bits), bits)
    # A lane inside stays unless -field > bar, so it ends inside where field > ~bar.
    ends_inside = builder.icmp_signed(">", field, builder.xor(bar, builder.sext(inside, kind)))
    words = builder.bitcast(builder.and_(builder.sext(ends_inside, kind), bits), copies.type)
    while words.type.count > 2:
        words = builder.or_(*_split(builder, words, 2))
    # The last union is a sum of bytes, which LLVM does not move out of the vector unit.
    swapped = _pick(builder, words, words, range(1, -1, -1))
    octets = ir.VectorType(ir.IntType(8), 16)
    union = builder.add(builder.bitcast(words, octets), builder.bitcast(swapped, octets))
    return builder.extract_element(builder.bitcast(union, words.type), WORD(0))


def _flipped(_: Any, own: Any, base: Any, sums: Any, bar: Any) -> Any:
    """`own`, flipped where `base + sums`, negated in its lanes, passes an entry of `bar`.

    `base` is the same in all lanes. Which entry a lane has depends on the instruction set.
    """

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        if isinstance(sums.element, types.Float):
            add, subtract, compare = builder.fadd, builder.fsub, builder.fcmp_ordered
        elif _has_avx2_only(context):
            return _flipped_by_signs(builder, *args)
        else:
            add, subtract, compare = builder.add, builder.sub, builder.icmp_signed
        field = add(args[1], args[2])
        negated = subtract(field.type(None), field)
        gain = builder.select(builder.bitcast(args[0], FLAGS), negated, field)
        return builder.xor(args[0], builder.bitcast(compare(">", gain, args[3]), WORD))

    return types.uint64(types.uint64, sums, sums, sums), generate


def _prefetcher(locality: int, writing: bool = False) -> Any:
    """An intrinsic that starts to bring `array[index]` into the cache. No index is an error."""

    def fetch(_: Any, array: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
            data = context.make_array(array)(context, builder, args[0]).data
            address = builder.bitcast(builder.gep(data, [args[1]]), ir.IntType(8).as_pointer())
            flag = ir.IntType(32)
            kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
            call = get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
            builder.call(call, [address, flag(int(writing)), flag(locality), flag(1)])  # data
            return context.get_dummy_value()

        return types.none(array, types.uint64), generate

    return intrinsic(fetch)


add_sides: Any = intrinsic(_add_sides)
flipped: Any = intrinsic(_flipped)
prefetch: Any = _prefetcher(3)
claim: Any = _prefetcher(3, writing=True)
"""For a line that is about to be written, and that another core may hold."""
prefetch_once: Any = _prefetcher(0)
"""For a stream that must not push other data out of the shared cache."""
