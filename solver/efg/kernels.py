"""The passes of the sequence form. `solver.efg.layout` makes the arrays, and says how they lie."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.engine.kernels.aliases import Task, Value, Vector
from solver.engine.kernels.decisions import best, expected, factors_of, spread, update
from solver.engine.kernels.machine import flush_denormals, records_of, restore_float_mode
from solver.engine.kernels.primitives import Code, like_first, primitive
from solver.engine.kernels.records import LANES
from solver.engine.kernels.simd import filled, rows_of
from solver.jit import inline, kernel, routine

BUNDLE = 4  # sums that are worked out together, so that none waits for its own last addition
EMPTY, NOWHERE = 0, 1  # slots: of the empty sequence, and of padding, whose plan is 0
SPARE_ROW, FIRST_ROW = 1, 2


class Matrix(NamedTuple):
    """A player's payoffs, in bundles of sequences that have about as many entries."""

    targets: np.ndarray  # [bundle, BUNDLE] the player's slots
    starts: np.ndarray  # [bundle + 1] boundaries in the two below
    sources: np.ndarray  # [entry, BUNDLE] the opponent's slots
    payoffs: np.ndarray  # [entry, BUNDLE]


class Tiles(NamedTuple):
    """A player's infostates, parents first."""

    rows: np.ndarray  # [tile + 1] the row of each one's first action
    parents: np.ndarray  # [tile, LANES] slots


class Side(NamedTuple):
    """All of one player's. The tables are by slot."""

    tiles: Tiles
    matrix: Matrix
    policy: np.ndarray  # its positive part is proportional to the strategy; may be `regret` itself
    regret: np.ndarray
    average: np.ndarray  # of the plans
    plan: np.ndarray  # of the current strategy
    value: np.ndarray  # scratch for counterfactual values


@primitive(like_first)
def _add_product(code: Code, total: Value, a: Value, b: Value) -> Value:
    """`total + a * b`, in one instruction where the processor has it, as vectors do it."""
    return code.call("llvm.fmuladd.f64", total.type, a, b, total)


@routine
def multiply_bundles(
    matrix: Matrix, plan: np.ndarray, value: np.ndarray, first: int, last: int
) -> None:
    sources, payoffs = matrix.sources, matrix.payoffs
    for bundle in range(first, last):
        a = b = c = d = 0.0
        for entry in range(matrix.starts[bundle], matrix.starts[bundle + 1]):
            a = _add_product(a, payoffs[entry, 0], plan[sources[entry, 0]])
            b = _add_product(b, payoffs[entry, 1], plan[sources[entry, 1]])
            c = _add_product(c, payoffs[entry, 2], plan[sources[entry, 2]])
            d = _add_product(d, payoffs[entry, 3], plan[sources[entry, 3]])
        value[matrix.targets[bundle, 0]], value[matrix.targets[bundle, 1]] = a, b
        value[matrix.targets[bundle, 2]], value[matrix.targets[bundle, 3]] = c, d


@kernel
def multiply(matrix: Matrix, plan: np.ndarray, value: np.ndarray, first: int, last: int) -> None:
    """What these bundles' sequences earn at the terminals that they end, against this plan."""
    mode = flush_denormals()
    multiply_bundles(matrix, plan, value, first, last)
    restore_float_mode(mode)


@routine
def descend_tiles(tiles: Tiles, policy: np.ndarray, plan: np.ndarray, noise: float) -> None:
    weights, reach = rows_of(policy), rows_of(plan)
    for tile in range(len(tiles.parents)):
        for lane in range(LANES):
            plan[SPARE_ROW * LANES + lane] = plan[tiles.parents[tile, lane]]
        row, count = tiles.rows[tile], tiles.rows[tile + 1] - tiles.rows[tile]
        spread(weights + row, reach + row, reach[SPARE_ROW], count, filled(reach, noise))


@kernel
def descend(tiles: Tiles, policy: np.ndarray, plan: np.ndarray, noise: float) -> None:
    """Write the plan of a policy."""
    mode = flush_denormals()
    descend_tiles(tiles, policy, plan, noise)
    restore_float_mode(mode)


@inline
def hand_up(tiles: Tiles, tile: int, value: np.ndarray, worth: Vector) -> None:
    rows_of(value)[SPARE_ROW] = worth
    for lane in range(LANES):
        value[tiles.parents[tile, lane]] += value[SPARE_ROW * LANES + lane]


@kernel
def ascend(tiles: Tiles, policy: np.ndarray, value: np.ndarray, noise: float, greedy: bool) -> None:
    """Add to each sequence's value that of what follows, under the policy or a best response."""
    weights, values = rows_of(policy), rows_of(value)
    for tile in range(len(tiles.parents) - 1, -1, -1):
        row, count = tiles.rows[tile], tiles.rows[tile + 1] - tiles.rows[tile]
        if greedy:
            worth = best(values + row, count)
        else:
            worth = expected(weights + row, values + row, count, filled(values, noise))
        hand_up(tiles, tile, value, worth)


@inline
def _learn(side: Side, task: Task) -> None:
    """Average the plan that was played, update the regrets, and write the next plan."""
    tiles, share = side.tiles, task.blend[0]
    for slot in range(len(side.plan)):
        side.average[slot] += share * (side.plan[slot] - side.average[slot])
    policy, regret, value = rows_of(side.policy), rows_of(side.regret), rows_of(side.value)
    factors = factors_of(task, regret)
    for tile in range(len(tiles.parents) - 1, -1, -1):
        row, count = tiles.rows[tile], tiles.rows[tile + 1] - tiles.rows[tile]
        worth = update(task.mode, factors, policy + row, regret + row, value + row, count)
        hand_up(tiles, tile, side.value, worth)
    descend_tiles(tiles, side.policy, side.plan, task.noise)


@kernel
def iterate(
    sides: tuple[Side, Side],
    tasks: np.ndarray,
    multiplied: bool,
    watched: tuple[np.ndarray, np.ndarray],
    played: tuple[np.ndarray, np.ndarray],
) -> None:
    """Run the tasks. With `multiplied` there is one, whose values at terminals are in place.

    `played[player][update]` receives the plan at the slots `watched[player]` before each update.
    """
    mode, turn = flush_denormals(), 0
    for index in range(len(tasks)):
        task = records_of(tasks)[index]
        for player in range(2):
            if task.value[player] and not multiplied:
                side = sides[player]
                for slot in range(len(side.value)):
                    side.value[slot] = 0
                bundles = len(side.matrix.targets)
                multiply_bundles(
                    side.matrix, sides[1 - player].plan, side.value, np.int64(0), bundles
                )
        for player in range(2):
            if task.value[player]:
                for place in range(len(watched[player])):
                    played[player][turn, place] = sides[player].plan[watched[player][place]]
                _learn(sides[player], task)
                turn += player
    restore_float_mode(mode)
