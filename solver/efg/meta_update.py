"""The learned rule for any game, at one tile of infostates. docs/meta-games.md says what it does.

The rule works in float32, in units of the payoff matrix's largest entry. Each lane has weights of
its own, so that training can give the lanes one infostate and sixteen different rules.
"""

from __future__ import annotations

from typing import NamedTuple

from numba import types

from solver.engine.kernels.aliases import Rows, Vector
from solver.engine.kernels.primitives import Code, like_first, primitive
from solver.engine.kernels.records import LANES
from solver.engine.kernels.simd import (
    VectorType,
    absolute,
    any_above,
    filled,
    maximum,
    minimum,
    new_block,
    where_above,
)
from solver.jit import inline

# The weights are the layer `[input, output]`, then the hidden units, then that of a still share.
SHARED_INPUTS, OWN_INPUTS, OUTPUTS = 5, 13, 16
UNITS, UNIT_INPUTS = 8, 7
UNIT_SIZE = 1 + UNIT_INPUTS + 2  # a bias, the inputs, and outputs for the regret and prediction
FIRST_UNIT = (SHARED_INPUTS + OWN_INPUTS) * OUTPUTS
STILL_SHARE = FIRST_UNIT + UNITS * UNIT_SIZE
WEIGHTS = STILL_SHARE + 1

FORGET, GAIN, GAIN_PLAYED, DAMPING, DAMPING_NOVEL, COMMIT, ANCHOR, CARRY = range(8)
OPTIMISM, OPTIMISM_PLAYED, OPTIMISM_STEADY, FOLLOW, RETREAT, CONTEXT, LOOK, SHARE = range(8, 16)

MEMORY = 5  # rows for each action
REGRET, PREDICTION, LAST, TREND, STEADINESS = range(MEMORY)
NOTES = 3  # rows for each tile
PACE, INNER, NEXT_SHARE = range(NOTES)
AGREED, POOLED = OUTPUTS, OUTPUTS + 1  # rows of a sweep's scratch, which begins with its biases
SCRATCH = OUTPUTS + 2

_REACH = 2.5  # a negative regret counts up to this multiple of its action's weight
_LARGEST = 1e15  # of a regret or a prediction, whatever the weights are
_TINY = 1e-36


class Sweep(NamedTuple):
    """What all of a player's tiles share in one iteration."""

    weights: Rows
    scratch: Rows
    rate: Vector  # the odds of this iterate's share in the average, before the layer's say
    still_share: Vector
    scale: float  # from payoffs to the rule's units
    noise: float  # a smaller regret is rounding


@primitive(lambda vector, like: like.vector)
def converted(code: Code, vector: Vector, like: Rows) -> Vector:
    """The vector at the precision of the rows `like`."""
    given, wanted = code.signature.args[0], code.signature.return_type
    assert isinstance(given, VectorType)
    convert = code.builder.fpext if wanted.dtype == types.float64 else code.builder.fptrunc
    return vector if given == wanted else convert(vector, code.context.get_value_type(wanted))


@primitive(like_first)
def _root(code: Code, a: Vector) -> Vector:
    return code.call(f"llvm.sqrt.v{LANES}f32", a.type, a)


@inline
def _clip(x: Vector, low: float, high: float) -> Vector:
    return minimum(maximum(x, low), high)


@inline
def _grown(x: Vector) -> Vector:
    """Like exp(x) near 0, and the same on every processor."""
    quarter = _clip(x, -8, 8) * 0.25
    root = quarter + _root(1 + quarter * quarter)
    return (root * root) * (root * root)


@inline
def _contrast(a: Vector, b: Vector) -> Vector:
    return (a - b) / (a + b + _TINY)


@inline
def _share(output: Vector, rate: Vector) -> Vector:
    odds = _grown(output) * rate
    return odds / (1 + odds)


