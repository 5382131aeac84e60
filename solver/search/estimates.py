"""The leaves' values while a search runs, kept up to date with a fraction of the work.

Valuing every turn at every leaf is nearly all that an iteration would cost, and the values move
together from one iteration to the next. So an iteration revalues one *group* of turn cards, and
extrapolates the stale ones from how that group moved. Only one card of the group is valued for
every hand. On the others each hand moves as far as its anchor, for which see `runouts`.
"""

from __future__ import annotations

import contextlib
import functools
import math
from typing import Protocol

import numpy as np

from solver.engine.kernels.records import LANES
from solver.engine.leaves import Leaves
from solver.engine.subgames import RANGE_FLOOR
from solver.engine.traverser import PerPlayer
from solver.search.flop import Flop, weighted_sum
from solver.search.kernels.leaves import mix_ranges
from solver.search.spreading import Spreader

TURN_GROUPS = 6  # and so the iterations in which every turn is valued once
# The weight of the average reach in the ranges that are valued. Where a player has stopped going,
# its range is then the one that it used to go with, and not whichever hand tries the line next.
AVERAGE_WEIGHT = 0.5
# The stale turns are on average half as old as the group that is due, so they lag half as far.
STALE_LAG = 0.5
# A hand's lead over its anchor is valued on one turn an iteration, so the other turns' leads are
# dozens of iterations old, and hands that differ only in what they block would chase them for ever.
# Blockers count alike on most turns, so the mean moves by this share of what the fresh lead gained.
LEAD_LAG = 0.7


class Valuer(Protocol):
    """Both players' hands make one list here. `solver.search.runouts` says what an anchor is."""

    rows: np.ndarray  # int16 [turn, hand]: where an answer has the hand's EV
    anchors: np.ndarray  # int16 [turn, hand]: its anchor, which may be itself; -1 if it is blocked
    correction_rows: int

    def __call__(
        self,
        ranges: np.ndarray,
        leaves: np.ndarray,
        turns: np.ndarray,
        whole: int,
        corrections: np.ndarray,
    ) -> np.ndarray:
        """The EVs `[group, turn, row, LANES]` of both players' hands, good until the next call.

        `leaves` and `turns` are places in the flop's lists. Each leaf is a lane of a group, and
        `ranges` is `[group, hand, LANES]` before the card. An EV is in that leaf's pots, net of
        half the pot. Past the first `whole` turns, only the anchors need one.

        `corrections[turn, row, leaf]` start as zeros. There a whole turn may write what the anchors
        alone do not show of the ranges, for when it is next valued from them.
        """
        ...

    def at_work(self) -> contextlib.AbstractContextManager[None]:
        """As that of `Leaves`."""
        ...


def mixed_ranges(
    flop: Flop, reach: PerPlayer, average_reach: PerPlayer, average_weight: float
) -> tuple[PerPlayer, np.ndarray]:
    """From reach `[hand, deal]`: ranges `[hand, leaf]` that sum to 1, also where nobody comes, and
    `[player, leaf]` how much does come."""
    deals = np.flatnonzero(flop.is_leaf)
    ranges = [np.empty((len(each), len(deals)), np.float32) for each in reach]
    totals = np.zeros((2, len(deals)))
    for player, start in enumerate(flop.full_game.reach):
        given = (np.ascontiguousarray(each[player], np.float32) for each in (reach, average_reach))
        mix_ranges(
            *given, average_weight, deals, RANGE_FLOOR * start, totals[player], ranges[player]
        )
    return ranges, totals


def leaf_ranges(flop: Flop, reach: PerPlayer) -> PerPlayer:
    return mixed_ranges(flop, reach, reach, 0.0)[0]


