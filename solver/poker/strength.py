"""The hand evaluator: bit tricks on four 13-bit suit masks, with no table."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from solver.jit import inline, kernel

CATEGORY_SHIFT = 26
HIGH, PAIR, TWO_PAIR, TRIPS, STRAIGHT, FLUSH, FULL_HOUSE, QUADS, STRAIGHT_FLUSH = range(9)


@intrinsic
def _count_bits(typing: Any, mask: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, sig, args: builder.ctpop(args[0])


@intrinsic
def _leading_zeros(typing: Any, mask: Any) -> Any:
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return builder.ctlz(args[0], cgutils.false_bit)

    return types.int64(types.int64), lower


@inline
def _highest(ranks: int, count: int) -> int:
    kept = 0
    for _ in range(count):
        kept |= 1 << (63 - _leading_zeros(ranks ^ kept))
    return kept


@inline
def _straight_ends(ranks: int) -> int:
    ranks = ranks << 1 | ranks >> 12  # the ace also plays low
    return ranks & ranks >> 1 & ranks >> 2 & ranks >> 3 & ranks >> 4


@inline
def strength_of(cards: int) -> int:
    """Of a set of `card_bit`s: the category, the ranks that make it, and then the kickers."""
    c, d, h, s = cards & 0x1FFF, cards >> 16 & 0x1FFF, cards >> 32 & 0x1FFF, cards >> 48
    for suit in (c, d, h, s):
        if _count_bits(suit) >= 5:  # seven cards cannot also hold a full house or quads
            ends = _straight_ends(suit)
            if ends:
                return STRAIGHT_FLUSH << CATEGORY_SHIFT | _highest(ends, 1)
            return FLUSH << CATEGORY_SHIFT | _highest(suit, 5)
    ones = c | d | h | s
    twos = c & d | h & s | (c | d) & (h | s)
    threes = c & d & (h | s) | h & s & (c | d)
    fours = c & d & h & s
    if fours:
        return QUADS << CATEGORY_SHIFT | fours << 13 | _highest(ones ^ fours, 1)
    if threes and _count_bits(twos) >= 2:
        best = _highest(threes, 1)
        return FULL_HOUSE << CATEGORY_SHIFT | best << 13 | _highest(twos ^ best, 1)
    ends = _straight_ends(ones)
    if ends:
        return STRAIGHT << CATEGORY_SHIFT | _highest(ends, 1)
    if threes:
        return TRIPS << CATEGORY_SHIFT | threes << 13 | _highest(ones ^ threes, 2)
    if _count_bits(twos) >= 2:
        best = _highest(twos, 2)
        return TWO_PAIR << CATEGORY_SHIFT | best << 13 | _highest(ones ^ best, 1)
    if twos:
        return PAIR << CATEGORY_SHIFT | twos << 13 | _highest(ones ^ twos, 3)
    return HIGH << CATEGORY_SHIFT | _highest(ones, 5)


@inline
def card_bit(card: int) -> int:
    card = int(np.int64(card))
    return 1 << (16 * (card & 3) + (card >> 2))


@inline
def _mask(cards: np.ndarray, row: int) -> int:
    mask = 0
    for column in range(cards.shape[1]):
        mask |= card_bit(cards[row, column])
    return mask


@kernel
def rank_hands(boards: np.ndarray, hands: np.ndarray, out: np.ndarray) -> None:
    """Fill `out[board, hand]` with strengths, and -1 where a card is there twice."""
    size = boards.shape[1] + hands.shape[1]
    for board in range(len(boards)):
        shared = _mask(boards, board)
        for hand in range(len(hands)):
            cards = shared | _mask(hands, hand)
            out[board, hand] = strength_of(cards) if _count_bits(cards) == size else -1
