"""The exact equities of two ranges on many flops, which share most of their five-card boards."""

from __future__ import annotations

import itertools

import numpy as np

from solver.batch.subsets.kernel import HAND_BITS, POWERS, add_equity_powers
from solver.poker.cards import CARDS, COMBOS
from solver.poker.evaluator import unchecked_strengths

_BOARDS_AT_ONCE = 256
_BITS = np.uint64(1) << (np.arange(CARDS) % 4 * 16 + np.arange(CARDS) // 4).astype(np.uint64)


def _masks(cards: np.ndarray) -> np.ndarray:
    """Of `[..., card]`: sixteen bits of ranks for each suit."""
    return _BITS[cards].sum(axis=-1, dtype=np.uint64)


def _suits_sorted(masks: np.ndarray) -> np.ndarray:
    suits = [masks[..., None].view(np.uint16)[..., suit] for suit in range(4)]
    for low, high in (0, 1), (2, 3), (0, 2), (1, 3), (1, 2):  # far quicker than many tiny sorts
        pair = suits[low], suits[high]
        suits[low], suits[high] = np.minimum(*pair), np.maximum(*pair)
    return np.stack(suits, axis=-1).view(np.uint64)[..., 0]


def suit_classes(boards: np.ndarray) -> np.ndarray:
    """A number for each of `[board, card]`, the same for those that differ only by suits."""
    return _suits_sorted(_masks(boards))


def _on_boards(masks: np.ndarray, ranges: np.ndarray) -> np.ndarray:
    """`[board, player, power]`, as sums over the deals."""
    held = np.flatnonzero(ranges.any(axis=0))
    hands, weights = COMBOS[held], np.ascontiguousarray(ranges[:, held].T)
    sums, scratch = np.zeros((len(masks), 2, len(POWERS))), np.empty((3, CARDS + 1, 2))
    for first in range(0, len(masks), _BOARDS_AT_ONCE):
        some = slice(first, first + _BOARDS_AT_ONCE)
        boards = (masks[some, None] & _BITS).nonzero()[1].reshape(len(masks[some]), -1)
        keys = unchecked_strengths(boards.astype(np.uint8), hands).astype(np.int64) << HAND_BITS
        keys |= np.arange(len(hands))
        keys.sort()
        add_equity_powers(keys, hands, weights, scratch, sums[some])
    return sums


def equity_powers(flops: np.ndarray, ranges: np.ndarray, to_come: int) -> np.ndarray:
    """`[flop, player, power]`: the mean of each of `POWERS` of a hand's equity, but for the 0th.

    That equity is at a showdown after `to_come` more cards, so with two the first power gives the
    range's equity, and the higher ones how much of it is near the nuts. `ranges[player, combo]`
    must treat suits alike.
    """
    coming = _masks(np.array(list(itertools.combinations(range(CARDS), to_come)), np.intp))
    dealt = [_suits_sorted(flop | coming[coming & flop == 0]) for flop in _masks(flops)]
    ordered = np.sort(dealt, axis=None)
    boards = ordered[np.append(True, ordered[1:] != ordered[:-1])]
    by_board = _on_boards(boards, ranges)
    sums = np.array([by_board[boards.searchsorted(np.sort(own))].sum(axis=0) for own in dealt])
    return sums[..., 1:] / sums[..., :1]
