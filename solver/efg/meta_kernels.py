"""The learned rule's iteration on a game in sequence form."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.efg.kernels import Side, descend_tiles, hand_up, multiply_bundles
from solver.efg.meta_update import AGREED, MEMORY, NOTES, POOLED, begin, blend, update
from solver.engine.kernels.machine import flush_denormals, restore_float_mode
from solver.engine.kernels.simd import rows_of, summed
from solver.jit import inline, kernel


class Learned(NamedTuple):
    """The rule's float32 arrays. The last axis of each is the lanes."""

    weights: np.ndarray
    memory: tuple[np.ndarray, np.ndarray]  # each player's [row, MEMORY, LANES]
    notes: tuple[np.ndarray, np.ndarray]  # [tile, NOTES, LANES]
    agreement: np.ndarray  # [player, LANES] a running mean over infostates and iterations
    scratch: np.ndarray
    scale: float
    noise: float


@inline
def _learn(side: Side, learned: Learned, player: int, t: int) -> None:
    tiles, pooled, scratch = side.tiles, rows_of(learned.agreement), rows_of(learned.scratch)
    policy, value, average = rows_of(side.policy), rows_of(side.value), rows_of(side.average)
    memory, notes = rows_of(learned.memory[player]), rows_of(learned.notes[player])
    own, other = pooled[player], pooled[1 - player]
    sweep = begin(rows_of(learned.weights), scratch, t, own, other, learned.scale, learned.noise)
    for tile in range(len(tiles.parents) - 1, -1, -1):
        row, count = tiles.rows[tile], tiles.rows[tile + 1] - tiles.rows[tile]
        kept, noted = memory + row * MEMORY, notes + tile * NOTES
        worth = update(sweep, policy + row, value + row, average + row, kept, noted, count)
        hand_up(tiles, tile, side.value, worth)
    pooled[player] = 0.5 * (own + summed(scratch[AGREED]) / summed(scratch[POOLED]))
    descend_tiles(tiles, side.policy, side.plan, 0.0)
    for tile in range(len(tiles.parents)):
        row, count = tiles.rows[tile], tiles.rows[tile + 1] - tiles.rows[tile]
        blend(average + row, rows_of(side.plan) + row, notes + tile * NOTES, count)


@kernel
def take_turns(
    sides: tuple[Side, Side], learned: Learned, first: int, last: int, multiplied: bool
) -> None:
    """An iteration is two turns. With `multiplied` there is one, whose values are in place."""
    mode = flush_denormals()
    for turn in range(first, last):
        player = turn % 2
        side = sides[player]
        if not multiplied:
            for slot in range(len(side.value)):
                side.value[slot] = 0
            bundles = len(side.matrix.targets)
            multiply_bundles(side.matrix, sides[1 - player].plan, side.value, np.int64(0), bundles)
        _learn(side, learned, player, turn // 2 + 1)
    restore_float_mode(mode)
