"""The preflop network, for LANES flops at a time: every product is a vector times one weight."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.engine.kernels.aliases import Rows, Vector
from solver.engine.kernels.machine import atomic_add, flush_denormals, restore_float_mode
from solver.engine.kernels.simd import filled, lane_of, maximum, minimum, new_block, rows_of
from solver.jit import inline, kernel, routine
from solver.preflop.kernels.records import CLASSES

STRIP = 8  # outputs that are summed side by side
RELATIONS = 5
FEATURES = 2 * (RELATIONS + 1)  # of a class: its relations to each range, and its weight in each
CONTEXT = 7
GAIN_UNIT = 0.1  # in pots
_SUMS = -(-CLASSES * RELATIONS // STRIP) * STRIP


class Weights(NamedTuple):
    """Each matrix is `[strip, input + 1, STRIP]`, with the biases as its last input."""

    relations: np.ndarray
    encoder: np.ndarray
    summary: np.ndarray
    mixer: np.ndarray
    head: np.ndarray
    layers: np.ndarray  # [layer, ...]
    by_class: np.ndarray  # [class, width]: what a class's traits add in the encoder
    prior: np.ndarray


class Request(NamedTuple):
    inputs: np.ndarray  # [group, row, LANES]: both ranges, then the context
    outputs: np.ndarray  # both players' scaled equities, both players' gains, the further rake
    claimed: np.ndarray  # [1] how many groups the threads have taken


def scratch_rows(weights: Weights) -> int:
    width, widest = weights.by_class.shape[1], STRIP * max(len(weights.head), len(weights.mixer))
    return 2 * _SUMS + 2 * CLASSES * (width + 1) + 2 * width + CONTEXT + FEATURES + 2 * widest


@inline
def _activate(x: Vector) -> Vector:
    """Hard swish."""
    return x * minimum(maximum(x * (1 / 6) + 0.5, 0), 1)


@routine
def _dense(weights: Rows, strips: int, inputs: int, given: Rows, out: Rows) -> None:
    sums = new_block(given)
    for strip in range(strips):
        first = strip * (inputs + 1) * STRIP
        for output in range(STRIP):
            sums[output] = lane_of(weights, first + inputs * STRIP + output)
        for row in range(inputs):
            for output in range(STRIP):
                sums[output] += given[row] * lane_of(weights, first + row * STRIP + output)
        for output in range(STRIP):
            out[strip * STRIP + output] = sums[output]


@inline
def _layer(matrix: np.ndarray, given: Rows, out: Rows) -> None:
    _dense(rows_of(matrix), len(matrix), matrix.shape[1] - 1, given, out)


@inline
def _describe(sums: Rows, density: Vector, out: Rows) -> None:
    """One class's features for one range."""
    out[0], out[RELATIONS] = 5 * (sums[0] - 1), 3 * density / (density + 3) - 0.5
    for relation in range(1, RELATIONS):
        out[relation] = sums[relation] / sums[0]


@routine
def _value_group(weights: Weights, inputs: Rows, outputs: Rows, sums: Rows) -> None:
    width, layers, zero = weights.by_class.shape[1], len(weights.layers), filled(inputs, 0)
    hidden = sums + 2 * _SUMS
    met = hidden + 2 * CLASSES * width  # how often each class is dealt, beside the other range
    means = met + 2 * CLASSES
    features = means + (2 * width + CONTEXT)
    steering = features + FEATURES
    spare = steering + STRIP * max(len(weights.head), len(weights.mixer))
    for player in range(2):
        _layer(weights.relations, inputs + player * CLASSES, sums + player * _SUMS)

    for player in range(2):
        mean, total = means + player * width, zero
        for unit in range(width):
            mean[unit] = zero
        for hand in range(CLASSES):
            at, other = player * CLASSES + hand, (1 - player) * CLASSES + hand
            opposing = sums + ((1 - player) * _SUMS + hand * RELATIONS)
            _describe(opposing, inputs[other], features)
            _describe(
                sums + (player * _SUMS + hand * RELATIONS), inputs[at], features + FEATURES // 2
            )
            outputs[at], units = features[1], hidden + at * width
            met[at] = weight = weights.prior[hand] * inputs[at] * opposing[0]
            total += weight
            _layer(weights.encoder, features, units)
            for unit in range(width):
                units[unit] = active = _activate(units[unit] + weights.by_class[hand, unit])
                mean[unit] += weight * active
        for unit in range(width):
            mean[unit] = mean[unit] / total
        for hand in range(player * CLASSES, (player + 1) * CLASSES):
            met[hand] = met[hand] / total

    for row in range(CONTEXT):
        means[2 * width + row] = inputs[2 * CLASSES + row]
    _layer(weights.summary, means, steering)
    for unit in range(STRIP * len(weights.summary)):
        steering[unit] = _activate(steering[unit])
    _layer(weights.mixer, steering, spare)
    for unit in range(STRIP * len(weights.mixer)):
        spare[unit] = steering[unit] + _activate(spare[unit])
    _layer(weights.head, spare, steering)

    gains, scale, both = outputs + 2 * CLASSES, GAIN_UNIT * inputs[2 * CLASSES], zero
    for at in range(2 * CLASSES):
        units, steer = hidden + at * width, steering + at // CLASSES * (2 * layers + 1) * width
        for layer in range(layers):
            _layer(weights.layers[layer], units, spare)
            for unit in range(width):
                units[unit] += _activate(spare[unit] * (1 + steer[unit]) + steer[width + unit])
            steer = steer + 2 * width
        gain = zero
        for unit in range(width):
            gain += units[unit] * steer[unit]
        gains[at] = gain * scale
        both += met[at] * gains[at]
    # Whatever one range gains the other loses, but for the rake.
    raked = GAIN_UNIT * inputs[2 * CLASSES + 1] * steering[2 * (2 * layers + 1) * width]
    for at in range(2 * CLASSES):
        gains[at] -= (both + raked) * 0.5
    gains[2 * CLASSES] = raked


@kernel
def value_flops(weights: Weights, request: Request, scratch: np.ndarray) -> None:
    mode, inputs, outputs = flush_denormals(), request.inputs, request.outputs
    while True:
        group = atomic_add(request.claimed, 0, 1)
        if group >= len(inputs):
            break
        _value_group(weights, rows_of(inputs[group]), rows_of(outputs[group]), rows_of(scratch))
    restore_float_mode(mode)
