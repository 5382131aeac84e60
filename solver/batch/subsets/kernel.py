"""Range against range on many boards, by one pass over the hands in order of strength."""

from __future__ import annotations

import numpy as np

from solver.jit import inline, kernel

HAND_BITS = 11
POWERS = 0, 1, 2, 4, 8, 16
_POWER_COUNT = len(POWERS)
_HAND = (1 << HAND_BITS) - 1
_ALL = 52  # the place of a range's total, after its sums by card


@inline
def _add(sums: np.ndarray, hands: np.ndarray, weights: np.ndarray, hand: int) -> None:
    for player in range(2):
        sums[hands[hand, 0], player] += weights[hand, player]
        sums[hands[hand, 1], player] += weights[hand, player]
        sums[_ALL, player] += weights[hand, player]


@inline
def _unblocked(sums: np.ndarray, hands: np.ndarray, hand: int, player: int) -> float:
    """If the hand itself is in `sums`, this takes it off once too often."""
    return sums[_ALL, player] - sums[hands[hand, 0], player] - sums[hands[hand, 1], player]


@kernel
def add_equity_powers(
    keys: np.ndarray, hands: np.ndarray, weights: np.ndarray, scratch: np.ndarray, out: np.ndarray
) -> None:
    """Add to `out[board, player, power]` each deal's weight times a power of the hand's equity.

    `keys[board]` is sorted, and has each hand's number under its strength, which is negative if the
    board blocks it. `weights` is `[hand, player]`, and `scratch` is `[3, 53, 2]`.
    """
    live, weaker, no_stronger = scratch[0], scratch[1], scratch[2]
    count = keys.shape[1]
    for board in range(len(keys)):
        scratch[:] = 0.0
        start = 0
        while start < count and keys[board, start] < 0:
            start += 1
        for place in range(start, count):
            _add(live, hands, weights, keys[board, place] & _HAND)
        while start < count:
            end = start
            while end < count and keys[board, end] <= keys[board, start] | _HAND:
                _add(no_stronger, hands, weights, keys[board, end] & _HAND)
                end += 1
            for place in range(start, end):
                hand = keys[board, place] & _HAND
                for player in range(2):
                    other = 1 - player
                    facing = _unblocked(live, hands, hand, other) + weights[hand, other]
                    if weights[hand, player] > 0 and facing > 1e-12:
                        won = _unblocked(weaker, hands, hand, other) + weights[hand, other]
                        won += _unblocked(no_stronger, hands, hand, other)
                        deals, power = weights[hand, player] * facing, won / (2 * facing)
                        out[board, player, 0] += deals
                        for column in range(1, _POWER_COUNT):
                            out[board, player, column] += deals * power
                            power *= power
            for place in range(start, end):
                _add(weaker, hands, weights, keys[board, place] & _HAND)
            start = end
