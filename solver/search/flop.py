"""A flop cut off where the turn is dealt, and the exact sums that its ends need.

A *deal* is a node at which the turn is dealt, and a *leaf* is a deal that is not all-in. Arrays
over hands and either are `[hand, deal]` or `[hand, leaf]`.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from solver.betting.tree import CHANCE
from solver.engine.kernels.records import CARDS
from solver.engine.leaves import Leaves
from solver.engine.traverser import PerPlayer
from solver.games.game import Game, recolour
from solver.games.subgames import subgame
from solver.search.context import turn_leaves
from solver.search.kernels.leaves import Matchup, face, mean_of_images, price_deals, sum_rows
from solver.search.pairs import PairTable, net_win_counts, share_no_card
from solver.search.runouts import Runouts

TURNS_BESIDE_TWO_HANDS = 45
# Hands in both ranges. With fewer, blockers count for more, and bundles add to the flop loss.
_FEWEST_BUNDLED = 240


class Flop:
    """`full_game` is the game to the river, and `first_street` is its flop, with nodes of its own.

    With `sampled_turns`, those of the turn cards stand for all. That is cheap, but the players
    know which they are.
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
        self._all_ins = np.flatnonzero(~self.is_leaf)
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
        self.turn_chances = (
            self.orbit_sizes * len(full_game.deck) / self.orbit_sizes.sum() / TURNS_BESIDE_TWO_HANDS
        ).astype(np.float32)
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
        board, hands = self.full_game.board, self.full_game.hands
        return Runouts(board, self.turn_cards, hands, sum(map(len, hands)) >= _FEWEST_BUNDLED)

    def lone_anchors(self) -> np.ndarray:
        """`Valuer.anchors` where every hand is its own."""
        (high, low), cards = np.concatenate(self.full_game.hands).T, np.c_[self.turn_cards]
        return np.where((high == cards) | (low == cards), -1, np.arange(len(high), dtype=np.int16))

    @cached_property
    def matchups(self) -> list[Matchup]:
        """For each player."""
        found = []
        for own, opposing in self.full_game.hands, self.full_game.hands[::-1]:
            places, (high, low) = np.full((CARDS, CARDS), -1), opposing.T
            places[high, low] = places[low, high] = np.arange(len(opposing))
            found.append(Matchup(np.array(own, order="C"), np.array(opposing, order="C"), places))
        return found

    def facing(self, player: int, opposing: np.ndarray) -> np.ndarray:
        """`[hand, column]`: the weight of `opposing[hand, column]` that shares no card with it."""
        matchup, columns = self.matchups[player], opposing.shape[1]
        out = np.empty((len(matchup.own), columns), np.float32)
        given = np.ascontiguousarray(opposing, np.float32)
        face(matchup, given, np.zeros((CARDS + 1, columns)), out)
        return out

    @cached_property
    def _compatible(self) -> PairTable:
        return PairTable(share_no_card(self.full_game), 1)

    @cached_property
    def _net_wins(self) -> PairTable:
        game, sizes = self.full_game, self.orbit_sizes
        counts = net_win_counts(game, self.turn_cards, sizes)
        total = sum(counts[oop][:, ip] for oop, ip in zip(*self._images, strict=True))
        first_chance = sizes[0] * len(game.deck) / sizes.sum() / TURNS_BESIDE_TWO_HANDS
        run_outs = len(game.symmetries) * (TURNS_BESIDE_TWO_HANDS - 1) * sizes[0] / first_chance
        return PairTable(total / run_outs * share_no_card(game), -1)

    def prepare_all_ins(self) -> None:
        """Do now what the first `deal_values` would."""
        if len(self._all_ins):
            self._net_wins  # noqa: B018

    def net_wins(self, player: int, opposing: np.ndarray) -> np.ndarray:
        """As `facing`, with each opposing hand times the chance of beating it all-in, less that of
        losing to it."""
        return self._net_wins.against(player, opposing).T

    @cached_property
    def _prices(self) -> tuple[np.ndarray, np.ndarray]:
        """The `places` of `price_deals`, and its `prices` for each player."""
        game, prices = self.full_game, np.zeros((2, len(self.deals), 2))
        prices[..., 0] = self.pot_at_deal
        for place in self._all_ins:
            payoffs = game.payoffs.at(game.tree.subtree_end(self.deals[place]) - 1)
            prices[:, place] = [(payoff.tie, payoff.stake) for payoff in payoffs]
        return np.where(self.is_leaf, self.is_leaf.cumsum() - 1, -(~self.is_leaf).cumsum()), prices

    def deal_values(
        self, player: int, opposing: np.ndarray, ev: np.ndarray, as_saved: bool = False
    ) -> np.ndarray:
        """Counterfactual values `[hand, deal]` in pots, from the opposing reach at every deal.

        `ev` is `[hand, leaf]`, a mean over the turns. All-ins are worked out exactly. A re-solve
        magnifies rounding, so what a turn is solved from is summed `as_saved`: pair by pair, which
        is slower, and which keeps the turns of every save as they were.
        """
        if as_saved:
            values = self._compatible.against(player, opposing).T.copy()
        else:
            values = self.facing(player, opposing)
        (places, prices), net_wins = self._prices, ev[:0]
        if len(self._all_ins):
            net_wins = self._net_wins.against(player, opposing.take(self._all_ins, axis=1)).copy()
        price_deals(ev, net_wins, places, prices[player], values)
        return values

    def symmetric(self, player: int, summed: np.ndarray) -> np.ndarray:
        """A sum `[hand, leaf]` over `turn_cards` as one over the whole deck.

        Each card stood for its orbit, so this is a mean over each hand's images.
        """
        if len(images := self._sorted_images[player]) == 1:
            return summed
        mean_of_images(summed, images, out := np.empty_like(summed))
        return out

    @cached_property
    def _sorted_images(self) -> PerPlayer:
        """So that equal hands get equal bits."""
        return [np.sort(images, axis=0) for images in self._images]


def weighted_sum(arrays: np.ndarray, picked: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Of `arrays[picked]`, on one thread and in an order that no library may change."""
    out = np.empty(arrays.shape[1:], np.float32)
    sum_rows(arrays.reshape(len(arrays), -1), picked, weights, out.reshape(-1))
    return out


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
        return self.flop.deal_values(player, opposing, self.mean_over_turns(player))

    def mean_over_turns(self, player: int) -> np.ndarray:
        """`[hand, leaf]`."""
        flop, values = self.flop, np.ascontiguousarray(self.turn_values[player], np.float32)
        summed = weighted_sum(values, np.arange(len(values)), flop.turn_chances)
        return flop.symmetric(player, summed)
