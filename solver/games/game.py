"""A game as data for the traversal: a betting tree, who may hold what, and who wins."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from solver.betting.tree import Tree
from solver.games.overlap import ROUNDING, compatible
from solver.games.payoffs import Payoffs, Utility
from solver.lazy import cached_property
from solver.poker.cards import CARDS, COMBOS, blocked_by, combo_indices

Suits = tuple[int, ...]  # a permutation: suit s becomes suits[s]
SAME_SUITS: Suits = (0, 1, 2, 3)
ALL_SUITS: tuple[Suits, ...] = tuple(itertools.permutations(SAME_SUITS))
_NOBODY = np.zeros(1)


def recolour(card: int, suits: Suits) -> int:
    return card & ~3 | suits[card & 3]


@dataclass(frozen=True, eq=False)
class NodeLock:
    node: int
    dealt: tuple[int, ...]  # the cards dealt on the way to the node
    hands: np.ndarray  # bool [hand] of the player to act
    strategy: np.ndarray  # [action], or [action, locked hand]


@dataclass(frozen=True, eq=False)
class Game:
    """Hands are pairs of cards, the higher first. Arrays over hands are in *range order*."""

    tree: Tree
    board: tuple[int, ...]
    deck: tuple[int, ...]  # cards that may still be dealt
    to_come: int  # how many will be
    hands: tuple[np.ndarray, np.ndarray]  # uint8 [hand, 2]
    weights: tuple[np.ndarray, np.ndarray]  # [hand]
    strengths: Callable[[np.ndarray, np.ndarray], np.ndarray]  # as `unchecked_strengths`
    hole_cards: int = 2  # with 1, a hand's second card only marks it and is not in the deck
    rake_rate: float = 0.0
    rake_cap: float = math.inf
    utility: Utility | None = None  # without one, the players play for chips
    locks: tuple[NodeLock, ...] = ()
    symmetries: tuple[Suits, ...] = (SAME_SUITS,)  # a group that leaves all of the above as it is

    @cached_property
    def payoffs(self) -> Payoffs:
        return Payoffs(self.tree, self.rake_rate, self.rake_cap, self.utility)

    @cached_property
    def reach(self) -> tuple[np.ndarray, ...]:
        """The weights, summing to 1."""
        return tuple([weights / (np.add.reduce(weights) or 1) for weights in self.weights])

    @cached_property
    def cards(self) -> tuple[np.ndarray, ...]:
        """The hands as `[2, hand]`, in the type that NumPy indexes fastest with."""
        return tuple(hands.T.astype(np.intp, "C") for hands in self.hands)

    @cached_property
    def _places(self) -> tuple[np.ndarray, ...]:
        """By a hand's two cards: its index in each range, or that range's length."""
        places = tuple(np.full((CARDS, CARDS), len(hands)) for hands in self.hands)
        for place, cards in zip(places, self.cards, strict=True):
            place[cards[0], cards[1]] = np.arange(cards.shape[1])
        return places

    @cached_property
    def same(self) -> tuple[np.ndarray, ...]:
        """Each hand's index in the opposing range, or that range's length."""
        oop, ip = self.cards
        return self._places[1][oop[0], oop[1]], self._places[0][ip[0], ip[1]]

    def images(self, player: int, suits: Suits) -> np.ndarray:
        """The index of the hand that each hand becomes, or the range's length."""
        return self.places(player, self.hands[player], suits)

    def places(self, player: int, hands: np.ndarray, suits: Suits) -> np.ndarray:
        """The same for any hands `[hand, 2]`."""
        moved = np.array([recolour(card, suits) for card in range(CARDS)])[hands]
        return self._places[player][moved.max(axis=1), moved.min(axis=1)]

    def live(self, player: int, dealt: tuple[int, ...]) -> np.ndarray:
        """Which hands hold none of the cards."""
        free = np.ones(CARDS, bool)
        free[list(dealt)] = False
        return free[self.hands[player][:, 0]] & free[self.hands[player][:, 1]]

    def without_symmetry(self) -> Game:
        return replace(self, symmetries=(SAME_SUITS,))

    def with_every_hand(self, player: int) -> Game:
        """Without locks, and with every hand that the board leaves in the player's list."""
        hands, weights = list(self.hands), list(self.weights)
        hands[player] = COMBOS[~blocked_by(self.board)]
        weights[player] = self.among_every_hand(player, weights[player])
        return replace(self, hands=(hands[0], hands[1]), weights=(weights[0], weights[1]), locks=())

    def among_every_hand(self, player: int, numbers: np.ndarray) -> np.ndarray:
        """`[hand, ...]` for that longer list, with zeros for the hands that it adds."""
        spread = np.zeros((len(COMBOS), *numbers.shape[1:]))
        spread[combo_indices(self.hands[player])] = numbers
        return spread[~blocked_by(self.board)]

    def facing(self, player: int, opposing: np.ndarray) -> np.ndarray:
        """For each hand, the sum of `opposing` over the hands that share no card with it."""
        cards, theirs, total = self.cards[player], self.cards[1 - player], opposing.sum()
        by_card = np.bincount(theirs[0], opposing, CARDS) + np.bincount(theirs[1], opposing, CARDS)
        same = np.concatenate([opposing, _NOBODY])[self.same[player]]
        left = total - by_card[cards[0]] - by_card[cards[1]] + same
        return np.where(left > ROUNDING * total, left, 0)

    @cached_property
    def deals(self) -> float:
        """The chance that hands drawn from the two ranges share no card."""
        return compatible(*self.hands, *self.reach, np.zeros((CARDS + 1, CARDS)))
