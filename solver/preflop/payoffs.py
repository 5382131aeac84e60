"""What each seat gets at each end of a hand: side pots, rake, prizes and bounties.

A payoff is counted from before the blinds, in big blinds. Prizes are divided by what a big blind
is worth, so that one target suits both.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.engine.kernels.records import LANES
from solver.errors import InputError
from solver.games.payoffs import ratio
from solver.preflop.betting import OVER
from solver.preflop.kernels.records import NONE, SHARE
from solver.preflop.table import Table
from solver.preflop.tree import Tree

_LEAST_WORTH = 1e-8  # of the first prize: below it, a big blind's worth is mostly rounding
_MOST_PERMUTED = 4  # seats in a pot: more have too many finishing orders to price each


class Endings(NamedTuple):
    """Those with the same number of live seats, which are listed from the largest bet down."""

    nodes: np.ndarray
    seats: np.ndarray  # [ending, place]
    bettors: np.ndarray  # how many of them have chips behind; they come first
    paid: np.ndarray  # [ending, seat]
    reach: np.ndarray  # [ending, place]: the part of the pot that it can win, after rake


def blind_worth(table: Table) -> float:
    """The prizes that a seat gains for each big blind that it wins, as a mean over the seats."""
    if table.icm is None:
        return 1.0
    stacks, step = np.array(table.stacks), 0.01
    moved = step * (np.eye(table.seats) * table.seats - 1) / (table.seats - 1)
    more, less = (table.icm.equities(stacks, stacks + sign * moved) for sign in (1, -1))
    if (worth := np.diag(more - less).mean() / (2 * step)) < _LEAST_WORTH * table.icm.payouts[0]:
        raise InputError(
            "icm: a big blind changes the prizes too little to solve for; give payouts that "
            "differ among those left, and every stack in big blinds"
        )
    return float(worth)


def _endings(tree: Tree) -> Iterator[Endings]:
    table, nodes = tree.table, np.flatnonzero(tree.seat == OVER)
    live = tree.live[nodes, None] >> np.arange(table.seats) & 1
    for count in np.unique(live.sum(axis=1)):
        chosen = live.sum(axis=1) == count
        bets, matched = tree.bets[nodes[chosen]], tree.matched(nodes[chosen])
        behind = (bets < table.limits) & (live[chosen] > 0)
        seats = np.lexsort((~behind, -bets, -live[chosen]))[:, :count]
        paid, own = matched + table.antes, np.take_along_axis(matched, seats, axis=1)
        pot = paid.sum(axis=1, keepdims=True)
        rake = np.minimum(table.rake.rate * pot, table.rake.cap) * (count > 1)
        reach = np.minimum(matched[:, None], own[..., None]).sum(axis=2) + sum(table.antes)
        yield Endings(
            nodes[chosen], seats, behind.sum(axis=1), paid, reach * (1 - ratio(rake, pot))
        )


@functools.cache
def _orders(count: int, every: bool) -> tuple[list[list[int]], np.ndarray]:
    """Finishing orders of so many places, and their weights `[place, case, order]`.

    A place's *cases* are that its first opponent beats it, that the second is the first to, ...,
    and that none does. The case settles its own chips, so one order for each is enough for those.
    Its prizes also depend on how the others finish, so there `every` order of a case counts alike.
    """
    opponents = [[other for other in range(count) if other != place] for place in range(count)]
    if not every:
        orders = [
            [*ahead, place, *(other for other in others if other not in ahead)]
            for place, others in enumerate(opponents)
            for ahead in [*([other] for other in others), []]
        ]
        return orders, np.eye(count * count).reshape(count, count, -1)
    orders = list(map(list, itertools.permutations(range(count))))
    weights = np.zeros((count, count, len(orders)))
    for (number, order), place in itertools.product(enumerate(orders), range(count)):
        cases = [opponents[place].index(other) for other in order[: order.index(place)]]
        weights[place, min(cases, default=count - 1), number] = 1
    return orders, weights / weights.sum(axis=2, keepdims=True)


def _settled(table: Table, endings: Endings, order: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """The final stacks and the bounties won, `[ending, seat]`, if places finish in that order."""
    seats, reach = endings.seats[:, order], endings.reach[:, order]
    rows, stacks = np.arange(len(seats))[:, None], np.subtract(table.stacks, endings.paid)
    taken = np.maximum.accumulate(reach, axis=1)
    stacks[rows, seats] += np.diff(taken, axis=1, prepend=0)
    bounties = np.zeros(stacks.shape)
    if table.icm and any(table.icm.bounties):
        # A bounty goes to whoever wins the last pot that its seat is in.
        winners = (taken[:, None] >= reach[..., None]).argmax(axis=2)
        heads = np.take(table.icm.bounties, seats) * (stacks[rows, seats] < 1e-7)
        np.add.at(bounties, (rows, seats[rows, winners]), heads)
    return stacks, bounties


def _split(table: Table, endings: Endings) -> tuple[np.ndarray, np.ndarray]:
    """As `_settled`, for a tie between two."""
    first, second = (_settled(table, endings, order)[0] for order in ([0, 1], [1, 0]))
    return (first + second) / 2, np.zeros(first.shape)


def _worth(table: Table, stacks: np.ndarray, bounties: np.ndarray, blind: float) -> np.ndarray:
    started = np.array(table.stacks)
    if table.icm is None:
        return stacks - started
    rows = np.vstack([started, stacks.reshape(-1, table.seats)]).round(7)
    keys = np.ascontiguousarray(rows + 0.0).view(f"V{8 * table.seats}").ravel()
    _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    equities = table.icm.equities(started, rows[firsts])[places]
    return ((equities[1:] - equities[0]).reshape(stacks.shape) + bounties) / blind


class Payoffs:
    """The arrays of `solver.preflop.kernels.records`, and the flops that have to be valued."""

    def __init__(self, tree: Tree) -> None:
        table = tree.table
        self.blind_worth = blind_worth(table)
        self.first, self.count = np.zeros((2, len(tree)), int)  # of each ending's shares
        self.folded = np.zeros((len(tree) if table.icm else 0, 2, LANES), np.float32)
        self.bettors, self.flop_count, shares = np.zeros(len(tree), int), 0, list[np.ndarray]()
        for endings in _endings(tree):
            nodes, count = endings.nodes, endings.seats.shape[1]
            self.first[nodes] = sum(map(len, shares)) + count * np.arange(len(nodes))
            self.count[nodes], self.bettors[nodes] = count, endings.bettors
            shares.append(self._shares(table, endings).ravel())
        self.shares = np.concatenate(shares)

    def _shares(self, table: Table, endings: Endings) -> np.ndarray:
        nodes, seats, count = endings.nodes, endings.seats, endings.seats.shape[1]
        orders, weights = _orders(count, every=bool(table.icm) and count <= _MOST_PERMUTED)
        outcomes = [_settled(table, endings, order) for order in orders]
        outcomes += [_split(table, endings)] if count == 2 else []
        stacks, bounties = map(np.array, zip(*outcomes, strict=True))
        worth = _worth(table, stacks, bounties, self.blind_worth)
        by_order = worth[: len(orders)]
        shares, rows = np.zeros(seats.shape, SHARE), np.arange(len(nodes))
        shares["seat"], shares["played"], shares["flop"] = seats, NONE, NONE
        for place in range(count):
            own = np.einsum("co,oe->ce", weights[place], by_order[:, rows, seats[:, place]])
            shares["lose"][:, place] = own[0]
            shares["steps"][:, place, : count - 1] = np.diff(own, axis=0).T
            if count == 2:
                shares["tie"][:, place] = worth[-1, rows, seats[:, place]] - own.mean(axis=0)
        if table.icm:
            by_winner = np.einsum("po,oes->pes", weights[:, -1], by_order)
            folded = self.folded[:, :, : table.seats]
            if count == 2:
                folded[nodes, 0], folded[nodes, 1] = by_winner[1], by_winner[0] - by_winner[1]
            else:  # to those who folded, each of three or more is as likely to win
                folded[nodes, 0] = by_winner.mean(axis=0)
        if table.postflop != "checkdown":
            played = (np.arange(count) < endings.bettors[:, None]) & (endings.bettors[:, None] > 1)
            shares["played"][played] = np.repeat(endings.bettors - 2, played.sum(axis=1))
            shares["flop"][played] = self.flop_count + np.arange(played.sum())
            self.flop_count += int(played.sum())
        return shares
