"""A flop cut off where the turn is dealt, and the exact sums that its ends need.

A *deal* is a node at which the turn is dealt, and a *leaf* is a deal that is not all-in. Arrays
over hands and either are `[hand, deal]` or `[hand, leaf]`, since the kernels put one leaf in each
SIMD lane.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from solver.betting.tree import CHANCE
from solver.engine.kernels.records import LANES
from solver.engine.lanes import as_lanes, from_lanes
from solver.engine.leaves import Leaves
from solver.engine.traverser import PerPlayer
from solver.games.game import Game, recolour
from solver.games.subgames import subgame
from solver.search.context import turn_leaves
from solver.search.kernels.all_in import count_net_wins, multiply
from solver.search.runouts import RIVERS_AFTER_A_TURN, Runouts

TURNS_BESIDE_TWO_HANDS = 45


def ordered_matmul(matrix: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """`matrix @ columns`, on one thread and in an order that no library may change."""
    lanes = as_lanes(columns)
    out = np.empty((len(lanes), len(matrix), LANES), np.float32)
    for given, result in zip(lanes, out, strict=True):
        multiply(np.ascontiguousarray(matrix), given, result)
    return from_lanes(out, columns.shape[1])


def _for_each_player(oop: np.ndarray, sign: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """OOP's matrix of hand against hand, and IP's."""
    return oop.astype(np.float32, "C"), (sign * oop.T).astype(np.float32, "C")


class Flop:
    """`full_game` is the game to the river, and `first_street` is its flop, with nodes of its own.

    With `sampled_turns`, those of the turn cards stand for all, which is enough for training data.
    """

    def __init__(self, full_game: Game, sampled_turns: slice = slice(None)) -> None:
        self.full_game, self.first_street, tree = (
            full_game,
            subgame(full_game, streets=1),
            full_game.tree,
        )
        places = tree.places_below(0, streets=1)
        self.deals = [node for node in places if tree.nodes[node].kind == CHANCE]  # in `full_game`
        self.leaves = turn_leaves(tree)
        self.is_leaf = np.isin(self.deals, self.leaves)  # [deal]
        self.pot_at_deal = np.array([tree.pot_after_call(deal) for deal in self.deals]) / tree.pot

        # Cards that a symmetry of suits turns into each other are an orbit. One stands for it.
        orbits = [
            {recolour(card, suits) for suits in full_game.symmetries} for card in full_game.deck
        ]
        distinct = [
            orbit for card, orbit in zip(full_game.deck, orbits, strict=True) if card == min(orbit)
        ]
        self.turn_cards = [min(orbit) for orbit in distinct[sampled_turns]]  # [turn]
        self.orbit_sizes = np.array([len(orbit) for orbit in distinct[sampled_turns]])
        self._turn_chances = (
            self.orbit_sizes * len(full_game.deck) / self.orbit_sizes.sum() / TURNS_BESIDE_TWO_HANDS
        )
        self._images = [
            np.array([full_game.images(p, s) for s in full_game.symmetries]) for p in range(2)
        ]
        split = len(full_game.hands[0])
        self.hand_slices = (
            slice(split),
            slice(split, None),
        )  # of each player, in a list of all hands

    def blank_turn_values(self, dtype: type) -> PerPlayer:
        """Zeros `[turn, hand, leaf]`."""
        turns, leaves = len(self.turn_cards), len(self.leaves)
        return [np.zeros((turns, len(hands), leaves), dtype) for hands in self.full_game.hands]

    @cached_property
    def runouts(self) -> Runouts:
        return Runouts(self.full_game.board, self.turn_cards, self.full_game.hands)

    @cached_property
    def live(self) -> PerPlayer:
        """`[turn, hand]` for each player: 1 where the hand does not hold the card."""
        cards = np.array(self.turn_cards)[:, None, None]
        return [(hands != cards).all(axis=2).astype(np.float32) for hands in self.full_game.hands]

    @cached_property
    def compatible(self) -> tuple[np.ndarray, np.ndarray]:
        """`[hand, opposing hand]` for each player: 1 where they share no card."""
        oop, ip = ((1 << hands.astype(np.int64)).sum(axis=1) for hands in self.full_game.hands)
        return _for_each_player(oop[:, None] & ip == 0)

    @cached_property
    def net_wins(self) -> tuple[np.ndarray, np.ndarray]:
        """The same shape: the chance of winning an all-in less that of losing it."""
        counts, strengths = np.zeros(self.compatible[0].shape, np.int32), self.runouts.strengths
        for size in set(self.orbit_sizes.tolist()):
            boards = strengths[(self.orbit_sizes == size).repeat(RIVERS_AFTER_A_TURN)]
            count_net_wins(boards.T.copy(), len(counts), size, counts)
        total = sum(counts[oop][:, ip] for oop, ip in zip(*self._images, strict=True))
        runouts = (
            len(self._images[0])
            * (TURNS_BESIDE_TWO_HANDS - 1)
            * self.orbit_sizes[0]
            / self._turn_chances[0]
        )
        return _for_each_player(total / runouts * self.compatible[0], -1)

    def deal_values(self, player: int, opposing: np.ndarray, ev: np.ndarray) -> np.ndarray:
        """Counterfactual values `[hand, deal]` in pots, from the opposing reach at every deal.

        `ev` is `[hand, leaf]` as `mean_over_turns` gives it. All-ins are worked out exactly.
        """
        values, all_in = ordered_matmul(self.compatible[player], opposing), ~self.is_leaf
        values[:, self.is_leaf] *= ev * self.pot_at_deal[self.is_leaf]
        if all_in.any():
            tree, deals = self.full_game.tree, np.compress(all_in, self.deals)
            paid = [self.full_game.payoffs.at(tree.subtree_end(deal) - 1)[player] for deal in deals]
            net_wins = ordered_matmul(self.net_wins[player], opposing[:, all_in])
            values[:, all_in] *= [payoff.tie for payoff in paid]
            values[:, all_in] += net_wins * [payoff.stake for payoff in paid]
        return values

    def mean_over_turns(
        self, player: int, turn_values: np.ndarray, turns: np.ndarray | slice = slice(None)
    ) -> np.ndarray:
        """What `[turn, hand, leaf]` on these turns adds to a mean `[hand, leaf]` over all cards."""
        chances = self._turn_chances[turns].astype(np.float32)
        total = (turn_values * chances[:, None, None]).sum(axis=0)
        # Each card stood for its orbit, so average over a hand's images. They are sorted so that
        # equal hands get equal bits.
        return total[np.sort(self._images[player], axis=0)].mean(axis=0)


class FixedLeaves(Leaves):
    """A flop's deals with values that do not follow the ranges.

    *Turn values* are `[turn, hand, leaf]` for each player: a hand's EV on that card, in the leaf's
    pots and net of half the pot, times the share of the opposing weight that the card leaves it.
    """

    def __init__(self, flop: Flop, turn_values: PerPlayer) -> None:
        self.flop, self.turn_values = flop, turn_values

    def values(
        self, player: int, opposing: np.ndarray, board: int = 0, chunk: int = 0
    ) -> np.ndarray:
        ev = self.flop.mean_over_turns(player, self.turn_values[player])
        return self.flop.deal_values(player, opposing, ev)
