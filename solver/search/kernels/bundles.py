"""Building the records of `features`, for which see `solver.search.runouts`."""

from __future__ import annotations

import numpy as np

from solver.engine.kernels.aliases import Records
from solver.engine.kernels.machine import records_of
from solver.jit import inline, kernel
from solver.poker.strength import card_bit, strength_of
from solver.search.kernels.features import ANCHORS, END, SIDE, START, TurnArrays

HAND_BITS = 12  # the low bits of a sorting key. Above them is the strength
_HAND = (1 << HAND_BITS) - 1


@inline
def _cards(seat: Records) -> int:
    return card_bit(seat.first) | card_bit(seat.second)


@kernel
def rank_bundles(turns: TurnArrays, boards: np.ndarray, keys: np.ndarray) -> None:
    """Write a sorting key `[class, bundle]` for each anchor."""
    for turn in range(len(boards)):
        seats, spans, board = turns.seats[turn], turns.spans[turn], 0
        for card in boards[turn]:
            board |= card_bit(card)
        for index in range(turns.turns[turn], turns.turns[turn + 1]):
            rivers, place = turns.classes[index].rivers, 0
            for player in range(2):
                for anchor in range(spans[player, START], spans[player, ANCHORS]):
                    # Any combo of the bundle will do, if it leaves one of these rivers.
                    held, other = _cards(seats[anchor]), seats[anchor].others
                    while not rivers & ~held and other < seats[anchor].end:
                        held, other = _cards(seats[other]), other + 1
                    free = rivers & ~held
                    strength = strength_of(board | held | free & -free) if free or not rivers else 0
                    keys[index, place] = strength << HAND_BITS | anchor
                    place += 1


@inline
def _rank(ranked: Records, kind: Records, seats: Records, hand: int, split: int) -> float:
    """Fill a RANKED record, and return the share. IP's hands start at `split`."""
    seat, ip = seats[hand], hand >= split
    held = int(kind.rivers & card_bit(seat.first) > 0) + int(
        kind.rivers & card_bit(seat.second) > 0
    )
    share = 1 - held / kind.cards if held else 1.0
    ranked.first, ranked.second = seat.first + SIDE * ip, seat.second + SIDE * ip
    ranked.hand, ranked.share = hand, -share if ip else share
    return share


@kernel
def index_classes(turns: TurnArrays, keys: np.ndarray) -> None:
    """Write the other records, from the keys in sorted order.

    The bundles of a run take turns, so that hands which share a card are seldom neighbours.
    """
    run = 0
    for turn in range(len(turns.spans)):
        spans, seats = turns.spans[turn], records_of(turns.seats[turn])
        split, count = spans[0, END], spans[0, ANCHORS] + spans[1, ANCHORS] - spans[1, START]
        for index in range(turns.turns[turn], turns.turns[turn + 1]):
            row, kind = keys[index], turns.classes[index]
            ranked, placed = records_of(turns.ranked[index]), records_of(turns.placed[index])
            kind.run, first, place = run, 0, 0
            while first < count or run == kind.run:  # a turn that blocks every hand has one run
                stop = most = 0
                for stop in range(first, count + 1):
                    if stop == count or row[stop] >> HAND_BITS != row[first] >> HAND_BITS:
                        break
                    anchor = row[stop] & _HAND
                    _rank(turns.ranked_anchors[index, stop], kind, seats, anchor, split)
                    most = max(most, np.int64(seats[anchor].end) - seats[anchor].others)
                for member in range(-1, most):
                    for bundle in range(first, stop):
                        anchor = row[bundle] & _HAND
                        hand = seats[anchor].others + member if member >= 0 else anchor
                        if member < 0 or hand < seats[anchor].end:
                            placed[hand].share = _rank(ranked[place], kind, seats, hand, split)
                            placed[hand].run, place = run - kind.run, place + 1
                turns.ends[run, 0], turns.ends[run, 1], first, run = stop, place, stop, run + 1
            kind.runs = run - kind.run
