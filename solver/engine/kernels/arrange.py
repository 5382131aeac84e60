"""Writes each board's hands and runs of ties in the form that the traversal reads."""

from __future__ import annotations

import numpy as np

from solver.engine.kernels.records import CARDS, LANES
from solver.jit import kernel

# A hand's sorting key is its strength, above its player, above any order, above its index.
STRENGTH_SHIFT, PLAYER_SHIFT, INDEX_BITS = 23, 22, 11
PARENT, DEALT, SYMMETRIES = range(3)  # a board's facts; the last two are masks


@kernel
def arrange(
    boards: np.ndarray,
    hands: np.ndarray,
    ties: np.ndarray,
    tiles: np.ndarray,
    facts: np.ndarray,
    first: int,
    keys: np.ndarray,
    held: np.ndarray,
    split: int,
    suits: np.ndarray,
    spare: int,
    scratch: np.ndarray,
) -> int:
    """Write the boards from `first` on, one for each row of `keys`, and count the ties so far.

    Earlier boards must be done, and these must be zeros. A row of `keys` lists both
    ranges in the order wanted. `held` has the cards of OOP's range and, from `split` on, of IP's.
    `suits` are the game's symmetries, the identity first. Only final boards are given room in
    `ties`. `scratch` is uint16 `[2, player, CARDS * CARDS]`.
    """
    places, above = scratch[0], scratch[1]  # by a hand's cards: its place, and its twin's before
    for index in range(first, first + len(keys)):
        board = boards[index]
        board.tiles[0], board.tiles[1] = tiles[index, 0], tiles[index, 1]
        if index:
            before = boards[index - 1]
            board.hand[0] = before.hand[1] + before.tiles[1] * LANES
            board.tie = before.tie + before.ties
        board.hand[1] = board.hand[0] + board.tiles[0] * LANES
        parent = boards[facts[index, PARENT]]
        for player in range(2):
            for pair in range(CARDS * CARDS):
                places[player, pair] = spare
            for place in range(parent.count[player] if index else 0):
                hand = hands[parent.hand[player] + place]
                above[player, hand.first * CARDS + hand.second] = hand.twin

        strength, holders, previous = 0, 0, 0
        for turn in range(keys.shape[1] + 1):
            key = keys[index - first, turn] if turn < keys.shape[1] else 1 << 62
            if key >> STRENGTH_SHIFT != strength and holders and len(ties):
                # Neighbouring runs that one player alone holds meet the same opposing hands.
                board.ties += holders == 3 or holders != previous
                tie = ties[board.tie + board.ties - 1]
                tie.end[0], tie.end[1] = board.count[0], board.count[1]
                previous, holders = holders, 0
            if turn == keys.shape[1]:
                break
            strength, player = key >> STRENGTH_SHIFT, key >> PLAYER_SHIFT & 1
            source = key & (1 << INDEX_BITS) - 1
            row = source + player * split
            high, low = np.int64(held[row, 0]), np.int64(held[row, 1])
            if not facts[index, DEALT] & (1 << high | 1 << low):
                hand = hands[board.hand[player] + board.count[player]]
                hand.first, hand.second, hand.index = high, low, source
                hand.parent = above[player, high * CARDS + low] if index else 0
                places[player, high * CARDS + low] = board.count[player]
                board.count[player] += 1
                holders |= 1 << player

        for player in range(2):
            start = board.hand[player]
            for place in range(board.tiles[player] * LANES):
                hand = hands[start + place]
                if place >= board.count[player]:  # padding copies a hand, with no reach
                    hands[start + place] = hands[start]
                    hand.parent = spare + place % LANES
                    continue
                twin, images, fixed = place, 1, 1
                for change in range(1, len(suits)):
                    if facts[index, SYMMETRIES] >> change & 1:
                        one = hand.first & ~3 | suits[change, hand.first & 3]
                        other = hand.second & ~3 | suits[change, hand.second & 3]
                        pair = one * CARDS + other if one > other else other * CARDS + one
                        image = int(np.int64(places[player, pair]))
                        images, fixed = images + 1, fixed + (image == place)
                        if hands[start + image].index < hands[start + twin].index:
                            twin = image
                given = hands[start + twin]
                hand.twin, hand.orbit = twin, images // fixed
                hand.twin_first, hand.twin_second = given.first, given.second
                hand.same = places[1 - player, given.first * CARDS + given.second]
    last = boards[first + len(keys) - 1]
    return last.tie + last.ties
