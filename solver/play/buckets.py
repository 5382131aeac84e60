"""Card abstraction for when time is short: hands that fare alike share a *bucket*.

A bucket is played by one real hand, which is given the weight of all. So the engine solves an
ordinary game with fewer hands. Arrays here are `[combo]`, over all 1,326.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.games.payoffs import ratio
from solver.poker.cards import CARDS, COMBO_COUNT, COMBOS
from solver.poker.evaluator import unchecked_strengths

_EVENLY = 0.15  # of the resolution, the share that goes to all hands and not to the likely ones
_SUIT_SCALE = 0.01  # hands that fare the same are split by suit last, which mends card removal
_BUCKETS_A_RUNOUT = 2  # for each card that may come, on a flop
_RUNOUT_STEPS = (17, 6, 23, 11)  # from a turn to its river in the deck: across ranks and suits
_ORDERS = [np.random.default_rng(player).random(COMBO_COUNT) for player in range(2)]


class Buckets(NamedTuple):
    combos: np.ndarray  # [bucket]: the hand that plays it, in rising order
    of: np.ndarray  # [combo]: its bucket, or their number for a hand that is in none

    @classmethod
    def each_alone(cls, held: np.ndarray) -> Buckets:
        return cls(np.flatnonzero(held), np.where(held, held.cumsum() - 1, held.sum()))

    @property
    def exact(self) -> bool:
        return len(self.combos) == np.count_nonzero(self.of < len(self.combos))

    def summed(self, weights: np.ndarray) -> np.ndarray:
        return np.bincount(self.of, weights, len(self.combos) + 1)[:-1]

    def mean(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return ratio(self.summed(values * weights), self.summed(weights))

    def spread(self, by_bucket: np.ndarray) -> np.ndarray:
        """`[..., bucket]` as `[..., combo]`, with 0 for a hand that is in none."""
        nothing = np.zeros((*by_bucket.shape[:-1], 1))
        return np.concatenate([by_bucket, nothing], axis=-1)[..., self.of]


def bucketed(board: tuple[int, ...], weights: np.ndarray, most: int) -> list[Buckets]:
    """At most so many for each range of `weights[player, combo]`, on a flop or a turn."""
    held = weights > 0
    buckets = [Buckets.each_alone(each) for each in held]
    if (crowded := np.flatnonzero(held.sum(axis=1) > most)).size:
        boards = _final_boards(board, 1 + most // (_BUCKETS_A_RUNOUT * CARDS))
        final, now = (_Ranking(each) for each in (boards, np.array([board], np.uint8)))
        for player in crowded:
            features = _features(board, final, now, weights[1 - player])
            buckets[player] = _clustered(features, weights[player], most, _ORDERS[player])
    return buckets


def _final_boards(board: tuple[int, ...], rounds: int) -> np.ndarray:
    """Every river of a turn. After a flop, each round deals every card once on each street."""
    deck = np.setdiff1d(np.arange(CARDS), board)
    dealt = deck[:, None]
    if len(board) == 3:
        pairs = [np.column_stack([deck, np.roll(deck, step)]) for step in _RUNOUT_STEPS[:rounds]]
        dealt = np.concatenate(pairs)
    return np.column_stack([np.tile(board, (len(dealt), 1)), dealt]).astype(np.uint8)


class _Ranking:
    """All hands on some boards, in classes of equal strength."""

    def __init__(self, boards: np.ndarray) -> None:
        strengths = unchecked_strengths(boards, COMBOS)
        self.live = strengths >= 0
        order = strengths.argsort(axis=1)
        ranked = np.take_along_axis(strengths, order, axis=1)
        classes = np.cumsum(np.diff(ranked, axis=1, prepend=ranked[:, :1]) > 0, axis=1)
        self._shape = len(boards), int(classes.max()) + 1
        self._classes = np.empty(classes.shape, np.intp)
        np.put_along_axis(self._classes, order, classes, axis=1)
        self._classes += np.arange(len(boards))[:, None] * self._shape[1]

    def equity(self, opposing: np.ndarray) -> np.ndarray:
        """`[board, combo]`, without card removal between the two hands; 0 for a blocked hand."""
        weights = (opposing * self.live).ravel()
        tied = np.bincount(self._classes.ravel(), weights, np.prod(self._shape)).reshape(
            self._shape
        )
        beaten = ratio(tied.cumsum(axis=1) - tied / 2, tied.sum(axis=1, keepdims=True))
        return beaten.astype(np.float32).take(self._classes)


def _features(
    board: tuple[int, ...], final: _Ranking, now: _Ranking, opposing: np.ndarray
) -> np.ndarray:
    """`[feature, combo]`. High powers of equity tell draws from made hands, and the nuts apart."""
    powers, present = [final.equity(opposing)], now.equity(opposing)[0]
    for _ in range(3):
        powers.append(np.where(powers[-1] > 1e-6, np.square(np.square(powers[-1])), 0))
    means = np.sum(powers, axis=1) / np.maximum(final.live.sum(axis=0), 1)
    # Hands of the same ranks are equal unless a suit can make a flush, so they pool their boards.
    ranks, suits = np.divmod(COMBOS.T.astype(np.intp), 4)
    on_board = np.bincount(np.array(board) & 3, minlength=4)[suits]
    flushing = on_board + (suits[0] == suits[1]) + (5 - len(board)) >= 4
    kinds = (5 * ranks + np.where(flushing, suits, 4)).T @ (65, 1)
    live = now.live[0]
    pooled = [ratio(np.bincount(kinds, each), np.bincount(kinds, live))[kinds] for each in means]
    return np.array([*pooled, present / 2, present**8 / 2, *(_SUIT_SCALE * suits)])


def _clustered(features: np.ndarray, weights: np.ndarray, most: int, order: np.ndarray) -> Buckets:
    """Split the buckets that vary most, each at the mean of the feature in which it does."""
    held = np.flatnonzero(weights)
    features, shares = features[:, held], weights[held] / weights.sum()
    attention = (1 - _EVENLY) * shares + _EVENLY / len(held)
    of, count, hands = np.zeros(len(held), np.intp), 1, np.arange(len(held))

    def centred(by: np.ndarray) -> np.ndarray:
        means = np.array([np.bincount(of, by * each) for each in features]) / np.bincount(of, by)
        return features - means[:, of]

    while count < most:
        offsets = centred(attention)
        spreads = np.array([np.bincount(of, each) for each in attention * offsets**2])
        widest, spread = spreads.argmax(axis=0), spreads.max(axis=0)
        chosen = np.argsort(-spread, kind="stable")[: min(count // 2 + 1, most - count)]
        if not len(chosen := chosen[spread[chosen] > 1e-20]):
            break
        new = np.arange(count)
        new[chosen] = count + np.arange(len(chosen))
        of, count = np.where(offsets[widest[of], hands] > 0, new[of], of), count + len(chosen)

    # Chance decides between equals, lest all the hands that play buckets hold the same suits.
    distance = (centred(shares)[:-2] ** 2).sum(axis=0) + 1e-4 * order[held]
    ranked = np.lexsort((distance, of))
    playing = held[ranked[np.searchsorted(of[ranked], np.arange(count))]]
    places = np.full(COMBO_COUNT, count)
    places[held] = playing.argsort().argsort()[of]
    return Buckets(np.sort(playing), places)
