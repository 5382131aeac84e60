"""Tricks on the bits of floats.

Two numbers share one float: the low 12 bits of its mantissa hold the leading 12 bits of a float32,
the *passenger*. Read as a plain float, the entry is the first number to 11 bits in float32 and to
40 in float64.
"""

from __future__ import annotations

from llvmlite import ir

from solver.engine.kernels.aliases import Kind, Value, Vector
from solver.engine.kernels.primitives import Code, like_first, primitive
from solver.engine.kernels.records import LANES, PASSENGER_BITS
from solver.engine.kernels.simd import INTS, SINGLES, ints

_DROPPED = ints(32 - PASSENGER_BITS)


def _bits(builder: ir.IRBuilder, vector: Vector) -> Value:
    width = 32 if vector.type == SINGLES else 64
    return builder.bitcast(vector, ir.VectorType(ir.IntType(width), LANES))


def _decode(builder: ir.IRBuilder, short: Value, kind: Kind) -> Vector:
    return builder.fpext(builder.bitcast(builder.shl(short, _DROPPED), SINGLES), kind)


@primitive(like_first)
def passenger(code: Code, entry: Vector) -> Vector:
    return _decode(code.builder, code.builder.trunc(_bits(code.builder, entry), INTS), entry.type)


@primitive(like_first)
def add_passenger(code: Code, base: Vector, extra: Vector) -> Vector:
    """An entry for `base + passenger`, whose passenger is `extra`, rounded towards zero."""
    builder = code.builder
    short = builder.lshr(_bits(builder, builder.fptrunc(extra, SINGLES)), _DROPPED)
    entry = _bits(builder, builder.fadd(base, _decode(builder, short, base.type)))
    high = builder.and_(entry, entry.type([-1 << PASSENGER_BITS] * LANES))
    return builder.bitcast(builder.or_(high, builder.zext(short, entry.type)), base.type)


@primitive(like_first)
def rough_inverse(code: Code, x: Vector) -> Vector:
    """1 / x for a positive x, exact at powers of two and linear between them: one instruction."""
    builder, one = code.builder, _bits(code.builder, x.type([1.0] * LANES))
    return builder.bitcast(builder.sub(builder.add(one, one), _bits(builder, x)), x.type)
