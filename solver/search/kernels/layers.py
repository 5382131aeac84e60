"""Dense layers whose inputs and outputs are vectors over leaves.

A matrix is `[strip, input + 1, STRIP]`, with the biases as its last input. A *narrow* one holds
16-bit integers, two inputs in each number, and then a row for the outputs' units and one of biases.
x86 multiplies and adds such a pair in the time of one float.
"""

from __future__ import annotations

import numba
import numpy as np
from llvmlite import binding, ir
from numba import types

from solver.engine.kernels.aliases import Rows, Vector
from solver.engine.kernels.primitives import INT, Code, like_first, primitive
from solver.engine.kernels.records import LANES
from solver.engine.kernels.simd import VectorType, absolute, filled, lane_of, maximum, rows_of
from solver.jit import inline, routine

STRIP = 4  # outputs that are summed side by side
_PROCESSOR = numba.config.CPU_FEATURES or binding.get_host_cpu_features().flatten()
NARROW_PAYS = "+avx2" in _PROCESSOR
# Hands that go through a narrow layer together: as many as keep all their sums in registers.
ABREAST = 4 if "+avx512bw" in _PROCESSOR else 1
LARGEST_INPUT = 8191  # that a hand's inputs are scaled to
_ROUNDER = 1.5 * 2**23  # adding it leaves a float32's nearest integer in its low bits
_INTS, _SHORTS = ir.VectorType(INT, LANES), ir.VectorType(ir.IntType(16), 2 * LANES)
_SUMS = VectorType(types.int32)

Strip = tuple[Vector, Vector, Vector, Vector]


def narrowed(matrix: np.ndarray) -> np.ndarray:
    """The rows of a narrow matrix, for one that is `[input + 1, output]`. No sum can overflow."""
    weights = np.abs(matrix[:-1].astype(float))
    by_sum = weights.sum(axis=0) * LARGEST_INPUT / 2**30
    units = np.maximum(np.maximum(by_sum, weights.max(axis=0) / 32767), 1e-30)
    pairs = np.rint(matrix[:-1] / units).astype("<i2").T.copy().view("<f4").T
    return np.concatenate([pairs, np.array([units, matrix[-1]], np.float32)])


@primitive(like_first)
def _paired(code: Code, low: Vector, high: Vector) -> Vector:
    """The low 16 bits of both, as the bits of one float."""
    builder = code.builder
    kept = builder.and_(builder.bitcast(low, _INTS), _INTS([0xFFFF] * LANES))
    raised = builder.shl(builder.bitcast(high, _INTS), _INTS([16] * LANES))
    return builder.bitcast(builder.or_(kept, raised), low.type)


@primitive(_SUMS)
def _no_sum(code: Code) -> Vector:
    return _INTS(None)


@primitive(_SUMS)
def _add_pairs(code: Code, sums: Vector, a: Vector, b: Vector) -> Vector:
    """Add both products of each lane's pairs. LLVM makes one or two instructions of this."""
    builder, wide = code.builder, ir.VectorType(INT, 2 * LANES)
    products = builder.mul(*(builder.sext(builder.bitcast(x, _SHORTS), wide) for x in (a, b)))
    low, high = (
        builder.shuffle_vector(products, products, _INTS(list(range(first, 2 * LANES, 2))))
        for first in range(2)
    )
    return builder.add(sums, builder.add(low, high))


@primitive(VectorType(types.float32))
def _as_floats(code: Code, sums: Vector) -> Vector:
    return code.builder.sitofp(sums, ir.VectorType(ir.FloatType(), LANES))


@inline
def _strip(weights: Rows, row: int) -> Strip:
    at = row * STRIP
    first, second = lane_of(weights, at), lane_of(weights, at + 1)
    return first, second, lane_of(weights, at + 2), lane_of(weights, at + 3)


@inline
def _add_floats(sums: Strip, by: Strip, x: Vector) -> Strip:
    return sums[0] + by[0] * x, sums[1] + by[1] * x, sums[2] + by[2] * x, sums[3] + by[3] * x


