"""Two numbers in one float: the low bits of its mantissa hold a coarse second number.

That *passenger* has a sign, 6 bits of exponent as in the 16-bit store, and 3 bits of mantissa.
Read as a plain float, the word is the first number to 13 bits in float32 and to 42 in float64.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.extending import intrinsic

from solver.engine.kernels.records import LANES, SHORT_SCALE

MANTISSA = 3
_CODE = 1 + 6 + MANTISSA
_SIGN = 1 << _CODE - 1


class _Format:
    """The bit patterns of a vector of floats."""

    def __init__(self, builder: Any, floats: Any) -> None:
        single = floats.element == ir.FloatType()
        self.builder, self.floats, self.width = builder, floats, 32 if single else 64
        self.integers = ir.VectorType(ir.IntType(self.width), LANES)
        self.dropped = (23 if single else 52) - MANTISSA
        self.kept = -(1 << self.width - 1) | _SIGN - 1 << self.dropped
        self.scale = SHORT_SCALE * (1 if single else 2.0 ** (1023 - 127))

    def apply(self, instruction: str, bits: Any, number: int) -> Any:
        return getattr(self.builder, instruction)(bits, self.integers([number] * LANES))

    def bits(self, vector: Any, times: float = 1) -> Any:
        scaled = self.builder.fmul(vector, self.floats([times] * LANES)) if times != 1 else vector
        return self.builder.bitcast(scaled, self.integers)

    def enlarge(self, small: Any) -> Any:
        floats = self.builder.bitcast(small, self.floats)
        return self.builder.fmul(floats, self.floats([self.scale] * LANES), flags=("contract",))


@intrinsic
def passenger(typing: Any, word: Any) -> Any:
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        form = _Format(builder, args[0].type)
        top = form.apply("shl", form.bits(args[0]), form.width - _CODE)
        spread = form.apply("ashr", top, form.width - _CODE - form.dropped)
        return form.enlarge(form.apply("and_", spread, form.kept))

    return word(word), lower


@intrinsic
def add_passenger(typing: Any, base: Any, extra: Any) -> Any:
    """A word for `base + passenger`, whose passenger is `extra`, rounded."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        form = _Format(builder, args[0].type)
        small = form.apply("add", form.bits(args[1], 1 / form.scale), 1 << form.dropped - 1)
        small = form.apply("and_", small, form.kept)
        high = form.bits(builder.fadd(args[0], form.enlarge(small), flags=("contract",)))
        sign = form.apply("lshr", small, form.width - _CODE)
        code = builder.or_(
            form.apply("and_", sign, _SIGN),
            form.apply("and_", form.apply("lshr", small, form.dropped), _SIGN - 1),
        )
        return builder.bitcast(builder.or_(form.apply("and_", high, -2 * _SIGN), code), form.floats)

    return base(base, extra), lower
