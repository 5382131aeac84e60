"""The learned update at one decision; `solver.engine.learned` describes the rule.

The table holds regret plus prediction, so the rest of the traversal plays it as it plays any
regrets. The prediction rides in the same word, so the rule needs no table of its own.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from solver.engine.jit import inline
from solver.engine.kernels.decisions import Step
from solver.engine.kernels.packing import add_passenger, passenger
from solver.engine.kernels.records import INPUTS, OUTPUTS, TINY
from solver.engine.kernels.simd import absolute, filled, maximum, minimum, where_above

KEEP, GAIN, OPTIMISM, DAMPING, PUSH = range(0, OUTPUTS * INPUTS, INPUTS)  # rows of the layer
MOST_GAIN, MOST_OPTIMISM, MOST_DAMPING, MOST_PUSH = 4.0, 5.0, 8.0, 1.0
LEAST_GAIN = 0.05
_DECISION, _PASSIVE, _ACTION = 3, 6, 7  # where those inputs begin, after the street's


@inline
def street_biases(task: Any, early: bool, dealt: bool, like: Any) -> tuple[Any, ...]:
    """Each output's part that is the same throughout a chunk."""

    def bias(row: int) -> Any:
        layer = task.layer
        return filled(like, layer[row] + early * layer[row + 1] + dealt * layer[row + 2])

    return bias(KEEP), bias(GAIN), bias(OPTIMISM), bias(DAMPING), bias(PUSH)


@inline
def _weigh(task: Any, at: int, bias: Any, first: Any, second: Any, third: Any) -> Any:
    layer = task.layer
    return bias + layer[at] * first + layer[at + 1] * second + layer[at + 2] * third


@inline
def _clip(x: Any, least: float, most: float) -> Any:
    return minimum(maximum(x, least), most)


@inline
def _in_play(word: Any, gained: Any) -> tuple[Any, Any]:
    """An action's regret and prediction, without those that only say an unused action is bad."""
    return where_above(word, 0, gained, maximum(gained, 0)), where_above(
        word, 0, passenger(word), 0
    )


@inline
def update_learned(task: Any, step: Step, bias: Any, table: Any, value: Any, count: int) -> Any:
    # As `matching` and `expected`, but the total is an input too.
    layer = task.layer
    total = stakes = fresh = predicted = agreement = mean = filled(value, -0.0)
    for action in range(count):
        total += maximum(table[action], 0)
        stakes = maximum(stakes, absolute(value[action]))
    least = where_above(total, step.noise, 0, 1)
    scale = 1 / where_above(total, step.noise, total, count)
    stakes = stakes / (stakes + total + TINY)
    for action in range(count):
        mean += maximum(table[action], least) * scale * value[action]
    for action in range(count):
        gained, prediction = _in_play(table[action], value[action] - mean)
        fresh += absolute(gained)
        predicted += absolute(prediction)
        agreement += gained * prediction
    novelty = task.span * fresh / (total + TINY + task.span * fresh)
    per_change = 1 / (predicted + TINY + fresh)
    agreement = agreement * per_change * per_change

    inputs = stakes, novelty, agreement
    keep = _clip(_weigh(task, np.int64(KEEP + _DECISION), bias[0], *inputs), 0.0, 1.0)
    gain = _weigh(task, np.int64(GAIN + _DECISION), bias[1], *inputs)
    optimism = _weigh(task, np.int64(OPTIMISM + _DECISION), bias[2], *inputs)
    damping = _weigh(task, np.int64(DAMPING + _DECISION), bias[3], *inputs)
    damping = _clip(damping, 0.0, MOST_DAMPING) * novelty * fresh
    push = _weigh(task, np.int64(PUSH + _DECISION), bias[4], *inputs)
    own_gain, own_optimism = gain + layer[GAIN + _PASSIVE], optimism + layer[OPTIMISM + _PASSIVE]
    own_push = _clip(push + layer[PUSH + _PASSIVE], -MOST_PUSH, MOST_PUSH) * fresh
    push, inertia = _clip(push, -MOST_PUSH, MOST_PUSH) * fresh, task.inertia * fresh
    for action in range(count):
        gained, prediction = value[action] - mean, passenger(table[action])
        regret, chosen = table[action] - prediction, maximum(table[action], least) * scale
        direction, expectation = _in_play(table[action], gained)
        inputs = chosen, direction * per_change, expectation * per_change
        own_gain = _weigh(task, np.int64(GAIN + _ACTION), own_gain, *inputs)
        own_optimism = _weigh(task, np.int64(OPTIMISM + _ACTION), own_optimism, *inputs)
        regret = regret * where_above(regret, 0, keep, step.negative) + damping * chosen
        regret += _clip(own_gain, LEAST_GAIN, MOST_GAIN) * gained
        prediction = own_push + step.carry * prediction + inertia * chosen
        prediction += _clip(own_optimism, -1.0, MOST_OPTIMISM) * gained
        table[action] = add_passenger(regret, prediction)
        own_gain, own_optimism, own_push = gain, optimism, push
    return mean