@inline
def begin(
    weights: Rows, scratch: Rows, t: int, own: Vector, other: Vector, scale: float, noise: float
) -> Sweep:
    """Run the layer on the inputs that all infostates share: t, and both players' agreement."""
    age, early = 2 * t / (t + 16) - 1.2, 3 / (t + 1) - 0.2
    for output in range(OUTPUTS):
        column = weights + output
        timed = column[0] + column[OUTPUTS] * age + column[2 * OUTPUTS] * early
        scratch[output] = timed + 2 * (column[3 * OUTPUTS] * own + column[4 * OUTPUTS] * other)
    scratch[AGREED], scratch[POOLED] = filled(scratch, 0), filled(scratch, 1e-30)
    rate = filled(scratch, 12 / (t + 5))
    still_share = _share(scratch[SHARE] + weights[STILL_SHARE], rate)
    return Sweep(weights, scratch, rate, still_share, scale, noise)


@inline
def _gained(sweep: Sweep, value: Vector, mean: Vector, least: Vector) -> Vector:
    gained = converted((value - mean) * sweep.scale, sweep.weights)
    return where_above(absolute(gained), least, gained, 0)


@inline
def _felt(gained: Vector, weight: Vector, least: Vector) -> Vector:
    """The part of a regret that can move the strategy: none for a bad, unplayed action."""
    felt = maximum(gained, -_REACH * weight)
    return where_above(absolute(felt), 3 * least, felt, 0)


@inline
def _layer(sweep: Sweep, inputs: Rows, outputs: Rows) -> None:
    for output in range(OUTPUTS):
        total = sweep.scratch[output]
        for index in range(OWN_INPUTS):
            total += sweep.weights[(SHARED_INPUTS + index) * OUTPUTS + output] * inputs[index]
        outputs[output] = total


@inline
def _network(weights: Rows, inputs: Rows) -> tuple[Vector, Vector]:
    """One action's corrections to its regret and its prediction."""
    first = second = filled(weights, 0)
    for index in range(UNITS):
        unit = weights + (FIRST_UNIT + index * UNIT_SIZE)
        total = unit[0]
        for place in range(UNIT_INPUTS):
            total += unit[1 + place] * inputs[place]
        first += unit[UNIT_SIZE - 2] * maximum(total, 0)
        second += unit[UNIT_SIZE - 1] * maximum(total, 0)
    return first, second