@routine
def multiply(out: Rows, given: Rows, matrix: np.ndarray) -> None:
    """`out[output]` from `given[input]`.

    Where there are registers for it, odd inputs have sums of their own, so that none waits.
    """
    inputs, weights, zero = matrix.shape[1] - 1, rows_of(matrix), filled(given, 0)
    paired = inputs - inputs % 2 if ABREAST > 1 else 0
    for strip in range(len(matrix)):
        first, target = strip * (inputs + 1), out + strip * STRIP
        even, odd = _strip(weights, first + inputs), (zero, zero, zero, zero)
        for row in range(0, paired, 2):
            even = _add_floats(even, _strip(weights, first + row), given[row])
            odd = _add_floats(odd, _strip(weights, first + row + 1), given[row + 1])
        for row in range(paired, inputs):
            even = _add_floats(even, _strip(weights, first + row), given[row])
        target[0], target[1] = even[0] + odd[0], even[1] + odd[1]
        target[2], target[3] = even[2] + odd[2], even[3] + odd[3]


@inline
def _narrow(given: Rows, pairs: int, out: Rows) -> None:
    """One hand's inputs as pairs, and then their unit, which each lane has for itself."""
    low = high = filled(given, 1e-20)
    for row in range(pairs):
        low = maximum(absolute(given[2 * row]), low)
        high = maximum(absolute(given[2 * row + 1]), high)
    out[pairs] = unit = maximum(low, high) * (1 / LARGEST_INPUT)
    scale = 1 / unit
    for row in range(pairs):
        out[row] = _paired(given[2 * row] * scale + _ROUNDER, given[2 * row + 1] * scale + _ROUNDER)


@inline
def _add(sums: Strip, by: Strip, x: Vector) -> Strip:
    first, second = _add_pairs(sums[0], by[0], x), _add_pairs(sums[1], by[1], x)
    return first, second, _add_pairs(sums[2], by[2], x), _add_pairs(sums[3], by[3], x)


@inline
def _put(out: Rows, sums: Strip, unit: Vector, units: Strip, biases: Strip) -> None:
    out[0] = _as_floats(sums[0]) * unit * units[0] + biases[0]
    out[1] = _as_floats(sums[1]) * unit * units[1] + biases[1]
    out[2] = _as_floats(sums[2]) * unit * units[2] + biases[2]
    out[3] = _as_floats(sums[3]) * unit * units[3] + biases[3]


@routine
def multiply_narrow(out: Rows, given: Rows, matrix: np.ndarray, scratch: Rows) -> None:
    """`out[hand, output]` from `given[hand, input]`, for ABREAST hands.

    Tuples, unlike blocks, stay in registers.
    """
    pairs, outputs, weights = matrix.shape[1] - 2, len(matrix) * STRIP, rows_of(matrix)
    for hand in range(ABREAST):
        _narrow(given + 2 * pairs * hand, pairs, scratch + (pairs + 1) * hand)
    second, third, fourth = scratch + pairs + 1, scratch + 2 * pairs + 2, scratch + 3 * pairs + 3
    for strip in range(len(matrix)):
        first, target = strip * (pairs + 2), out + strip * STRIP
        a = b = c = d = _no_sum(), _no_sum(), _no_sum(), _no_sum()
        for row in range(pairs):
            by = _strip(weights, first + row)
            a = _add(a, by, scratch[row])
            if ABREAST > 1:
                b, c, d = (
                    _add(b, by, second[row]),
                    _add(c, by, third[row]),
                    _add(d, by, fourth[row]),
                )
        units, biases = _strip(weights, first + pairs), _strip(weights, first + pairs + 1)
        _put(target, a, scratch[pairs], units, biases)
        if ABREAST > 1:
            _put(target + outputs, b, second[pairs], units, biases)
            _put(target + 2 * outputs, c, third[pairs], units, biases)
            _put(target + 3 * outputs, d, fourth[pairs], units, biases)
