"""The leaves' values while a search runs, kept up to date with a fraction of the work.

Valuing every turn at every leaf is nearly all that an iteration would cost, and the values move
together from one iteration to the next. So an iteration revalues one *group* of turn cards, and
extrapolates the stale ones from how that group moved.
"""

from __future__ import annotations

from typing import Protocol

import numpy as np

from solver.engine.kernels.records import LANES
from solver.engine.leaves import Leaves
from solver.engine.subgames import RANGE_FLOOR
from solver.engine.traverser import PerPlayer
from solver.search.flop import Flop, ordered_matmul

TURN_GROUPS = 6  # and so the iterations in which every turn is valued once
# The weight of the average reach in the ranges that are valued. Where a player has stopped going,
# its range is then the one that it used to go with, and not whichever hand tries the line next.
AVERAGE_WEIGHT = 0.5
# The stale turns are on average half as old as the group that is due, so they lag half as far.
STALE_LAG = 0.5
_LEAST_FACED = 1e-6  # of a range: a hand that faces less has no EV


class Valuer(Protocol):
    def __call__(
        self, ranges: np.ndarray, leaves: np.ndarray, turns: np.ndarray, wanted: np.ndarray
    ) -> np.ndarray:
        """Counterfactual values `[turn, hand, leaf]` of the `wanted` players' hands.

        `leaves` and `turns` are places in the flop's lists, and `ranges` is `[hand, leaf]` for
        both players. A value is in that leaf's pots, net of half the pot, against an opposing
        range that sums to 1 once the card is dealt.
        """
        ...


def leaf_ranges(flop: Flop, reach: PerPlayer) -> PerPlayer:
    """Each player's reach `[hand, leaf]` as ranges that sum to 1, also where nobody comes."""
    ranges = []
    for arriving, start in zip(reach, flop.full_game.reach, strict=True):
        scaled = arriving / np.maximum(arriving.sum(axis=0), 1e-30) + RANGE_FLOOR * start[:, None]
        ranges.append((scaled / scaled.sum(axis=0)).astype(np.float32))
    return ranges


