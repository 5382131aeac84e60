"""The value network on one turn, for LANES leaves at a time. docs/value.md describes it.

Every product is a vector over leaves times one weight, so nothing is ever transposed, and a leaf's
result does not depend on which others share its vector.
"""

from __future__ import annotations

from typing import NamedTuple

import numba
import numpy as np
from llvmlite import binding

from solver.engine.kernels.aliases import Rows, Vector
from solver.engine.kernels.machine import atomic_add, flush_denormals, restore_float_mode
from solver.engine.kernels.simd import filled, lane_of, maximum, minimum, prefetch, rows_of
from solver.jit import inline, kernel, routine
from solver.search.kernels.features import FEATURES, TurnArrays, Work, describe

STRIP = 4  # outputs that are summed side by side
_PROCESSOR = numba.config.CPU_FEATURES or binding.get_host_cpu_features().flatten()
# Hands that go through a layer together: as many as keep all their sums in registers.
ABREAST = 4 if "+avx512f" in _PROCESSOR else 1
CORRECTION = 0.1  # in pots: the unit of what the network adds to equity

Strip = tuple[Vector, Vector, Vector, Vector]


class Weights(NamedTuple):
    """Each matrix is `[strip, input + 1, STRIP]`, with the biases as its last input."""

    encoder: np.ndarray
    summary: np.ndarray
    mixer: np.ndarray
    head: np.ndarray
    layers: np.ndarray  # [layer, ...]


class Activations(NamedTuple):
    """One thread's scratch, as rows of LANES numbers."""

    hidden: np.ndarray  # [hand, width]
    means: np.ndarray  # [player, FEATURES + width]
    inputs: np.ndarray  # of the summary
    summary: np.ndarray  # [2, its width]
    steering: np.ndarray  # what the head gives
    sums: np.ndarray  # [ABREAST, width]


class Request(NamedTuple):
    ranges: np.ndarray  # [group, hand, LANES] before the card
    contexts: np.ndarray  # [group, CONTEXT, LANES]
    turns: np.ndarray  # which to value
    wanted: np.ndarray  # [player] whose hands to value
    values: np.ndarray  # [turn asked for, group, hand, LANES] EV less half the pot, times `facing`
    claimed: np.ndarray  # [1] how many pairs of turn and group the threads have taken


@inline
def _activate(x: Vector) -> Vector:
    """Hard swish."""
    return x * minimum(maximum(x * (1 / 6) + 0.5, 0), 1)


@inline
def _strip(weights: Rows, row: int) -> Strip:
    at = row * STRIP
    first, second = lane_of(weights, at), lane_of(weights, at + 1)
    return first, second, lane_of(weights, at + 2), lane_of(weights, at + 3)


@inline
def _add(sums: Strip, by: Strip, x: Vector) -> Strip:
    return sums[0] + by[0] * x, sums[1] + by[1] * x, sums[2] + by[2] * x, sums[3] + by[3] * x


@inline
def _put(out: Rows, sums: Strip) -> None:
    out[0], out[1], out[2], out[3] = sums


@routine
def _multiply(out: Rows, given: Rows, matrix: np.ndarray) -> None:
    """`out[output]` from `given[input]`."""
    inputs, weights = matrix.shape[1] - 1, rows_of(matrix)
    for strip in range(len(matrix)):
        first = strip * (inputs + 1)
        sums = _strip(weights, first + inputs)
        for row in range(inputs):
            sums = _add(sums, _strip(weights, first + row), given[row])
        _put(out + strip * STRIP, sums)


@routine
def _multiply_four(out: Rows, given: Rows, matrix: np.ndarray) -> None:
    """`out[hand, output]` from `given[hand, input]`. Tuples, unlike blocks, stay in registers."""
    inputs, outputs, weights = matrix.shape[1] - 1, len(matrix) * STRIP, rows_of(matrix)
    second, third, fourth = given + inputs, given + 2 * inputs, given + 3 * inputs
    for strip in range(len(matrix)):
        first, target = strip * (inputs + 1), out + strip * STRIP
        a = b = c = d = _strip(weights, first + inputs)
        for row in range(inputs):
            by = _strip(weights, first + row)
            a, b = _add(a, by, given[row]), _add(b, by, second[row])
            c, d = _add(c, by, third[row]), _add(d, by, fourth[row])
        _put(target, a)
        _put(target + outputs, b)
        _put(target + 2 * outputs, c)
        _put(target + 3 * outputs, d)


_multiply_abreast = _multiply_four if ABREAST == 4 else _multiply


