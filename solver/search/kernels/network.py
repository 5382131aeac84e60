"""The value network on one turn, for LANES leaves at a time. docs/value.md describes it.

Every product is a vector over leaves times one weight, so nothing is ever transposed, and a leaf's
result does not depend on which others share its vector.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.engine.kernels import machine
from solver.engine.kernels.aliases import Rows, Vector
from solver.engine.kernels.simd import filled, maximum, minimum, rows_of
from solver.engine.kernels.traversal import CLAIMED, ENDED, FINISHED, OPENED, SIGNALS, YIELD
from solver.jit import inline, kernel, routine
from solver.search.kernels.features import ANCHORS, END, FEATURES, START, TurnArrays, Work, describe
from solver.search.kernels.layers import ABREAST, STRIP, multiply, multiply_narrow

CORRECTION = 0.1  # in pots: the unit of what the network adds to equity


class Weights(NamedTuple):
    """Matrices as `layers` has them."""

    encoder: np.ndarray
    summary: np.ndarray
    mixer: np.ndarray
    head: np.ndarray
    layers: np.ndarray  # [layer, ...]
    narrow: bool  # whether those that every hand goes through are: the encoder and the layers


class Activations(NamedTuple):
    """One thread's scratch, as rows of LANES numbers."""

    hidden: np.ndarray  # [hand, width]
    means: np.ndarray  # [player, FEATURES + width]
    inputs: np.ndarray  # of the summary
    summary: np.ndarray  # [2, its width]
    steering: np.ndarray  # what the head gives
    sums: np.ndarray  # [ABREAST, width]
    pairs: np.ndarray  # for `multiply_narrow`


class Request(NamedTuple):
    """What the threads share. A *job* is one turn for one group of leaves."""

    ranges: np.ndarray  # [group, combo, LANES] before the card
    contexts: np.ndarray  # [group, CONTEXT, LANES]
    turns: np.ndarray  # which to value
    values: np.ndarray  # [group, turn asked for, hand, LANES] EV less half the pot
    # [group, turn asked for, row of `means`, LANES]: all hands' means less the anchors'. A whole
    # turn writes them, and any other is corrected by them.
    corrections: np.ndarray
    signals: np.ndarray  # counts of jobs, as in `traversal`, and then the three below


# Of the present request: its first job's number, its groups, and how many of its first turns are
# valued for every hand. The others are valued for the anchors.
FIRST_JOB, GROUPS, WHOLE_TURNS = range(SIGNALS, SIGNALS + 3)


@inline
def _activate(x: Vector) -> Vector:
    """Hard swish."""
    return x * minimum(maximum(x * (1 / 6) + 0.5, 0), 1)


@inline
def _multiply_abreast(
    given: Rows, inputs: int, matrix: np.ndarray, narrow: bool, out: Rows, net: Activations
) -> None:
    if narrow:
        multiply_narrow(out, given, matrix, rows_of(net.pairs))
    else:
        for hand in range(ABREAST):
            multiply(out + hand * len(matrix) * STRIP, given + hand * inputs, matrix)


@inline
def _encode(weights: Weights, start: int, stop: int, work: Work, net: Activations) -> None:
    """Take a range through the first layer."""
    width, features = len(weights.encoder) * STRIP, rows_of(work.features)
    for first in range(start, stop, ABREAST):
        units = rows_of(net.hidden) + first * width
        given = features + first * FEATURES
        _multiply_abreast(given, FEATURES, weights.encoder, weights.narrow, units, net)
        for row in range(width * min(ABREAST, stop - first)):
            units[row] = _activate(units[row])


@routine
def _average(
    weight: Rows, start: int, stop: int, width: int, work: Work, net: Activations, means: Rows
) -> None:
    """Of these hands' features and hidden units."""
    facing, total = rows_of(work.facing), filled(means, 0)
    for row in range(FEATURES + width):
        means[row] = total
    for hand in range(start, stop):
        features = rows_of(work.features) + hand * FEATURES
        units, share = rows_of(net.hidden) + hand * width, weight[hand] * facing[hand]
        total += share
        for row in range(FEATURES):
            means[row] += share * features[row]
        for row in range(width):
            means[FEATURES + row] += share * units[row]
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
    multiply(summary, inputs, weights.summary)
    for row in range(width):
        summary[row] = _activate(summary[row])
    multiply(summary + width, summary, weights.mixer)
    for row in range(width):
        summary[row] += _activate(summary[width + row])
    multiply(rows_of(net.steering), summary, weights.head)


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
            _multiply_abreast(hidden, width, weights.layers[layer], weights.narrow, sums, net)
            for row in range(width):
                scale, shift = steering[row] + 1, steering[width + row]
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
            values[first + hand] = features[0] - 0.5 + CORRECTION * (even + odd)


@inline
def _value_turn(
    turns: TurnArrays, weights: Weights, request: Request, job: int, work: Work, net: Activations
) -> None:
    asked, group = job // request.signals[GROUPS], job % request.signals[GROUPS]
    turn, described = request.turns[asked], END if asked < request.signals[WHOLE_TURNS] else ANCHORS
    spans, values = turns.spans[turn], rows_of(request.values[group, asked])
    describe(turns, turn, rows_of(request.ranges[group]), described, work)
    for player in range(2):
        span, pooled = spans[player], len(net.means) // 2
        means, width = rows_of(net.means) + player * pooled, pooled - FEATURES
        correction = rows_of(request.corrections[group, asked]) + player * pooled
        _encode(weights, span[START], span[described], work, net)
        _average(rows_of(work.bundled), span[START], span[ANCHORS], width, work, net, means)
        if described == END:
            _average(rows_of(work.weight), span[START], span[END], width, work, net, correction)
            for row in range(pooled):
                correction[row] -= means[row]
        for row in range(pooled):
            means[row] += correction[row]
    for player in range(2):
        _steer(weights, player, rows_of(request.contexts[group]), net)
        _decode(weights, spans[player, START], spans[player, described], work, net, values)


@kernel
def value_turns(
    turns: TurnArrays, weights: Weights, request: Request, work: Work, net: Activations, jobs: int
) -> None:
    """Open so many jobs, and return when they are done.

    With no `jobs`, help with those that another thread opens, until the signal ENDED.
    """
    mode, signals = machine.flush_denormals(), request.signals
    if jobs:
        signals[FIRST_JOB] = signals[OPENED]
        machine.atomic_add(signals, OPENED, jobs)
    while True:
        ticket, opened = machine.atomic_read(signals, CLAIMED), machine.atomic_read(signals, OPENED)
        if ticket < opened:
            if machine.atomic_advance(signals, CLAIMED, ticket):
                _value_turn(turns, weights, request, ticket - signals[FIRST_JOB], work, net)
                machine.atomic_add(signals, FINISHED, 1)
        elif machine.atomic_read(signals, FINISHED if jobs else ENDED) == (opened if jobs else 1):
            break
        else:
            machine.call_address(signals[YIELD])
    machine.restore_float_mode(mode)
