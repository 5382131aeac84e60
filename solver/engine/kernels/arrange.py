"""Writes each board's hands and runs of ties in the form that the traversal reads."""

from __future__ import annotations

import numpy as np

from solver.engine.kernels.records import LANES
from solver.jit import kernel


@kernel
def invert(
    boards: np.ndarray, player: int, order: np.ndarray, places: np.ndarray, spare: int
) -> None:
    """Write where each hand is in `order[board]`: at `spare` if it is blocked or past the range."""
    for index in range(len(boards)):
        places[index, order.shape[1]] = spare
        for place in range(order.shape[1]):
            live = place < boards[index].count[player]
            places[index, order[index, place]] = place if live else spare


@kernel
def arrange(
    boards: np.ndarray,
    hands: np.ndarray,
    player: int,
    cards: np.ndarray,
    same: np.ndarray,
    order: np.ndarray,
    twin: np.ndarray,
    orbit: np.ndarray,
    opposing: np.ndarray,
    above: np.ndarray,
    parents: np.ndarray,
    spare: int,
) -> None:
    """Write one player's HAND records for the boards of one street.

    `cards` and `same` are the game's.
    `order[board]` lists the range. By index in a range, `twin[board]` is where a hand's twin is,
    `opposing[board]` where an opposing hand is, and `above[parent]` the previous street's `twin`.
    """
    for index in range(len(boards)):
        board = boards[index]
        for place in range(board.tiles[player] * LANES):
            real = place < board.count[player]
            source = order[index, place if real else 0]  # padding copies a hand, with no reach
            hand = hands[board.hand[player] + place]
            hand.first, hand.second, hand.index = cards[0, source], cards[1, source], source
            hand.twin, hand.orbit = twin[index, source], orbit[index, source]
            given = order[index, hand.twin]
            hand.twin_first, hand.twin_second = cards[0, given], cards[1, given]
            hand.same = opposing[index, same[given]]
            hand.parent = above[parents[index], source] if real else spare + place % LANES


@kernel
def find_ties(boards: np.ndarray, ties: np.ndarray, oop: np.ndarray, ip: np.ndarray) -> None:
    """Write the TIE records of final boards from both players' sorted strengths `[board, hand]`."""
    written = 0
    for index in range(len(boards)):
        board = boards[index]
        board.tie, left, right, previous = written, 0, 0, 0
        while left < board.count[0] or right < board.count[1]:
            weakest = oop[index, left] if left < board.count[0] else ip[index, right]
            if right < board.count[1]:
                weakest = min(weakest, ip[index, right])
            holders = 0
            while left < board.count[0] and oop[index, left] == weakest:
                left, holders = left + 1, holders | 1
            while right < board.count[1] and ip[index, right] == weakest:
                right, holders = right + 1, holders | 2
            # Neighbouring runs that one player alone holds meet the same opposing hands.
            if holders == 3 or holders != previous:
                written += 1
            ties[written - 1].end[0], ties[written - 1].end[1] = left, right
            previous = holders
        board.ties = written - board.tie
