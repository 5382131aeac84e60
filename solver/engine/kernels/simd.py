"""Portable vectors for Numba: generic LLVM types that each CPU lowers to its own registers.

A `Vector` holds LANES floats and has the arithmetic operators. `Rows` points at consecutive
vectors, and `rows[i]` loads or stores one; over int16 it converts to and from the 16-bit store.
Nothing here checks a bound.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from solver.engine.kernels.records import LANES, SHORT_MASK, SHORT_SCALE, SHORT_SHIFT

_INT = ir.IntType(32)
_INTS = ir.VectorType(_INT, LANES)
_FUSE = ("contract",)


class Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Vector({dtype})")


class Rows(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.vector = Vector(types.float32 if dtype == types.int16 else dtype)
        super().__init__(f"Rows({dtype})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, LANES))


@register_model(Rows)
class _RowsModel(models.StructModel):
    def __init__(self, manager: Any, kind: Rows) -> None:
        members = [("data", types.CPointer(kind.dtype)), ("dither", types.int32)]
        super().__init__(manager, kind, members)


def _splat(builder: Any, scalar: Any) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, LANES), ir.Undefined)
    first = builder.insert_element(empty, scalar, _INT(0))
    return builder.shuffle_vector(first, empty, _INTS(None))


def _widen(context: Any, builder: Any, sig: Any, args: Any) -> list[Any]:
    """The arguments as vectors of the result's type: a scalar never promotes a float32."""
    return [
        value
        if isinstance(kind, Vector)
        else _splat(builder, context.cast(builder, value, kind, sig.return_type.dtype))
        for kind, value in zip(sig.args, args, strict=True)
    ]


def _vector_among(*kinds: Any) -> Vector | None:
    return next((kind for kind in kinds if isinstance(kind, Vector)), None)


def _define(operators: tuple[Callable[..., Any], ...], instruction: str) -> None:
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*_widen(context, builder, sig, args), flags=_FUSE)

    for function in operators:
        type_callable(function)(lambda context: lambda a, b: _vector_among(a, b))
        for operands in (
            (Vector, Vector),
            (Vector, types.Number),
            (types.Number, Vector),
            (Vector, types.Boolean),
        ):
            lower_builtin(function, *operands)(lower)


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub, operator.isub), "fsub")
_define((operator.mul, operator.imul), "fmul")
_define((operator.truediv,), "fdiv")


def _choice(comparison: str) -> Any:
    @intrinsic
    def choose(typing: Any, a: Any, b: Any) -> Any:
        def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
            x, y = _widen(context, builder, sig, args)
            return builder.select(builder.fcmp_ordered(comparison, x, y), x, y)

        return a(a, b), lower

    return choose


# Both give the second argument where the first is NaN.
maximum: Any = _choice(">")
minimum: Any = _choice("<")


@intrinsic
def where_above(typing: Any, a: Any, bound: Any, above: Any, otherwise: Any) -> Any:
    """`above` in the lanes where `a > bound`, and `otherwise` in the rest."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        x, y, yes, no = _widen(context, builder, sig, args)
        return builder.select(builder.fcmp_ordered(">", x, y), yes, no)

    return a(a, bound, above, otherwise), lower


@intrinsic
def any_above(typing: Any, a: Any, bound: Any) -> Any:
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        lanes = builder.bitcast(builder.fcmp_ordered(">", *args), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", lanes, lanes.type(0))

    return types.boolean(a, bound), lower


@intrinsic
def absolute(typing: Any, a: Any) -> Any:
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        kind = ir.FunctionType(args[0].type, [args[0].type])
        name = f"llvm.fabs.v{LANES}f{a.dtype.bitwidth}"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)

    return a(a), lower


@intrinsic
def filled(typing: Any, like: Any, scalar: Any) -> Any:
    """A vector of the kind that the rows `like` hold, with `scalar` in every lane."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return _splat(builder, context.cast(builder, args[1], scalar, like.vector.dtype))

    return like.vector(like, scalar), lower


@intrinsic
def summed(typing: Any, a: Any) -> Any:
    """The sum of the lanes, in every lane."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        total = args[0]
        for distance in (8, 4, 2, 1):
            partners = _INTS([lane ^ distance for lane in range(LANES)])
            total = builder.fadd(total, builder.shuffle_vector(total, total, partners))
        return total

    return a(a), lower


@intrinsic
def lane_of(typing: Any, rows: Any, index: Any) -> Any:
    """One number of the rows, counted along them, in every lane."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        address = builder.gep(builder.extract_value(args[0], 0), [args[1]], inbounds=True)
        return _splat(builder, builder.load(address))

    return rows.vector(rows, types.intp), lower


@intrinsic
def gather_row(typing: Any, like: Any, singles: Any, first: Any) -> Any:
    """LANES numbers of a float32 array, as a vector of the kind that the rows `like` hold."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        data = builder.gep(context.make_array(singles)(context, builder, args[1]).data, [args[2]])
        address = builder.bitcast(data, ir.VectorType(ir.FloatType(), LANES).as_pointer())
        return builder.fpext(builder.load(address, align=4), context.get_value_type(like.vector))

    return like.vector(like, singles, types.intp), lower


def _pack(context: Any, builder: Any, kind: Rows, data: Any, dither: Any) -> Any:
    packed = cgutils.create_struct_proxy(kind)(context, builder)
    packed.data, packed.dither = data, dither
    return packed._getvalue()


@intrinsic
def rows_of(typing: Any, array: Any) -> Any:
    """A contiguous array as rows of LANES numbers."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        return _pack(context, builder, sig.return_type, data, _INT(1 << (SHORT_SHIFT - 1)))

    return Rows(array.dtype)(array), lower


