"""A tournament at one table: what the stacks that a hand ends with are worth in prizes.

`solver.poker.prizes` moves chips between two players. Here any of nine stacks can change, so the
same race is summed over the subsets of the table, and the rest of the field is integrated once.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.errors import InputError, in_field
from solver.poker.prizes import MAX_PLAYERS
from solver.preflop.seats import by_seat
from solver.spot.icm import listed, parse_payouts, parse_prize
from solver.spot.values import chips, is_blank, mapping, plain_number

_TAIL = 45.0  # a chance of e to the minus this is nothing in double precision
_LEAST_STACK = 1e-7  # in big blinds
_KNOTS = 6000  # of the curves that stand for the rest of the field
_ROWS_AT_ONCE = 1024


@dataclass(frozen=True)
class Tournament:
    payouts: tuple[float, ...]
    others: tuple[float, ...]  # the stacks at the other tables
    bounties: tuple[float, ...]  # on each seat's head

    def to_plain(self, names: tuple[str, ...]) -> dict[str, Any]:
        heads = zip(names, self.bounties, strict=True)
        plain = {
            "payouts": list(map(plain_number, self.payouts)),
            "others": list(map(plain_number, self.others)),
            "bounties": {name: plain_number(prize) for name, prize in heads if prize},
        }
        return {key: value for key, value in plain.items() if value}

    def equities(self, started: np.ndarray, stacks: np.ndarray) -> np.ndarray:
        """Prize equity `[row, seat]` for each row of final stacks, without bounties.

        Of those who go out together, the one who `started` with more takes the better place.
        """
        seats, players = len(started), len(started) + len(self.others)
        prizes = (*self.payouts, *[0.0] * players)[:players]
        members = np.arange(1, 1 << seats)[:, None] >> np.arange(seats) & 1
        terms = _subset_terms(prizes, self.others, seats, float(started.sum()))
        equities = np.zeros(stacks.shape)
        for size in range(1, seats + 1):
            subsets = members[members.sum(axis=1) == size].astype(float)
            for first in range(0, len(stacks), _ROWS_AT_ONCE):
                rows = slice(first, first + _ROWS_AT_ONCE)
                held = np.maximum(np.einsum("rs,ts->rt", stacks[rows], subsets), _LEAST_STACK)
                equities[rows] += np.einsum("rt,ts->rs", terms(size, held) / held, subsets)
        out = stacks < _LEAST_STACK
        below = (out[:, None] & (started < started[:, None])).sum(axis=2)
        level = np.maximum((out[:, None] & (started == started[:, None])).sum(axis=2), 1)
        last_places = np.append(0, np.cumsum(prizes[::-1]))
        shared = (last_places[np.minimum(below + level, players)] - last_places[below]) / level
        return np.where(out, shared, equities * stacks)


@functools.lru_cache(maxsize=4)
def _subset_terms(
    prizes: tuple[float, ...], others: tuple[float, ...], seats: int, total: float
) -> Callable[[int, np.ndarray], np.ndarray]:
    """A seat's equity is the sum, over the subsets that hold it, of `term * own / held`.

    By inclusion and exclusion, the term of k seats that hold so many chips is a difference of order
    k - 1 of the prizes, as a mean over how many of the others have arrived before any of the k.
    """
    by_arrived = np.lib.stride_tricks.sliding_window_view(np.array(prizes), seats)[:, ::-1]
    differences = np.array([np.diff(by_arrived, order)[:, 0] for order in range(seats)])
    if not others:
        return lambda size, held: differences[size - 1]
    # The trapezoid rule in the logarithm of time, in which the integrand is smooth.
    step = min(0.2, 0.7 / math.sqrt(len(others)))
    times = np.exp(np.arange(-_TAIL / 2, math.log(_TAIL * total / _LEAST_STACK), step)) / total
    # Once more of the others have arrived than are paid, every term is zero.
    paid = min(int(np.count_nonzero(prizes)), len(others) + 1)
    arrived = np.zeros((paid, len(times)))
    arrived[0] = 1
    for chance in -np.expm1(-np.outer(others, times)):
        moved = arrived * chance
        arrived -= moved
        arrived[1:] += moved[:-1]
    knots = np.linspace(math.log(_LEAST_STACK), math.log(total), _KNOTS)
    lapsed = np.exp(knots)[:, None] * times
    by_time = np.einsum("sa,at->st", differences[:, : len(arrived)], arrived)
    curves = np.einsum("st,kt->sk", by_time, step * lapsed * np.exp(-lapsed))
    return lambda size, held: np.interp(np.log(held), knots, curves[size - 1])


def parse_tournament(names: tuple[str, ...], value: object) -> Tournament | None:
    if is_blank(value):
        return None
    given = mapping(value, ("payouts", "others", "bounties"))
    with in_field("payouts"):
        payouts = parse_payouts(given.get("payouts") or ())
    with in_field("others"):
        others = tuple(map(chips, listed(given.get("others") or ())))
        if (players := len(others) + len(names)) > MAX_PLAYERS:
            raise InputError(f"a field of {players:,} is over the limit of {MAX_PLAYERS:,} players")
    with in_field("bounties"):
        bounties = by_seat(names, given.get("bounties"), parse_prize, 0.0)
    if len(payouts) >= players and payouts[0] == payouts[players - 1]:
        raise InputError("payouts: every player left wins the same, so chips are worth nothing")
    return Tournament(payouts, others, bounties)