@inline
def _encode(
    weights: Weights, start: int, stop: int, work: Work, hidden: Rows, step: int, means: Rows
) -> None:
    """Take a range through the first layer, and average its features and hidden units.

    `step` is 1 to keep every hand's units, or 0 to overwrite them and spare the cache.
    """
    width, features = len(weights.encoder) * STRIP, rows_of(work.features)
    weight, facing, total = rows_of(work.weight), rows_of(work.facing), filled(means, 0)
    for row in range(FEATURES + width):
        means[row] = total
    for first in range(start, stop, ABREAST):
        units = hidden + first * step * width
        _multiply_abreast(units, features + first * FEATURES, weights.encoder)
        for hand in range(first, min(first + ABREAST, stop)):
            share, own = weight[hand] * facing[hand], units + (hand - first) * width
            total += share
            for row in range(FEATURES):
                prefetch(features, (hand + ABREAST) * FEATURES + row)
                means[row] += share * features[hand * FEATURES + row]
            for row in range(width):
                prefetch(own, step * ABREAST * width + row)
                own[row] = unit = _activate(own[row])
                means[FEATURES + row] += share * unit
    scale = 1 / maximum(total, 1e-20)
    for row in range(FEATURES + width):
        means[row] *= scale


@inline
def _steer(weights: Weights, player: int, context: Rows, net: Activations) -> None:
    """From both ranges' means and the leaf's context, what each layer does to a player's hands."""
    means, inputs, summary = rows_of(net.means), rows_of(net.inputs), rows_of(net.summary)
    pooled, width, last = len(net.means) // 2, len(net.summary) // 2, len(net.inputs) - 1
    for row in range(pooled):
        inputs[row] = means[player * pooled + row]
        inputs[pooled + row] = means[(1 - player) * pooled + row]
    for row in range(last - 2 * pooled):
        inputs[2 * pooled + row] = context[row]
    inputs[last] = filled(inputs, player - 0.5)
    _multiply(summary, inputs, weights.summary)
    for row in range(width):
        summary[row] = _activate(summary[row])
    _multiply(summary + width, summary, weights.mixer)
    for row in range(width):
        summary[row] += _activate(summary[width + row])
    _multiply(rows_of(net.steering), summary, weights.head)


@inline
def _decode(
    weights: Weights, start: int, stop: int, work: Work, net: Activations, values: Rows
) -> None:
    """Take a range's hands through the steered layers, to their values."""
    width, sums = len(weights.encoder) * STRIP, rows_of(net.sums)
    reading = rows_of(net.steering) + 2 * width * len(weights.layers)
    for first in range(start, stop, ABREAST):
        hidden, count = rows_of(net.hidden) + first * width, min(ABREAST, stop - first)
        for layer in range(len(weights.layers)):
            steering = rows_of(net.steering) + 2 * width * layer
            _multiply_abreast(sums, hidden, weights.layers[layer])
            for row in range(width):
                scale, shift = steering[row] + 1, steering[width + row]
                prefetch(hidden, (ABREAST + layer) * width + row)
                prefetch(rows_of(work.features), (first + layer) * FEATURES + row)
                for hand in range(count):
                    hidden[hand * width + row] += _activate(
                        sums[hand * width + row] * scale + shift
                    )
        for hand in range(count):
            features = rows_of(work.features) + (first + hand) * FEATURES
            even, odd = reading[width + FEATURES], filled(sums, 0)
            for row in range(0, width, 2):
                even += reading[row] * hidden[hand * width + row]
                odd += reading[row + 1] * hidden[hand * width + row + 1]
            for row in range(0, FEATURES, 2):
                even += reading[width + row] * features[row]
                odd += reading[width + row + 1] * features[row + 1]
            ev = features[0] + CORRECTION * (even + odd)
            values[first + hand] = (ev - 0.5) * rows_of(work.facing)[first + hand]


@kernel
def value_turns(
    turns: TurnArrays, weights: Weights, request: Request, work: Work, net: Activations
) -> None:
    """Do what is left of a request. Any number of threads may, each with its own scratch."""
    mode, starts, groups = flush_denormals(), turns.starts, len(request.ranges)
    while True:
        job = atomic_add(request.claimed, 0, 1)
        if job >= len(request.turns) * groups:
            break
        asked, group = job // groups, job % groups
        describe(turns, request.turns[asked], rows_of(request.ranges[group]), work)
        for player in range(2):
            means = rows_of(net.means) + player * (len(net.means) // 2)
            kept = 1 if request.wanted[player] else 0
            hidden = rows_of(net.hidden if kept else net.sums)
            _encode(weights, starts[player], starts[player + 1], work, hidden, kept, means)
        for player in range(2):
            if request.wanted[player]:
                _steer(weights, player, rows_of(request.contexts[group]), net)
                values = rows_of(request.values[asked, group])
                _decode(weights, starts[player], starts[player + 1], work, net, values)
    restore_float_mode(mode)
