"""The boards of a game, one for each class of run-outs that suit symmetry makes equal."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.engine.kernels.arrange import arrange, find_ties, invert
from solver.engine.kernels.records import BOARD, CARDS, HAND, LANES, TIE
from solver.games.game import SAME_SUITS, Game, Suits, recolour

_BLOCKED = np.int64(np.iinfo(np.int32).max)  # sorts after every strength
# Within a tie, scatter the hands: neighbours that share a card would wait for each other.
_SCATTERED = np.arange(2048) * 1237 % 2048 << 11 | np.arange(2048)


class StoredBoard(NamedTuple):
    dealt: tuple[int, ...]
    parent: int
    chance: float  # of the cards that its last card stands for, given both hands
    symmetries: tuple[Suits, ...]  # those of the game that fix each dealt card


class Boards:
    """Street by street, so the children of a board are consecutive.

    Making one only counts hands, which is enough to size the tables; `arranged` does the work.
    """

    def __init__(self, game: Game, height: int | None = None) -> None:
        self.game = game
        self.all = [StoredBoard((), 0, 1.0, game.symmetries)]
        self.streets = [range(1)]
        self.children: list[range] = []
        for _ in range(game.to_come):
            self.children += [self._deal(parent) for parent in self.streets[-1]]
            self.streets.append(range(self.streets[-1].stop, len(self.all)))
        self.children += [range(0)] * len(self.streets[-1])

        free = np.ones((len(self.all), CARDS), bool)
        for street in self.streets[1:]:
            free[np.array(street)[:, None], [self.all[board].dealt for board in street]] = False
        self.live = [free.take(cards[0], 1) & free.take(cards[1], 1) for cards in game.cards]
        self.counts = np.array([live.sum(axis=1) for live in self.live]).T.copy()  # [board, player]
        self.tiles = -(-self.counts // LANES)
        self.height = height or (max(self.tiles[0].tolist()) + 1) * LANES

    def _deal(self, parent: int) -> range:
        dealt, _, _, symmetries = self.all[parent]
        cards, first = [card for card in self.game.deck if card not in dealt], len(self.all)
        chance = 1 / (len(cards) - 2 * self.game.hole_cards)
        for card in cards:
            orbit = {recolour(card, suits) for suits in symmetries}
            if card == min(orbit):
                kept = tuple(suits for suits in symmetries if recolour(card, suits) == card)
                self.all.append(StoredBoard((*dealt, card), parent, len(orbit) * chance, kept))
        return range(first, len(self.all))

    def locate(self, dealt: tuple[int, ...]) -> tuple[int, Suits]:
        """The board that stands for these cards, and the change of suits that leads to it."""
        board, suits = 0, SAME_SUITS
        for real in dealt:
            card = recolour(real, suits)
            further = min(self.all[board].symmetries, key=lambda each: recolour(card, each))
            suits = tuple(further[suit] for suit in suits)
            card = recolour(real, suits)
            board = next(b for b in self.children[board] if self.all[b].dealt[-1] == card)
        return board, suits

    def finals(self, board: int) -> tuple[slice, np.ndarray]:
        """The final boards that can follow one, and the chance of each."""
        span, chances = range(board, board + 1), np.ones(1)
        while self.children[span.start]:
            chances = np.repeat(chances, [len(self.children[each]) for each in span])
            span = range(self.children[span[0]].start, self.children[span[-1]].stop)
            chances = chances * self.arranged[0]["chance"][span.start : span.stop]
        return slice(span.start, span.stop), chances

    def hands(self, board: int, player: int) -> np.ndarray:
        """The HAND records of a board, in the order of its tables."""
        records, hands, _ = self.arranged
        first = records["hand"][board, player]
        return hands[first : first + self.counts[board, player]]

    @cached_property
    def arranged(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The BOARD, HAND and TIE records."""
        records = np.zeros(len(self.all), BOARD)
        padded = self.tiles * LANES
        records["hand"] = padded.cumsum().reshape(-1, 2) - padded
        records["count"], records["tiles"] = self.counts, self.tiles
        records["chance"] = [board.chance for board in self.all]
        hands = np.zeros(padded.sum(), HAND)
        *earlier, last = self.streets
        above = [np.zeros((1, len(each)), np.uint16) for each in self.game.hands]
        for street in earlier:
            keys = [~live[street.start : street.stop] for live in self.live]
            orders = [np.argsort(key, axis=1, kind="stable") for key in keys]
            above = self._arrange(records, hands, street, orders, above)
        cards = np.array([self.game.board + self.all[board].dealt for board in last], np.uint8)
        both = self.game.strengths(cards, np.concatenate(self.game.hands))
        split = len(self.game.hands[0])
        keys = [self._rank(both[:, :split], 0), self._rank(both[:, split:], 1)]
        self._arrange(records, hands, last, [key & 2047 for key in keys], above)
        ties = np.zeros(self.counts[last.start :].sum(), TIE)
        find_ties(records[last.start :], ties, keys[0] >> 22, keys[1] >> 22)
        return records, hands, ties[: records["ties"].sum()].copy()

    def _rank(self, strengths: np.ndarray, player: int) -> np.ndarray:
        """Each final board's hands from weakest to strongest, with a strength above an index."""
        keys = np.where(self.live[player][-len(strengths) :], strengths, _BLOCKED) << 22
        keys |= _SCATTERED[: keys.shape[1]]
        keys.sort(axis=1)
        return keys

    def _arrange(
        self,
        records: np.ndarray,
        hands: np.ndarray,
        street: range,
        orders: list[np.ndarray],
        above: list[np.ndarray],
    ) -> list[np.ndarray]:
        """Write a street's HAND records, and return where each hand's twin is on each board."""
        span, spare = slice(street.start, street.stop), self.height - LANES
        boards = self.all[span]
        parents = np.array([board.parent - boards[0].parent for board in boards])
        places = [np.empty((len(street), order.shape[1] + 1), np.uint16) for order in orders]
        for player, order in enumerate(orders):
            invert(records[span], player, order, places[player], spare)
        twins = []
        for player, order in enumerate(orders):
            twin, orbit = places[player][:, :-1].copy(), np.ones(order.shape, np.uint8)
            for symmetries in {board.symmetries for board in boards if len(board.symmetries) > 1}:
                which = np.flatnonzero([board.symmetries == symmetries for board in boards])
                images = np.array([self.game.images(player, suits) for suits in symmetries])
                twin[which] = twin[which][:, images.min(axis=0)]
                orbit[which] = len(symmetries) // (images == np.arange(order.shape[1])).sum(axis=0)
            ranged = self.game.cards[player], self.game.same[player]
            by_hand = order, twin, orbit, places[1 - player], above[player]
            arrange(records[span], hands, player, *ranged, *by_hand, parents, spare)
            twins.append(twin)
        return twins
