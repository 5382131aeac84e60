"""What a hand has made and what it draws to, in players' words.

A hand is credited only with what its own cards add: ace-queen on K-K-7 is ace high, not a pair.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solver.poker.evaluator import CATEGORIES, category, evaluate, strengths
from solver.poker.names import DRAWS, MADE_HANDS

_TRIPS, _STRAIGHT, _FLUSH, _FULL_HOUSE, _QUADS, _STRAIGHT_FLUSH = range(
    CATEGORIES.index("three of a kind"), len(CATEGORIES)
)
_KING, _ACE = 11, 12


def _first_true(names: Sequence[str], tests: dict[str, NDArray[np.bool_]]) -> NDArray[np.intp]:
    """The index of the first name whose test holds; the last name needs no test."""
    return np.select([tests[name] for name in names[:-1]], range(len(names) - 1), len(names) - 1)


def made_hands(board: Sequence[int], hands: NDArray[np.integer]) -> NDArray[np.intp]:
    """Each hand's index in `MADE_HANDS`. `hands` is [hand, 2], the higher card first."""
    strength = strengths(board, hands)
    high, low = hands.astype(np.intp).T // 4
    counts = np.bincount(np.array(board) // 4, minlength=13)
    plays = strength > (evaluate(board) if len(board) == 5 else -1)
    improves = plays & (counts.max() < 4)  # beside quads on the board there are only kickers
    made = np.where(improves, category(strength), -1)

    pocket = high == low
    board_pairs = [*np.flatnonzero(counts >= 2)[::-1], -1, -1]
    pair = np.where(pocket | (counts[high] > 0), high, np.where(counts[low] > 0, low, -1))
    paired = improves & (pair > board_pairs[1])  # a third pair does not play
    overcards = (np.flatnonzero(counts) > pair[:, None]).sum(axis=1)
    tests = {
        "Straight flush": made == _STRAIGHT_FLUSH,
        "Quads": made == _QUADS,
        "Full house": made == _FULL_HOUSE,
        "Flush": made == _FLUSH,
        "Straight": made == _STRAIGHT,
        "Set": (made == _TRIPS) & pocket,
        "Trips": (made == _TRIPS) & paired,
        "Two pair": paired & ~pocket & (pair == high) & (counts[low] > 0) & (low > board_pairs[0]),
        "Overpair": paired & pocket & (overcards == 0),
        "Top pair": paired & (overcards == 0),
        "Underpair": paired & pocket & (overcards == 1),
        "Second pair": paired & (overcards == 1),
        "Weak pair": paired,
        "Ace high": plays & (high == _ACE),
        "King high": plays & (high == _KING),
    }
    return _first_true(MADE_HANDS, tests)


def _straights(ranks: NDArray[np.intp]) -> NDArray[np.intp]:
    """From masks of ranks, masks of the straights in them; a higher straight is a higher bit."""
    ranks = ranks << 1 | ranks >> _ACE
    return ranks & ranks >> 1 & ranks >> 2 & ranks >> 3 & ranks >> 4


def draws(board: Sequence[int], hands: NDArray[np.integer]) -> NDArray[np.intp]:
    """Each hand's index in `DRAWS`. A double gutshot counts as open-ended."""
    made = category(strengths(board, hands))
    ranks, suits = np.divmod(hands.astype(np.intp), 4)
    suited = suits[:, 0] == suits[:, 1]
    length = np.bincount(np.array(board) % 4, minlength=4)[suits].max(axis=1) + 1 + suited
    flush = (length == 4) & (made < _FLUSH) & (len(board) < 5)

    shared = np.bitwise_or.reduce(1 << np.array(board) // 4) | 1 << np.arange(13)  # [next rank]
    own = _straights(shared | np.bitwise_or.reduce(1 << ranks, axis=1)[:, None])
    everyones = _straights(shared)
    outs = ((own & ~everyones) > everyones).sum(axis=1) * ((made < _STRAIGHT) & (len(board) < 5))
    tests = {
        "Combo draw": flush & (outs > 0),
        "Flush draw": flush,
        "Open-ended": outs > 1,
        "Gutshot": outs == 1,
        "Backdoor flush": (length == 3) & (len(board) == 3),
    }
    return _first_true(DRAWS, tests)
