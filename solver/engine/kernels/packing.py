"""Tricks on the bits of floats.

Two numbers share one float: the low 12 bits of its mantissa hold the leading 12 bits of a float32,
the *passenger*. Read as a plain float, the word is the first number to 11 bits in float32 and to
40 in float64.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.extending import intrinsic

from solver.engine.kernels.records import LANES, PASSENGER_BITS

_SINGLES = ir.VectorType(ir.FloatType(), LANES)
_INTS = ir.VectorType(ir.IntType(32), LANES)
_DROPPED = _INTS([32 - PASSENGER_BITS] * LANES)


def _bits(builder: Any, vector: Any) -> Any:
    width = 32 if vector.type == _SINGLES else 64
    return builder.bitcast(vector, ir.VectorType(ir.IntType(width), LANES))


def _decode(builder: Any, code: Any, kind: Any) -> Any:
    return builder.fpext(builder.bitcast(builder.shl(code, _DROPPED), _SINGLES), kind)


@intrinsic
def passenger(typing: Any, word: Any) -> Any:
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return _decode(builder, builder.trunc(_bits(builder, args[0]), _INTS), args[0].type)

    return word(word), lower


@intrinsic
def add_passenger(typing: Any, base: Any, extra: Any) -> Any:
    """A word for `base + passenger`, whose passenger is `extra`, rounded towards zero."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        kind = args[0].type
        code = builder.lshr(_bits(builder, builder.fptrunc(args[1], _SINGLES)), _DROPPED)
        word = _bits(builder, builder.fadd(args[0], _decode(builder, code, kind)))
        high = builder.and_(word, word.type([-1 << PASSENGER_BITS] * LANES))
        return builder.bitcast(builder.or_(high, builder.zext(code, word.type)), kind)

    return base(base, extra), lower


@intrinsic
def rough_inverse(typing: Any, x: Any) -> Any:
    """1 / x for a positive x, exact at powers of two and linear between them: one instruction."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        kind = args[0].type
        one = _bits(builder, kind([1.0] * LANES))
        inverse = builder.sub(builder.add(one, one), _bits(builder, args[0]))
        return builder.bitcast(inverse, kind)

    return x(x), lower