def shift_to_constant_sum(flop: Flop, ranges: PerPlayer, turn_values: PerPlayer) -> PerPlayer:
    """Turn values, shifted so that on every turn the two EVs add up to the pot, less rake.

    The network values each player alone, so its errors need not cancel. Only a result is shifted,
    since an iteration values just the player that it updates.
    """
    game, pots = flop.full_game, flop.pot_at_deal[flop.is_leaf]
    shares_left, joint_weight, summed_values = [], 0.0, 0.0
    for player, (values, own) in enumerate(zip(turn_values, ranges, strict=True)):
        matrix, opposing = flop.compatible[player], ranges[1 - player]
        facing = np.maximum(ordered_matmul(matrix, opposing), _LEAST_FACED)
        # A card takes the hands that hold it out of the weight that each other hand faces.
        holders = [np.flatnonzero(live == 0) for live in flop.live[1 - player]]
        blocked_weight = np.array(
            [ordered_matmul(matrix[:, gone], opposing[gone]) for gone in holders]
        )
        shares_left.append(
            np.maximum(1 - blocked_weight / facing, 0) * flop.live[player][..., None]
        )
        summed_values += (values * own * facing).sum(axis=1)
        joint_weight += (shares_left[-1] * own * facing).sum(axis=1) / 2
    both_evs = summed_values / np.maximum(
        joint_weight, _LEAST_FACED
    )  # [turn, leaf]; 0 if exact and unraked
    rate, cap = game.rake_rate, game.rake_cap / game.tree.pot
    least_rake = np.minimum(rate * pots, cap) / pots
    most_rake = min(rate * (1 + 2 * game.tree.stack / game.tree.pot), cap) / pots
    excess = both_evs - np.clip(both_evs, -most_rake, -least_rake)
    return [
        values - left * excess[:, None] / 2
        for values, left in zip(turn_values, shares_left, strict=True)
    ]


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
        self.flop, self._valuer, self._average_weight = flop, valuer, np.float32(average_weight)
        self._turns, self._leaves = np.arange(len(flop.turn_cards)), np.arange(len(flop.leaves))
        self.iteration = 0  # which decides the group that is due
        self.latest_turn_values = flop.blank_turn_values(np.float32)
        self.ranges: PerPlayer = []  # [hand, leaf], as they were last valued
        self.stakes = np.zeros((2, len(flop.leaves)))  # [player, leaf]: opposing reach times pot
        self._evs: dict[int, np.ndarray] = {}  # [hand, leaf], for the players being updated

        # Every group gets its share of each suit, and of high and low cards.
        by_suit = np.argsort(np.array(flop.turn_cards) & 3, kind="stable")
        self.turn_groups = count = min(turn_groups, len(by_suit))
        self._groups = [np.sort(by_suit[first::count]) for first in range(count)]
        # With more than LANES leaves, revalue about two thirds each time, in whole vectors: those
        # whose stale values weigh most.
        leaves = len(flop.leaves)
        self._leaves_revalued = leaves if count == 1 else LANES * -(-2 * leaves // (3 * LANES))
        self.stake_since_valued = np.zeros((2, count, leaves))  # [player, group, leaf]

    def fresh_turn_values(self, ranges: PerPlayer) -> PerPlayer:
        """Of every turn and leaf, for both players. Nothing is kept of them."""
        return self._value(ranges, self._leaves, self._turns, [0, 1])

    def values(
        self, player: int, opposing: np.ndarray, board: int = 0, chunk: int = 0
    ) -> np.ndarray:
        return self.flop.deal_values(player, opposing, self._evs[player])

    def update_ranges(self, reach: PerPlayer, average_reach: PerPlayer, players: list[int]) -> None:
        flop = self.flop
        mixed = [
            (current + self._average_weight * average)[:, flop.is_leaf]
            for current, average in zip(reach, average_reach, strict=True)
        ]
        self.ranges = leaf_ranges(flop, mixed)
        self.stakes = (
            np.array([each.sum(axis=0) for each in mixed[::-1]]) * flop.pot_at_deal[flop.is_leaf]
        )
        turns, leaves, extrapolation = self._next_to_revalue(players)
        fresh = self._value(self.ranges, leaves, turns, players)
        for player, values in zip(players, fresh, strict=True):
            latest = self.latest_turn_values[player]
            group = latest[turns]
            moved = flop.mean_over_turns(player, values - group[..., leaves], turns)
            group[..., leaves] = values
            latest[turns] = group
            self._evs[player] = flop.mean_over_turns(player, latest)
            self._evs[player][:, leaves] += extrapolation * moved
        if 1 in players:  # IP is updated last
            self.iteration += 1

    def _next_to_revalue(self, players: list[int]) -> tuple[np.ndarray, np.ndarray, float]:
        """The turns and leaves to revalue, and how many times their move to add for the rest."""
        if not self.iteration:
            return self._turns, self._leaves, 0.0
        group, sizes = self.iteration % self.turn_groups, self.flop.orbit_sizes
        self.stake_since_valued[players, group] += self.stakes[players]
        order = np.argsort(-self.stake_since_valued[players, group].sum(axis=0), kind="stable")
        turns, leaves = self._groups[group], np.sort(order[: self._leaves_revalued])
        self.stake_since_valued[np.array(players)[:, None], group, leaves] = 0
        return turns, leaves, float(sizes.sum() / sizes[turns].sum() - 1) * STALE_LAG

    def _value(
        self, ranges: PerPlayer, leaves: np.ndarray, turns: np.ndarray, players: list[int]
    ) -> PerPlayer:
        """The valuer's counterfactual values as turn values, for each of `players`."""
        flop, ranges = self.flop, [each[:, leaves] for each in ranges]
        values = self._valuer(np.concatenate(ranges), leaves, turns, np.isin((0, 1), players))
        turn_values = []
        for player in players:
            opposing_left = ordered_matmul(flop.live[1 - player][turns], ranges[1 - player])
            facing = np.maximum(
                ordered_matmul(flop.compatible[player], ranges[1 - player]), _LEAST_FACED
            )
            turn_values.append(
                values[:, flop.hand_slices[player]] * opposing_left[:, None] / facing
            )
        return turn_values
