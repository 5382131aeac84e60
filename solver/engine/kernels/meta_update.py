"""`meta`'s update at one decision, for all of its hands; `algorithms.meta` has the rule.

The table holds regret plus prediction, so the rest of the traversal plays it as it plays any
regrets. The prediction rides in the same word, so the rule needs no table of its own.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from solver.engine.kernels.decisions import Step, expected, matching
from solver.engine.kernels.packing import add_passenger, passenger, rough_inverse
from solver.engine.kernels.records import COEFFICIENT_ROWS, INPUTS, LANES, NOTES, ROW_SLOT, TINY
from solver.engine.kernels.simd import (
    absolute,
    any_above,
    filled,
    gather_row,
    lane_of,
    maximum,
    minimum,
    prefetch,
    summed,
    where_above,
)
from solver.jit import inline

# The layer's outputs. The last three each have one for the first action, the second, and the rest.
DECAY, DECAY_AGREEMENT, DAMPING, COMMIT, CARRY, CROWD, CONTRAST = range(7)
GAIN_STRATEGY, OPTIMISM_STRATEGY = 7, 8
GAIN, OPTIMISM, PUSH = 9, 12, 15
LEAST_GAIN = 0.05
FEW_ACTIONS = 6  # the most that training draws
FINAL_DAMPING = 16.0
TOTAL, SCALE, MEAN, FRESH, AGREEMENT, NOVELTY = range(NOTES)


class Hands(NamedTuple):
    """One decision for every tile. The tables and `value` start at its first action in tile 0."""

    table: Any
    average: Any
    lock: Any
    locked: bool  # whether there is a `lock` to read
    rows: int  # from one tile to the next in those
    value: Any
    parent: Any  # the slot that receives the decision's value
    slots: int  # from one tile to the next in those
    tiles: int
    notes: Any  # scratch: NOTES rows for each tile
    crowd: Any  # scratch: two rows for each action
    listed: Any  # scratch: the tiles in which some hand is moving


class Layer(NamedTuple):
    """The learned layer, and what it may know of where a decision is."""

    weights: Any
    out: Any  # scratch: COEFFICIENT_ROWS rows
    decision: Any
    early: bool  # cards are still to come
    dealt: int  # cards since the root


@inline
def _in_play(word: Any, gained: Any) -> Any:
    """A regret, unless it only says that an unused action is bad."""
    return maximum(gained, where_above(word, 0, -np.inf, 0))


@inline
def _back_up(task: Any, hands: Hands, upcoming: Any, count: int) -> int:
    """Pass the decision's values up, and list the tiles in which some hand is moving.

    `upcoming` is what to prefetch from the two tables.
    """
    noise, listed = filled(hands.notes, task.noise), 0
    stillness = filled(hands.notes, task.stillness)
    for tile in range(hands.tiles):
        table, value = hands.table + tile * hands.rows, hands.value + tile * hands.slots
        total = mean = fresh = filled(value, -0.0)
        for action in range(count):
            prefetch(upcoming[0], tile * count + action)
            prefetch(upcoming[1], tile * count + action)
            total += maximum(table[action], noise)
            mean += maximum(table[action], noise) * value[action]
        scale = 1 / total
        mean *= scale
        for action in range(count):
            fresh += absolute(_in_play(table[action], value[action] - mean))
        if hands.locked:  # a locked hand is always still
            fresh = where_above(hands.lock[tile * hands.rows], -0.5, 0, fresh)
        notes = hands.notes + listed * NOTES
        notes[TOTAL], notes[SCALE], notes[MEAN], notes[FRESH] = total, scale, mean, fresh
        hands.parent[tile * hands.slots] += mean
        hands.listed[listed] = tile
        listed += any_above(fresh, stillness * total)
    return listed


@inline
def _pool(task: Any, hands: Hands, listed: int, count: int) -> tuple[Any, ...]:
    """The moving hands' mean agreement, novelty and stakes, and the inverses of three weights.

    Those are of all moving hands, of those that are behind, and of those that are ahead. `crowd`
    receives the weighted regrets of the last two.
    """
    crowd, zero = hands.crowd, filled(hands.notes, 0)
    stillness, memory = filled(crowd, task.stillness), filled(crowd, task.memory)
    recency, depth = filled(crowd, task.recency), filled(crowd, task.depth)
    all_behind = all_ahead = agreements = novelties = stakes = zero
    for action in range(count):
        crowd[2 * action] = crowd[2 * action + 1] = zero
    for index in range(listed):
        tile, notes = hands.listed[index], hands.notes + index * NOTES
        table, average = hands.table + tile * hands.rows, hands.average + tile * hands.rows
        value = hands.value + tile * hands.slots
        total, mean, fresh = notes[TOTAL], notes[MEAN], notes[FRESH]
        weight = average[0]
        for action in range(1, count):
            weight += average[action]
        weight = where_above(fresh, stillness * total, weight, 0)
        behind, ahead = where_above(mean, 0, 0, weight), where_above(mean, 0, weight, 0)
        predicted = agreement = filled(value, -0.0)
        for action in range(count):
            gained = _in_play(table[action], value[action] - mean)
            prediction = where_above(table[action], 0, passenger(table[action]), 0)
            predicted += absolute(prediction)
            agreement += gained * prediction
            crowd[2 * action] += behind * gained
            crowd[2 * action + 1] += ahead * gained
        per_change = rough_inverse(fresh + stillness * total + memory * predicted)
        agreement = agreement * per_change * (memory * per_change)
        novelty = fresh * rough_inverse(fresh + recency * total)
        size = absolute(value[0]) + absolute(mean)
        notes[AGREEMENT], notes[NOVELTY] = agreement, novelty
        all_behind += behind
        all_ahead += ahead
        agreements += weight * agreement
        novelties += weight * novelty
        stakes += weight * size * rough_inverse(size + depth * total)
    all_behind, all_ahead = summed(all_behind) + TINY, summed(all_ahead) + TINY
    share = 1 / (all_behind + all_ahead)
    means = summed(agreements) * share, summed(novelties) * share, summed(stakes) * share
    return means[0], means[1], means[2], share, 1 / all_behind, 1 / all_ahead


@inline
def _weigh(weights: Any, first: Any, second: Any, third: Any) -> Any:
    return weights[0] * first + weights[1] * second + weights[2] * third


@inline
def _decide(task: Any, layer: Layer, pooled: Any) -> None:
    """Run the layer on `INPUT_NAMES`. Its outputs are the lanes of `layer.out`."""
    agreement, novelty, stakes = 4 * pooled[0], 2 * pooled[1] - 1, 2 * pooled[2] - 1
    _, out, decision, early, dealt = layer
    facing, deep, age = decision.price > 0, decision.parent >= ROW_SLOT, task.age
    squares = agreement * agreement, agreement * novelty, novelty * novelty
    for row in range(COEFFICIENT_ROWS):
        weights = layer.weights + row * (INPUTS + 2)
        total = gather_row(out, task.bias, row * LANES)
        total += _weigh(weights, facing, decision.price, facing and decision.count == 2)
        total += _weigh(weights + 3, deep, early, dealt > 0)
        total += _weigh(weights + 6, early and dealt > 0, dealt > 1, novelty * early)
        total += _weigh(weights + 9, agreement, novelty, stakes)
        total += _weigh(weights + 12, agreement, novelty, stakes) * age
        total += _weigh(weights + 15, *squares)
        out[row] = minimum(maximum(total, weights[INPUTS]), weights[INPUTS + 1])


@inline
def _adjust(task: Any, hands: Hands, pooled: Any, out: Any, listed: int, count: int) -> None:
    """Write the new regrets and predictions of the moving hands."""
    keep = 1 - task.pace * lane_of(out, DECAY)
    keep_agreement = -task.pace * lane_of(out, DECAY_AGREEMENT)
    damping, commit, carry = lane_of(out, DAMPING), lane_of(out, COMMIT), lane_of(out, CARRY)
    gain_strategy, optimism_strategy = lane_of(out, GAIN_STRATEGY), lane_of(out, OPTIMISM_STRATEGY)
    stillness, sway, crowd = filled(out, task.stillness), filled(out, task.sway), hands.crowd
    # Each action is pushed by a sum over all of them, which would swamp a long menu.
    thinning = min(FEW_ACTIONS * FEW_ACTIONS / (count * count), 1.0)
    for action in range(count):
        behind, ahead = summed(crowd[2 * action]), summed(crowd[2 * action + 1])
        common = lane_of(out, CROWD) * pooled[3] * (behind + ahead)
        crowd[2 * action] = common + lane_of(out, CONTRAST) * pooled[4] * behind
        crowd[2 * action + 1] = common + lane_of(out, CONTRAST) * pooled[5] * ahead
    for index in range(listed):
        tile, notes = hands.listed[index], hands.notes + index * NOTES
        table, value = hands.table + tile * hands.rows, hands.value + tile * hands.slots
        scale, mean, fresh = notes[SCALE], notes[MEAN], notes[FRESH]
        kept = minimum(keep + keep_agreement * notes[AGREEMENT], 1)
        damped, still = damping * notes[NOVELTY] * fresh, stillness * notes[TOTAL]
        pushed = thinning * fresh
        most, least = sway * fresh, -1 * sway * fresh
        for action in range(count):
            word, gained, kind = table[action], value[action] - mean, min(action, 2)
            prediction, chosen = passenger(word), maximum(word, 0) * scale
            gain = maximum(lane_of(out, GAIN + kind) + gain_strategy * chosen, LEAST_GAIN)
            optimism = lane_of(out, OPTIMISM + kind) + optimism_strategy * chosen
            regret = kept * maximum(word - prediction, 0) + damped * chosen + gain * gained
            regret = where_above(word, 0, regret + commit * prediction, regret)
            others = where_above(mean, 0, crowd[2 * action + 1], crowd[2 * action])
            prediction = carry * prediction - minimum(maximum(others, least), most)
            prediction = prediction + lane_of(out, PUSH + kind) * pushed + optimism * gained
            table[action] = where_above(fresh, still, add_passenger(regret, prediction), word)


@inline
def update_learned(task: Any, layer: Layer, hands: Hands, upcoming: Any, count: int) -> None:
    listed = _back_up(task, hands, upcoming, count)
    if listed:
        pooled = _pool(task, hands, listed, count)
        _decide(task, layer, pooled)
        _adjust(task, hands, pooled, layer.out, listed, count)


@inline
def update_damped(task: Any, step: Step, regret: Any, value: Any, count: int) -> Any:
    """What takes over, for one tile: dcfr+, after scaling the regrets to a sensible size.

    The learned discounts leave some so small that plain dcfr+ would flip those strategies, and bad
    weights leave some so large that it would hardly move them.
    """
    least, scale = matching(regret, count, step.noise)
    mean = expected(regret, value, count, step.noise)
    total = fresh = filled(value, 0)
    for action in range(count):
        total += maximum(regret[action], 0)
        fresh += FINAL_DAMPING * absolute(_in_play(regret[action], value[action] - mean))
    lift = maximum(fresh - total, 0) * scale
    keep = minimum(step.positive, task.ceiling * scale)
    for action in range(count):
        kept = keep * maximum(regret[action], 0) + lift * maximum(regret[action], least)
        regret[action] = maximum(kept + (value[action] - mean), 0)
    return mean