@intrinsic
def dithered(typing: Any, rows: Any, dither: Any) -> Any:
    """The same rows, whose 16-bit stores add `dither` to the bits that they drop."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return builder.insert_value(args[0], args[1], 1)

    return rows(rows, types.int32), lower


@intrinsic
def new_block(typing: Any, like: Any) -> Any:
    """LANES rows on the stack. LLVM keeps them in registers once their loops are unrolled."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        vector = context.get_value_type(like.vector)
        block = cgutils.alloca_once(builder, ir.ArrayType(vector, LANES))
        block.align = 64
        data = builder.bitcast(block, vector.element.as_pointer())
        return _pack(context, builder, sig.return_type, data, _INT(0))

    return Rows(like.vector.dtype)(like), lower


@intrinsic
def integers_in(typing: Any, rows: Any) -> Any:
    """The same memory as a pointer to int32."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return builder.bitcast(builder.extract_value(args[0], 0), _INT.as_pointer())

    return types.CPointer(types.int32)(rows), lower


def _address(builder: Any, rows: Any, index: Any) -> Any:
    data = builder.extract_value(rows, 0)
    vector = ir.VectorType(data.type.pointee, LANES)
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [index], inbounds=True)


def _indexed(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return _address(builder, args[0], context.cast(builder, args[1], sig.args[1], types.intp))


@type_callable(operator.add)
def _type_offset(context: Any) -> Any:
    return lambda rows, count: rows if isinstance(rows, Rows) else None


@lower_builtin(operator.add, Rows, types.Integer)
def _offset(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    data = builder.bitcast(_indexed(context, builder, sig, args), args[0].type.elements[0])
    return builder.insert_value(args[0], data, 0)


@type_callable(operator.getitem)
def _type_load(context: Any) -> Any:
    return lambda rows, index: rows.vector if isinstance(rows, Rows) else None


@lower_builtin(operator.getitem, Rows, types.Integer)
def _load(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    value = builder.load(_indexed(context, builder, sig, args), align=2)
    if sig.args[0].dtype != types.int16:
        return value
    bits = builder.shl(builder.sext(value, _INTS), _INTS([SHORT_SHIFT] * LANES))
    floats = context.get_value_type(sig.return_type)
    small = builder.bitcast(builder.and_(bits, _INTS([SHORT_MASK] * LANES)), floats)
    return builder.fmul(small, floats([SHORT_SCALE] * LANES))


@type_callable(operator.setitem)
def _type_store(context: Any) -> Any:
    return lambda rows, index, value: types.none if isinstance(rows, Rows) else None


@lower_builtin(operator.setitem, Rows, types.Integer, Vector)
def _store(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    address, value = _indexed(context, builder, sig, args), args[2]
    if sig.args[0].dtype == types.int16:
        value = builder.trunc(
            _shorten(builder, value, builder.extract_value(args[0], 1)), address.type.pointee
        )
    builder.store(value, address, align=2)
    return context.get_dummy_value()


def _shorten(builder: Any, value: Any, dither: Any) -> Any:
    def ints(number: int) -> Any:
        return _INTS([number] * LANES)

    bits = builder.bitcast(builder.fmul(value, value.type([1 / SHORT_SCALE] * LANES)), _INTS)
    size = builder.add(builder.and_(bits, ints(0x7FFFFFFF)), _splat(builder, dither))
    size = builder.lshr(size, ints(SHORT_SHIFT))
    size = builder.select(builder.icmp_unsigned("<", size, ints(0x7FFF)), size, ints(0x7FFF))
    return builder.or_(size, builder.and_(builder.lshr(bits, ints(16)), ints(0x8000)))


def _shuffles() -> list[tuple[int, list[int], list[int]]]:
    """(distance between the two rows, mask for the first, mask for the second) of each stage.

    Every mask is one instruction with an immediate operand on AVX-512, and at most two on AVX.
    """

    def within_quarters(*picks: int) -> list[int]:
        return [quarter + pick for quarter in range(0, LANES, 4) for pick in picks]

    def quarters(*picks: int) -> list[int]:
        return [4 * pick + lane for pick in picks for lane in range(4)]

    return [
        (2, within_quarters(0, 16, 1, 17), within_quarters(2, 18, 3, 19)),
        (1, within_quarters(0, 16, 1, 17), within_quarters(2, 18, 3, 19)),
        (4, quarters(0, 2, 4, 6), quarters(1, 3, 5, 7)),
        (8, quarters(0, 2, 4, 6), quarters(1, 3, 5, 7)),
    ]


@intrinsic
def transpose(typing: Any, block: Any) -> Any:
    """Transpose LANES rows in place."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        addresses = [_address(builder, args[0], _INT(row)) for row in range(LANES)]
        rows = [builder.load(address, align=2) for address in addresses]
        for distance, low, high in _shuffles():
            for row in range(LANES):
                if not row & distance:
                    a, b = rows[row], rows[row + distance]
                    rows[row] = builder.shuffle_vector(a, b, _INTS(low))
                    rows[row + distance] = builder.shuffle_vector(a, b, _INTS(high))
        for row, address in zip(rows, addresses, strict=True):
            builder.store(row, address, align=2)
        return context.get_dummy_value()

    return types.none(block), lower


@intrinsic
def prefetch(typing: Any, rows: Any, index: Any) -> Any:
    """Start to bring a row into the second-level cache. Any address is safe."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        address = builder.bitcast(_indexed(context, builder, sig, args), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INT(0), _INT(2), _INT(1)])
        return context.get_dummy_value()

    return types.none(rows, index), lower
