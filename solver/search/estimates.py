"""The leaves' values while a search runs, kept up to date with a fraction of the work.

Valuing every turn at every leaf is nearly all that an iteration would cost, and the values move
together from one iteration to the next. So an iteration revalues one *group* of turn cards, which
stands for all: see `sampling`. At most one card of the group is valued for every hand. On the
others each hand moves as far as its anchor, for which see `runouts`.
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
from solver.search.sampling import SampledMean
from solver.search.spreading import Spreader

TURN_GROUPS = 6  # and so the iterations in which every turn is valued once
# The weight of the average reach in the ranges that are valued. Where a player has stopped going,
# its range is then the one that it used to go with, and not whichever hand tries the line next.
AVERAGE_WEIGHT = 0.5
ANCHORS_ONLY = 24  # the first iterations, in which blockers are the least of a strategy's faults
_RAREST = 0.1  # of its starting share: a hand that has less of a range is hardly rarer
_LEFT_BY_A_TURN = 45 / 47  # of the opposing range, on average


class Valuer(Protocol):
    """Both players' hands make one list here. `solver.search.runouts` says what an anchor is."""

    rows: np.ndarray  # int16 [turn, hand]: where an answer has the hand's EV
    anchors: np.ndarray  # int16 [turn, hand]: its anchor, which may be itself; -1 if it is blocked
    correction_rows: int
    rarity_bonus: np.ndarray  # [leaf]: the pots that are added to an EV for each unit of `rarity`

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


def rarity(ranges: np.ndarray, start: np.ndarray) -> np.ndarray:
    """`[hand, leaf]`: how much less of each range a hand is than it was of the `start[hand]`.

    It is a logarithm, with a mean of 0 over the range. A search sends a hand where the network
    overrates it and keeps it from where the network underrates it, so rarity predicts that error.
    """
    start = start.astype(np.float32)[:, None]
    logs = np.divide(ranges, start, out=np.ones_like(ranges), where=start > 0)
    logs = np.log(logs + _RAREST)
    return np.einsum("hl,hl->l", logs, ranges) - logs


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
        self._sample = np.sort(by_suit[:: TURN_GROUPS - 1])  # has its share of every group
        sizes = flop.orbit_sizes
        shares = np.array([sizes[turns].sum() for turns in self._groups]) / sizes.sum()
        self.means = [SampledMean(shares, each.shape[1:]) for each in self.latest_turn_values]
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
        return self._with_bonus(ranges, values)

    def anchored_turn_values(self, ranges: PerPlayer, sampled: bool = False) -> PerPlayer:
        """The same from the anchors alone: the other hands keep their latest lead over those.

        If `sampled`, only some turns of every age are valued, and the rest move as far as those
        did. Every turn must then have been valued before.
        """
        values = [latest.copy() for latest in self.latest_turn_values]
        turns = self._sample if sampled else self._turns
        self._value(ranges, self._leaves, turns, 0, values)
        for player, own in enumerate(values if sampled else ()):
            moved = (own[turns] - self.latest_turn_values[player][turns]).sum(axis=0)
            live = self._live(player)
            moved /= np.maximum(live[turns].sum(axis=0), 1)
            live[turns] = False
            own += live * self.flop.symmetric(player, moved)
        return self._with_bonus(ranges, values)

    def values(
        self, player: int, opposing: np.ndarray, board: int = 0, chunk: int = 0
    ) -> np.ndarray:
        return self.flop.deal_values(player, opposing, self._evs[player])

    def update_ranges(self, reach: PerPlayer, average_reach: PerPlayer) -> None:
        flop, (visit, group) = self.flop, divmod(self.iteration, self.turn_groups)
        self.ranges, arriving = mixed_ranges(flop, reach, average_reach, self._average_weight)
        self.stakes = arriving[::-1] * self._pots
        turns, due, means = self._groups[group], self._leaves_due(), self._means_in_step
        whole_first = turns[(np.arange(len(turns)) + visit) % len(turns)]
        whole = int(self.iteration >= ANCHORS_ONLY)
        self._value(self.ranges, due, whole_first, whole, self.latest_turn_values)
        for player, mean in enumerate(means):
            fresh = weighted_sum(self.latest_turn_values[player], turns, flop.turn_chances)
            evs = mean.update(self.iteration, fresh, self._spreader.gained[player])
            self._evs[player] = flop.symmetric(player, evs) + self._bonus(player, self.ranges)
        self.iteration += 1

    @functools.cached_property
    def _means_in_step(self) -> list[SampledMean]:
        """It is first read in an iteration, so after a resume has put the turn values back."""
        for player, values in enumerate(self.latest_turn_values if self.iteration else ()):
            sums = [weighted_sum(values, turns, self.flop.turn_chances) for turns in self._groups]
            self.means[player].resume(self.iteration, sums)
        return self.means

    def _bonus(self, player: int, ranges: PerPlayer) -> np.ndarray:
        """`[hand, leaf]`: see `rarity`."""
        return self._valuer.rarity_bonus * rarity(ranges[player], self.flop.full_game.reach[player])

    def _with_bonus(self, ranges: PerPlayer, values: PerPlayer) -> PerPlayer:
        for player, own in enumerate(values):
            own += self._live(player) * (_LEFT_BY_A_TURN * self._bonus(player, ranges))
        return values

    def _live(self, player: int) -> np.ndarray:
        """`[turn, hand, 1]`: whether the hand does not hold the card."""
        return self._valuer.anchors[:, self.flop.hand_slices[player], None] >= 0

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
