"""How two ranges rank on the turns and rivers that can follow a flop.

Rivers of one rank that complete no flush differ only in which hands they block, so they are one
*class*, in which each hand counts by the share of those cards that it leaves. That halves the work
of describing a hand, and it touches only the network's inputs.

A player's hands that are equally strong on every river of a turn are a *bundle*, such as all the
ace-king that can make no flush. They differ only in what they block. One of them is the bundle's
*anchor*, which stands for the rest where they are not described.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from solver.engine.kernels.records import CARDS, LANES
from solver.engine.layout import aligned_zeros
from solver.search.kernels.bundles import HAND_BITS, index_classes, rank_bundles
from solver.search.kernels.features import (
    CLASS,
    FEATURES,
    PLACED,
    RANKED,
    SEAT,
    SIDE,
    TurnArrays,
    Work,
)
from solver.search.kernels.layers import ABREAST

_RIVERS = 46  # that a hand can see
_DECK = np.arange(CARDS)
_SUITS, _RANKS = _DECK & 3, _DECK >> 2


def _classes(of_suit: np.ndarray, live: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`TurnArrays.turns`, and the CLASS records without their runs.

    The arguments are `[turn, card]`: the board's cards of its suit, and whether it is in the deck.
    """
    kinds = 1 + np.where(of_suit >= 2, 13 + _DECK, _RANKS)  # 0 is the board as it is
    members = live[:, None] & (kinds[:, None] == np.arange(14 + CARDS)[:, None])
    present = members.any(axis=2)
    present[:, 0] = True
    classes, members = np.zeros(present.sum(), CLASS), members[present]
    classes["rivers"] = members @ (1 << 16 * _SUITS + _RANKS)
    classes["cards"] = members.sum(axis=1)
    classes["chance"] = classes["cards"] / _RIVERS
    return np.cumsum([0, *present.sum(axis=1)]), classes


def _bundle_keys(hands: np.ndarray, of_suit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`[turn, hand]`: a number for its bundle, and one under 16 for its place there.

    The first is the anchor, whose suits vary from turn to turn so that its blockers average out.
    Neighbours share no card, or a sweep would wait for one sum by card after another.
    """
    high, low = hands.T.astype(np.intp)
    suited, turns = (high ^ low) & 3 == 0, np.arange(len(of_suit))[:, None]
    first, second = (
        np.where(of_suit[:, card] + suited >= 3, 13 + card, card >> 2) for card in (high, low)
    )
    places = (high - low + turns // 4 + (low >> 2)) % 4 * 4 + (high + turns + (high >> 2)) % 4
    return np.maximum(first, second) * (13 + CARDS) + np.minimum(first, second), places


class Runouts:
    """`hands` is `[hand, 2]` for each player, the higher card first. Both make one list here.

    Each turn orders that list anew: each player's anchors and then its other hands, and last those
    that hold the card. Unless they are `bundled`, every hand is an anchor.
    """

    rows: np.ndarray  # [turn, hand]: its place in that order
    anchors: np.ndarray  # [turn, hand]: the hand that is its anchor, or -1 if it holds the card

    def __init__(
        self, flop: Sequence[int], cards: Sequence[int], hands: Sequence[np.ndarray], bundled: bool
    ) -> None:
        boards = np.array([(*flop, card) for card in cards])
        of_suit = (boards[:, :, None] & 3 == _SUITS).sum(axis=1)
        live = (boards[:, :, None] != _DECK).all(axis=1)
        spans, seats = self._seated(hands, of_suit, live, bundled)
        turns, classes = _classes(of_suit, live)
        bundles = (spans[..., 1] - spans[..., 0]).sum(axis=1).max()
        keys, shape = np.full((len(classes), bundles), 2**62), (len(classes), seats.shape[1])
        orders = np.empty(shape, RANKED), np.empty(keys.shape, RANKED), np.empty(shape, PLACED)
        ends = np.empty((keys.size + len(keys), 2), np.uint16)
        arrays = TurnArrays(spans, seats, turns, classes, *orders, ends)
        rank_bundles(arrays, boards, keys)
        keys.sort()
        index_classes(arrays, keys)
        self.arrays = arrays._replace(ends=ends[: classes["runs"].sum()].copy())

    def _seated(
        self, ranges: Sequence[np.ndarray], of_suit: np.ndarray, live: np.ndarray, bundled: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """`TurnArrays.spans` and `seats`."""
        hands = np.concatenate(ranges)
        count, turns = len(hands), np.arange(len(live))[:, None]
        numbers, players = np.arange(count), np.arange(count) >= len(ranges[0])
        bundles, places = _bundle_keys(hands, of_suit) if bundled else (numbers, 0)
        sections = np.where(live[:, hands[:, 0]] & live[:, hands[:, 1]], players, 2)
        keys = np.sort(((sections << 13 | bundles) << 4 | places) << HAND_BITS | numbers)
        by_bundle, bundles = keys & (1 << HAND_BITS) - 1, keys >> HAND_BITS + 4
        leads = np.diff(bundles, prepend=-1) > 0
        anchors = by_bundle[turns, np.maximum.accumulate(leads * numbers, axis=1)]
        parts = 2 * (bundles >> 13) + ~leads  # OOP's anchors, its others, and so on
        picked = np.argsort(parts.astype(np.uint8), kind="stable")
        order, anchors = by_bundle[turns, picked], anchors[turns, picked]
        self.rows, self.anchors = np.empty((2, *order.shape), np.int16)
        self.rows[turns, order], self.anchors[turns, order] = numbers, anchors
        self.anchors[sections == 2] = -1
        bounds = (parts[:, None] < np.arange(5)[:, None]).sum(axis=2)

        codes = hands.astype(np.intp) @ (CARDS, 1) + CARDS**2 * players
        by_code = np.full(2 * CARDS**2, count)
        by_code[codes] = numbers
        same = by_code[(codes + CARDS**2) % len(by_code)][order]
        seats = np.zeros(order.shape, SEAT)
        seats["hand"], seats["first"], seats["second"] = order, hands[order, 0], hands[order, 1]
        seats["same"] = np.where(same < count, self.rows[turns, same % count], count)
        seats["anchor"] = self.rows[turns, anchors]
        # The other hands are in the order of their anchors, so each anchor has a run of them.
        others = np.array([np.bincount(row, minlength=count) for row in seats["anchor"]]) - 1
        ends = np.maximum(others, 0).cumsum(axis=1) + bounds[:, 1:2]
        ends += (numbers >= bounds[:, 2:3]) * (bounds[:, 3:4] - bounds[:, 2:3])
        seats["others"], seats["end"] = ends - np.maximum(others, 0), ends
        return np.ascontiguousarray(bounds[:, [[0, 1, 2], [2, 3, 4]]]), seats

    def scratch(self) -> Work:
        """Scratch for one thread."""
        count, turns = self.rows.shape[1], self.arrays.turns
        classes = int(np.diff(turns).max())
        runs = int(np.add.reduceat(self.arrays.classes["runs"], turns[:-1], dtype=int).max())
        rows = (
            *(count + 1, count, count, (count + ABREAST) * FEATURES),
            *(2 * classes * count, 2 * classes * SIDE, 2 * runs + 2, classes),
        )
        return Work(*(aligned_zeros((size, LANES), np.float32) for size in rows))