class EstimatedLeaves(Leaves):
    """Leaves that follow the ranges. See `FixedLeaves` for what turn values are.

    With one group of turns, no value is ever stale.
    """

    def __init__(
        self,
        flop: Flop,
        valuer: Valuer,
        turn_groups: int = TURN_GROUPS,
        average_weight: float = AVERAGE_WEIGHT,
    ) -> None:
        self.flop, self._valuer, self._average_weight = flop, valuer, float(average_weight)
        self._turns, self._leaves = np.arange(len(flop.turn_cards)), np.arange(len(flop.leaves))
        self.iteration = 0  # which decides the group that is due
        self.latest_turn_values = flop.blank_turn_values(np.float32)
        shape = len(self._turns), valuer.correction_rows, len(self._leaves)
        self.corrections = np.zeros(shape, np.float32)  # as the valuer has them
        self.ranges: PerPlayer = []  # [hand, leaf], as they were last valued
        self.stakes = np.zeros((2, len(flop.leaves)))  # [player, leaf]: opposing reach times pot
        self._evs: dict[int, np.ndarray] = {}  # [hand, leaf], by player
        self._spreader = Spreader(flop, valuer.rows, valuer.anchors)

        # Every group gets its share of each suit, and of high and low cards.
        by_suit = np.argsort(np.array(flop.turn_cards) & 3, kind="stable")
        self.turn_groups = count = min(turn_groups, len(by_suit))
        self._groups = [np.sort(by_suit[first::count]) for first in range(count)]
        sizes = flop.orbit_sizes
        self._group_shares = [float(sizes[turns].sum() / sizes.sum()) for turns in self._groups]
        self._pots = flop.pot_at_deal[flop.is_leaf]
        # With more than LANES leaves, revalue about two thirds each time, in whole vectors: those
        # whose stale values weigh most.
        leaves = len(flop.leaves)
        self._leaves_revalued = leaves if count == 1 else LANES * -(-2 * leaves // (3 * LANES))
        self.stake_since_valued = np.zeros((2, count, leaves))  # [player, group, leaf]

    @property
    def iterations_a_check(self) -> int:
        """About how many iterations take the time of `anchored_turn_values`."""
        every, revalued = (-(-n // LANES) for n in (len(self._leaves), self._leaves_revalued))
        return math.ceil(0.7 * self.turn_groups * every / max(revalued, 1))

    def at_work(self) -> contextlib.AbstractContextManager[None]:
        return self._valuer.at_work()

    def fresh_turn_values(self, ranges: PerPlayer) -> PerPlayer:
        """Of every turn and leaf, for both players. Nothing is kept of them."""
        values, kept = self.flop.blank_turn_values(np.float32), self.corrections.copy()
        self._value(ranges, self._leaves, self._turns, len(self._turns), values)
        self.corrections[:] = kept
        return values

    def anchored_turn_values(self, ranges: PerPlayer) -> PerPlayer:
        """The same from the anchors alone: the other hands keep their latest lead over those."""
        values = [latest.copy() for latest in self.latest_turn_values]
        self._value(ranges, self._leaves, self._turns, 0, values)
        return values

    def values(
        self, player: int, opposing: np.ndarray, board: int = 0, chunk: int = 0
    ) -> np.ndarray:
        return self.flop.deal_values(player, opposing, self._evs[player])

    def update_ranges(self, reach: PerPlayer, average_reach: PerPlayer) -> None:
        flop, (visit, group) = self.flop, divmod(self.iteration, self.turn_groups)
        self.ranges, arriving = mixed_ranges(flop, reach, average_reach, self._average_weight)
        self.stakes = arriving[::-1] * self._pots
        turns, all_sums, weights = self._groups[group], self._group_sums, self._group_weights()
        whole_first = turns[(np.arange(len(turns)) + visit) % len(turns)]
        self._value(self.ranges, self._leaves_due(), whole_first, 1, self.latest_turn_values)
        for player, sums in enumerate(all_sums):
            sums[-2], sums[-1] = sums[group], self._spreader.gained[player]
            sums[group] = weighted_sum(self.latest_turn_values[player], turns, flop.turn_chances)
            self._evs[player] = flop.symmetric(
                player, weighted_sum(sums, np.arange(len(sums)), weights)
            )
        self.iteration += 1

    @functools.cached_property
    def _group_sums(self) -> PerPlayer:
        """`[group + 2, hand, leaf]`: what each group's latest values add to the mean over the
        turns, what the newest group added before, and last the `Spreader.gained` of its whole turn.

        It is first read in an iteration, so after a resume has put those values back.
        """
        groups, chances = [*self._groups, *[self._turns[:0]] * 2], self.flop.turn_chances
        return [
            np.array([weighted_sum(values, turns, chances) for turns in groups])
            for values in self.latest_turn_values
        ]

    def _group_weights(self) -> np.ndarray:
        """Those of `_group_sums` in this iteration's estimate of the mean."""
        weights, group = np.zeros(self.turn_groups + 2, "f4"), self.iteration % self.turn_groups
        weights[-1] = LEAD_LAG
        if self.iteration < self.turn_groups:  # those that have been valued stand for the rest
            weights[: group + 1] = 1 / sum(self._group_shares[: group + 1])
        else:
            extrapolation = (1 / self._group_shares[group] - 1) * STALE_LAG
            weights[:-2], weights[group], weights[-2] = 1, 1 + extrapolation, -extrapolation
        return weights

    def _leaves_due(self) -> np.ndarray:
        if self.iteration < self.turn_groups or self._leaves_revalued >= len(self._leaves):
            return self._leaves
        stakes = self.stake_since_valued[:, self.iteration % self.turn_groups]
        stakes += self.stakes
        leaves = np.sort(np.argsort(-stakes.sum(axis=0), kind="stable")[: self._leaves_revalued])
        stakes[:, leaves] = 0
        return leaves

    def _value(
        self, ranges: PerPlayer, leaves: np.ndarray, turns: np.ndarray, whole: int, out: PerPlayer
    ) -> None:
        """Bring `out` up to date at these leaves and turns, of which the first few are `whole`."""
        lanes = self._spreader.in_lanes(ranges, leaves)
        evs = self._valuer(lanes, leaves, turns, whole, self.corrections)
        for player, values in enumerate(out):
            self._spreader.spread(player, leaves, turns, whole, evs, values)