@inline
def update(
    sweep: Sweep, policy: Rows, value: Rows, average: Rows, memory: Rows, notes: Rows, count: int
) -> Vector:
    """Returns the value to pass up. The policy is never negative, and its sum is never 0."""
    notes[NEXT_SHARE] = sweep.still_share
    if count == 1:
        return value[0]
    zero = filled(memory, 0)
    total, mean = policy[0], policy[0] * value[0]
    for action in range(1, count):
        total += policy[action]
        mean += policy[action] * value[action]
    mean, size = mean / total, converted(total, memory)
    least = sweep.noise * (1 + absolute(converted(mean * sweep.scale, memory)))

    change = spread = now = before = agreed = trended = trending = reach = zero
    for action in range(count):
        own, gained = memory + action * MEMORY, _gained(sweep, value[action], mean, least)
        felt = _felt(gained, converted(policy[action], memory), least)
        change += absolute(felt)
        spread += absolute(gained)
        now += felt * felt
        before += own[LAST] * own[LAST]
        agreed += felt * own[LAST]
        trended += felt * own[TREND]
        trending += own[TREND] * own[TREND]
        reach += converted(average[action], memory)
    moving = now + before
    if not any_above(moving, zero):
        return mean

    per_size, per_reach, purity, distance, pull = 1 / size, 1 / (reach + _TINY), zero, zero, zero
    for action in range(count):
        weight = converted(policy[action], memory)
        felt = _felt(_gained(sweep, value[action], mean, least), weight, least)
        away = converted(average[action], memory) * per_reach - weight * per_size
        purity += (weight * per_size) * (weight * per_size)
        distance += absolute(away)
        pull += felt * away

    inputs, out, pace = new_block(memory), new_block(memory), notes[PACE]
    agreement, novelty = 2 * agreed / (moving + _TINY), change / (change + size)
    inputs[0], inputs[1], inputs[2] = agreement, _contrast(now, before), 2 * novelty - 0.3
    inputs[3], inputs[4] = _contrast(pace, 0.2 * size), _contrast(change, pace)
    inputs[5] = trended / (_root(now) * _root(trending) + _TINY)
    inputs[6], inputs[7] = 3 * purity - 2, _contrast(spread, 0.3 * count * size)
    inputs[8], inputs[9] = _contrast(reach, zero + 0.12), _contrast(distance, zero + 0.2)
    inputs[10] = 2 * pull / (change * (distance + 0.01) + least)
    inputs[11], inputs[12] = notes[INNER] - 0.5, zero + (4 / count - 1.3)
    _layer(sweep, inputs, out)
    sweep.scratch[AGREED] += reach * change * agreement
    sweep.scratch[POOLED] += reach * change
    notes[PACE] = where_above(moving, 0, pace + 0.15 * (change - pace), pace)
    notes[NEXT_SHARE] = where_above(moving, 0, _share(out[SHARE], sweep.rate), sweep.still_share)

    keep, gain = _clip(1 - 0.1 * out[FORGET], 0.1, 1.3), _grown(out[GAIN])
    damping = (0.3 * maximum(out[DAMPING], 0) + novelty * maximum(out[DAMPING_NOVEL], 0)) * change
    anchor, retreat = _clip(0.1 * out[ANCHOR], -0.5, 0.5), _clip(0.2 * out[RETREAT], -1, 1)
    carry, per_change = _clip(0.4 * out[CARRY], -0.9, 0.9), 3 / (change + pace + least)
    inputs[6], new_total, improved = out[CONTEXT], zero, zero
    for action in range(count):
        own, weight = memory + action * MEMORY, converted(policy[action], memory)
        gained = _gained(sweep, value[action], mean, least)
        felt, last, trend = _felt(gained, weight, least), own[LAST], own[TREND]
        played, usual = weight * per_size, converted(average[action], memory) * per_reach
        rank, back = 2 * played / (played + purity), (usual - played) * size
        steadiness = 0.75 * own[STEADINESS] + 0.5 * felt * last / (
            felt * felt + last * last + _TINY
        )
        inputs[0], inputs[1], inputs[2] = rank - 0.5, felt * per_change, last * per_change
        inputs[3], inputs[4] = trend * per_change, steadiness
        inputs[5] = (usual - played) / (usual + played + 1e-6)
        more_regret, more_prediction = _network(sweep.weights, inputs)
        stir = 0.5 * (absolute(felt) + absolute(last))

        step = (1 + maximum(out[GAIN_PLAYED], -0.9) * rank) * gained + more_regret * stir
        regret = keep * own[REGRET] + gain * step + damping * played + anchor * back
        regret += 0.5 * out[COMMIT] * rank * maximum(own[PREDICTION], -_REACH * weight)
        guess = (1 + out[OPTIMISM] + out[OPTIMISM_PLAYED] * rank) * gained + out[FOLLOW] * trend
        guess += out[OPTIMISM_STEADY] * steadiness * felt + more_prediction * stir
        prediction = carry * own[PREDICTION] + gain * guess + retreat * back
        regret, prediction = (
            _clip(regret, -_LARGEST, _LARGEST),
            _clip(prediction, -_LARGEST, _LARGEST),
        )
        # If no action has any weight left, the strategy stays.
        new_weight = maximum(regret + prediction, 0) + sweep.noise * played

        own[REGRET] = where_above(moving, 0, maximum(regret, 0), own[REGRET])
        own[PREDICTION] = where_above(moving, 0, prediction, own[PREDICTION])
        own[TREND] = where_above(moving, 0, trend + 0.3 * (felt - trend), trend)
        own[STEADINESS] = where_above(moving, 0, steadiness, own[STEADINESS])
        own[LAST], new_weight = felt, where_above(moving, 0, new_weight, weight)
        policy[action] = converted(new_weight, policy)
        new_total += new_weight
        improved += new_weight * gained
    look = where_above(moving, 0, _clip(0.5 * out[LOOK], 0, 1) * improved / new_total, 0)
    return mean + converted(look, value) * (1 / sweep.scale)


@inline
def blend(average: Rows, plan: Rows, notes: Rows, count: int) -> None:
    """Bring the next iteration's plan into the average, by the share that `update` chose."""
    share = converted(notes[NEXT_SHARE], average)
    for action in range(count):
        average[action] += share * (plan[action] - average[action])
