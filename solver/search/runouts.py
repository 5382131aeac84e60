"""How two ranges rank on the turns and rivers that can follow a flop.

Rivers of one rank that complete no flush differ only in which hands they block, so they are one
*class*, in which each hand counts by the share of those cards that it leaves. That halves the work
of describing a hand, and it touches only the network's inputs.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from solver.engine.kernels.records import CARDS, LANES
from solver.engine.layout import aligned_zeros
from solver.poker.evaluator import strengths
from solver.search.kernels.features import (
    CLASS,
    FEATURES,
    PLACED,
    RANKED,
    SEAT,
    TurnArrays,
    Work,
    index_classes,
)
from solver.search.kernels.network import ABREAST

RIVERS_AFTER_A_TURN = 48


class Runouts:
    """`hands` is `[hand, 2]` for each player, the higher card first. Both make one list here."""

    def __init__(
        self, flop: Sequence[int], cards: Sequence[int], hands: Sequence[np.ndarray]
    ) -> None:
        self.starts = np.cumsum([0, *map(len, hands)])
        self._hands = np.concatenate(hands)
        boards = np.array([(*flop, card) for card in cards], np.uint8)
        deck, suits = np.arange(CARDS), np.arange(CARDS) & 3
        flushing = (boards[:, :, None] & 3 == suits).sum(axis=1) >= 2
        # A card's class: its rank, unless its suit could make a flush. Dealt cards sort last.
        kinds = np.where(flushing, 13 + deck, deck >> 2)
        np.put_along_axis(kinds, boards, 1000, axis=1)
        rivers = kinds.argsort(axis=1, kind="stable")[:, :RIVERS_AFTER_A_TURN]
        self._starts_class = np.diff(np.take_along_axis(kinds, rivers, 1), prepend=-1) > 0
        finals = np.column_stack([boards.repeat(RIVERS_AFTER_A_TURN, axis=0), rivers.ravel()])
        self.strengths = strengths(finals, self._hands)  # [turn * river, hand]; -1 if blocked
        self.arrays = self._arrange(strengths(boards, self._hands))

    def _arrange(self, on_turn: np.ndarray) -> TurnArrays:
        """`on_turn` is the strengths `[turn, hand]` before the river."""
        firsts = np.flatnonzero(self._starts_class)
        sizes = np.diff(firsts, append=len(self.strengths))
        strength, shares = (
            self.strengths[firsts],
            np.zeros((len(firsts), len(self._hands)), np.float32),
        )
        for member in range(4):
            which = np.flatnonzero(sizes > member)
            rows = self.strengths[firsts[which] + member]
            strength[which] = np.maximum(strength[which], rows)
            shares[which] += rows >= 0
        shares /= sizes[:, None]

        # Each turn's classes follow one for its board as it is.
        before = np.cumsum([0, *self._starts_class.sum(axis=1)])
        strength = np.insert(strength, before[:-1], on_turn, axis=0)
        shares = np.insert(shares, before[:-1], on_turn >= 0, axis=0)
        classes = np.zeros(len(shares), CLASS)
        classes["chance"] = np.insert(sizes / (RIVERS_AFTER_A_TURN - 2), before[:-1], 0)
        keys = strength.astype(np.int64) << 12 | np.arange(
            len(self._hands)
        )  # sorts by strength, then hand
        for player in range(2):
            keys[:, self.starts[player] : self.starts[player + 1]].sort(axis=1)
        arrays = TurnArrays(
            self.starts,
            self._seats(),
            before + np.arange(len(before)),
            classes,
            np.empty(keys.shape, RANKED),
            np.empty(keys.shape, PLACED),
            np.empty((keys.size, 2), np.uint16),
        )
        index_classes(arrays, keys, shares)
        return arrays._replace(ends=arrays.ends[: classes["runs"].sum()].copy())

    def _seats(self) -> np.ndarray:
        count, split = len(self._hands), self.starts[1]
        seats = np.empty(count, SEAT)
        seats["first"], seats["second"] = self._hands.T
        codes = self._hands.astype(np.intp) @ (CARDS, 1)
        for own, other in (slice(split), slice(split, None)), (slice(split, None), slice(split)):
            places = np.full(CARDS * CARDS, count)
            places[codes[other]] = np.arange(count)[other]
            seats["same"][own] = places[codes[own]]
        return seats

    def scratch(self) -> Work:
        """Scratch for one thread."""
        count, turns = len(self._hands), self.arrays.turns
        classes = int(np.diff(turns).max())
        runs = int(np.add.reduceat(self.arrays.classes["runs"], turns[:-1]).max())
        rows = (
            *(count + 1, count, (count + ABREAST) * FEATURES),
            *(2 * classes * count, 2 * classes * (CARDS + 1), 2 * runs, classes),
        )
        return Work(*(aligned_zeros((size, LANES), np.float32) for size in rows))
