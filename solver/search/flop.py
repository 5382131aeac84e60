"""A flop cut off where the turn is dealt, and the exact sums that its leaves need.

Arrays over hands and leaves are `[hand, leaf]`, as the kernels have leaves for lanes.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from solver.betting.tree import CHANCE
from solver.engine.kernels.records import LANES
from solver.engine.layout import Layout
from solver.games.game import Game, recolour
from solver.search.kernels.all_in import add_leads, weigh_leads
from solver.search.leaves import pot_at, turn_leaves
from solver.search.runouts import RIVERS, Runouts

TURNS = 45  # that can be dealt beside two hands


def as_lanes(columns: np.ndarray) -> np.ndarray:
    """`[row, leaf]` as float32 `[group, row, LANES]`, padded with zeros."""
    rows, count = columns.shape
    lanes = np.zeros((-(-count // LANES), rows, LANES), np.float32)
    for group, block in enumerate(lanes):
        part = columns[:, group * LANES : (group + 1) * LANES]
        block[:, : part.shape[1]] = part
    return lanes


def from_lanes(lanes: np.ndarray, count: int) -> np.ndarray:
    """The inverse of `as_lanes`, with any axes before the groups."""
    *before, groups, rows, _ = lanes.shape
    return lanes.swapaxes(-3, -2).reshape(*before, rows, groups * LANES)[..., :count]


def product(matrix: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """`matrix @ columns`, on one thread and in an order that no library may change."""
    lanes = as_lanes(columns)
    out = np.empty((len(lanes), len(matrix), LANES), np.float32)
    for given, result in zip(lanes, out, strict=True):
        weigh_leads(np.ascontiguousarray(matrix), given, result)
    return from_lanes(out, columns.shape[1])


def _both_ways(matrix: np.ndarray, sign: int = 1) -> tuple[np.ndarray, np.ndarray]:
    return matrix.astype(np.float32, "C"), (sign * matrix.T).astype(np.float32, "C")


class Flop:
    """`whole` is the game to the river, and `game` its first street, with nodes of its own.

    With `few`, every so many turns stand for all of them, which is enough to make training data.
    """

    def __init__(self, whole: Game, few: slice = slice(None)) -> None:
        self.whole, nodes = whole, whole.tree.nodes
        self.nodes = [index for index, node in enumerate(nodes) if node.street == 0]
        self.index_of = {node: index for index, node in enumerate(self.nodes)} | {-1: -1}
        cut = [
            replace(
                nodes[node],
                parent=self.index_of[nodes[node].parent],
                children=[self.index_of[c] for c in nodes[node].children if c in self.index_of],
            )
            for node in self.nodes
        ]
        locks = tuple(replace(lock, node=self.index_of[lock.node]) for lock in whole.locks)
        self.game = replace(whole, tree=replace(whole.tree, nodes=cut), to_come=0, locks=locks)
        self.deals = [node for node in self.nodes if nodes[node].kind == CHANCE]
        self.leaves = turn_leaves(whole.tree)  # the deals that are not all-in
        self.continued = np.isin(self.deals, self.leaves)
        self.pots = np.array([pot_at(whole.tree, deal) for deal in self.deals]) / whole.tree.pot

        orbits = [{recolour(card, suits) for suits in whole.symmetries} for card in whole.deck]
        firsts = [
            orbit for card, orbit in zip(whole.deck, orbits, strict=True) if card == min(orbit)
        ]
        self.cards = [min(orbit) for orbit in firsts[few]]  # one of each class that suits make
        self.copies = np.array([len(orbit) for orbit in firsts[few]])
        self._chances = self.copies * len(whole.deck) / self.copies.sum() / TURNS
        self._images = [np.array([whole.images(p, s) for s in whole.symmetries]) for p in range(2)]
        split = len(whole.hands[0])
        self.seats = slice(split), slice(split, None)  # of each player, in a list of all hands

    @cached_property
    def whole_layout(self) -> Layout:
        """For its boards and the order of its nodes. Nothing ever allocates its tables."""
        return Layout(self.whole, np.float32)

    @cached_property
    def runouts(self) -> Runouts:
        return Runouts(self.whole.board, self.cards, self.whole.hands)

    @cached_property
    def live(self) -> list[np.ndarray]:
        """`[turn, hand]` for each player: 1 where the hand does not hold the card."""
        cards = np.array(self.cards)[:, None, None]
        return [(hands != cards).all(axis=2).astype(np.float32) for hands in self.whole.hands]

    @cached_property
    def compatible(self) -> tuple[np.ndarray, np.ndarray]:
        """`[hand, opposing hand]` for each player: 1 where they share no card."""
        oop, ip = ((1 << hands.astype(np.int64)).sum(axis=1) for hands in self.whole.hands)
        return _both_ways(oop[:, None] & ip == 0)

    @cached_property
    def leads(self) -> tuple[np.ndarray, np.ndarray]:
        """The same shape: the chance of winning an all-in less that of losing it."""
        counts, final = np.zeros(self.compatible[0].shape, np.int32), self.runouts.final
        for copies in set(self.copies.tolist()):
            boards = final[(self.copies == copies).repeat(RIVERS)]
            add_leads(boards.T.copy(), len(counts), copies, counts)
        total = sum(counts[oop][:, ip] for oop, ip in zip(*self._images, strict=True))
        runouts = len(self._images[0]) * (TURNS - 1) * self.copies[0] / self._chances[0]
        return _both_ways(total / runouts * self.compatible[0], -1)

    def deal_values(self, player: int, opposing: np.ndarray, ev: np.ndarray) -> np.ndarray:
        """Counterfactual values `[hand, deal]` in pots, from the opposing reach at every deal.

        `ev` is `[hand, leaf]` as `over_turns` gives it, and the all-ins are worked out exactly.
        """
        values, all_in = product(self.compatible[player], opposing), ~self.continued
        values[:, self.continued] *= ev * self.pots[self.continued]
        if all_in.any():
            ends = [
                self.whole.tree.subtree_end(deal) - 1 for deal in np.compress(all_in, self.deals)
            ]
            paid = [self.whole.payoffs.at(end)[player] for end in ends]
            leads = product(self.leads[player], opposing[:, all_in])
            values[:, all_in] *= [payoff.tie for payoff in paid]
            values[:, all_in] += leads * [payoff.stake for payoff in paid]
        return values

    def over_turns(
        self, player: int, by_turn: np.ndarray, turns: np.ndarray | slice = slice(None)
    ) -> np.ndarray:
        """What `[turn, hand, leaf]` on these stored turns adds to a mean over all the cards."""
        chances = self._chances[turns].astype(np.float32)
        total = (by_turn * chances[:, None, None]).sum(axis=0)
        # Each turn stood for its images, so spread it over them, in the same order for twins.
        return total[np.sort(self._images[player], axis=0)].mean(axis=0)
