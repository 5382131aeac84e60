"""The boards of a game, one for each class of run-outs that suit symmetry makes equal."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.engine.kernels.arrange import INDEX_BITS, PLAYER_SHIFT, STRENGTH_SHIFT, arrange
from solver.engine.kernels.records import BOARD, CARDS, HAND, LANES, TIE
from solver.games.game import SAME_SUITS, Game, Suits, recolour
from solver.lazy import cached_property

_BATCH = 16  # final boards that are sorted at once; more would leave the heap larger
_INDICES = np.arange(1 << INDEX_BITS)
_IN_ORDER = _INDICES, _INDICES | 1 << PLAYER_SHIFT  # the low bits of each player's sorting keys
# Within a tie, scatter the hands: neighbours that share a card would wait for each other.
_SCATTERED = tuple(_INDICES * 1237 % len(_INDICES) << INDEX_BITS | keys for keys in _IN_ORDER)


@functools.cache
def _as_array(symmetries: tuple[Suits, ...]) -> np.ndarray:
    return np.array(symmetries, np.int64)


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

        oop, ip = map(len, game.hands)
        if game.to_come:  # both are [board, player]
            self.counts = np.stack([live.sum(axis=1) for live in self._find_live()], axis=1)
            self.tiles = (self.counts + (LANES - 1)) // LANES
        else:
            self.counts = np.array([(oop, ip)])
            self.tiles = np.array([(-(-oop // LANES), -(-ip // LANES))])
        self.height = height or (-(-max(oop, ip) // LANES) + 1) * LANES

    def _find_live(self) -> Iterator[np.ndarray]:
        free = np.ones((len(self.all), CARDS), bool)
        for street in self.streets[1:]:
            free[np.array(street)[:, None], [self.all[board].dealt for board in street]] = False
        for cards in self.game.cards:
            live = free.take(cards[0], 1)
            live &= free.take(cards[1], 1)
            yield live

    @cached_property
    def live(self) -> list[np.ndarray]:
        """For each player, `[board, hand]`: whether the hand holds no dealt card."""
        return list(self._find_live())

    def _deal(self, parent: int) -> range:
        dealt, _, _, symmetries = self.all[parent]
        cards, first = [card for card in self.game.deck if card not in dealt], len(self.all)
        chance = 1 / (len(cards) - 2 * self.game.hole_cards)
        by_suit = [  # its orbit, and the symmetries that fix it
            ({suits[suit] for suits in symmetries}, tuple(s for s in symmetries if s[suit] == suit))
            for suit in range(4)
        ]
        for card in cards:
            orbit, kept = by_suit[card & 3]
            if card & 3 == min(orbit):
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
        game, last = self.game, self.streets[-1]
        records = np.zeros(len(self.all), BOARD)
        size = LANES * sum(self.tiles.ravel().tolist())
        hands, ties = np.empty(size, HAND), np.empty(size, TIE)
        held, (oop, ip) = np.concatenate(game.hands), map(len, game.hands)
        facts = self.tiles, np.array([self._facts(board) for board in self.all], np.int64)
        scratch = np.empty((2, 2, CARDS * CARDS), np.uint16)
        rest = held, oop, _as_array(game.symmetries), self.height - LANES, scratch
        if last.start:
            keys = np.concatenate((_IN_ORDER[0][:oop], _IN_ORDER[1][:ip]))[None]
            for board in range(last.start):
                arrange(records, hands, ties[:0], *facts, board, keys, *rest)
        order = np.concatenate((_SCATTERED[0][:oop], _SCATTERED[1][:ip]))
        for first in last[::_BATCH]:
            cards = [game.board + board.dealt for board in self.all[first : first + _BATCH]]
            keys = game.strengths(np.array(cards, np.uint8), held).astype(np.int64)
            keys <<= STRENGTH_SHIFT
            keys |= order
            keys.sort()
            used = arrange(records, hands, ties, *facts, first, keys, *rest)
        records["chance"] = [board.chance for board in self.all] if last.start else 1.0
        return records, hands, ties[:used].copy() if last.start else ties[:used]

    def _facts(self, board: StoredBoard) -> tuple[int, int, int]:
        """As `arrange` takes them."""
        kept = [1 << self.game.symmetries.index(suits) for suits in board.symmetries]
        return board.parent, sum([1 << card for card in board.dealt]), sum(kept)
