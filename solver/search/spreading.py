"""From a valuer's EVs to turn values, and the shift that makes those of a result add up."""

from __future__ import annotations

import numpy as np

from solver.engine.kernels.records import CARDS, LANES
from solver.engine.layout import aligned_zeros
from solver.engine.traverser import PerPlayer
from solver.search.flop import Flop
from solver.search.kernels.leaves import LEAST_FACED, Answer, pick_lanes, spread_evs


class Spreader:
    """Turns a valuer's EVs into turn values. See `FixedLeaves` for what those are."""

    def __init__(self, flop: Flop, rows: np.ndarray, anchors: np.ndarray) -> None:
        self._flop, self._cards, seats = flop, np.array(flop.turn_cards), flop.hand_slices
        self._rows = [rows[:, own].copy() for own in seats]
        self._anchors = [anchors[:, own] - np.int16(own.start or 0) for own in seats]
        self._moved = [np.empty((len(h), len(flop.leaves)), "f4") for h in flop.full_game.hands]
        # [hand, leaf]: how much further than its anchor it moved, on the latest answer's first turn
        self.gained = [np.zeros_like(each) for each in self._moved]
        hands, groups = rows.shape[1], -(-len(flop.leaves) // LANES)
        self._lanes = aligned_zeros((groups, hands, LANES), np.float32)
        self._scratch = aligned_zeros((2 * CARDS + hands + 1, LANES), np.float32)

    def in_lanes(self, ranges: PerPlayer, leaves: np.ndarray) -> np.ndarray:
        """As a valuer takes them. They are kept for `spread`."""
        pick_lanes(np.concatenate(ranges), leaves, self._lanes)
        return self._lanes[: -(-len(leaves) // LANES)]

    def spread(
        self,
        player: int,
        leaves: np.ndarray,
        turns: np.ndarray,
        whole: int,
        evs: np.ndarray,
        out: np.ndarray,
    ) -> None:
        matchup, opponent = self._flop.matchups[player], self._flop.hand_slices[1 - player]
        moved, gained = self._moved[player], self.gained[player]
        gained.fill(0)
        for group, values in enumerate(evs):
            own = leaves[LANES * group : LANES * (group + 1)]
            answer = Answer(turns, whole, own, values, self._rows[player], self._anchors[player])
            opposing = self._lanes[group, opponent]
            spread_evs(matchup, opposing, self._cards, answer, self._scratch, moved, gained, out)


def _shares_left(flop: Flop, ranges: PerPlayer) -> PerPlayer:
    """`[turn, hand, leaf]`: of the opposing weight that a hand faces, what the card leaves it."""
    leaves, turns = np.arange(len(flop.leaves)), np.arange(len(flop.turn_cards))
    anchors, shares = flop.lone_anchors(), flop.blank_turn_values(np.float32)
    spreader = Spreader(flop, np.zeros_like(anchors), anchors)
    ones = np.ones((len(spreader.in_lanes(ranges, leaves)), len(turns), 1, LANES), np.float32)
    for player, out in enumerate(shares):
        spreader.spread(player, leaves, turns, len(turns), ones, out)
    return shares


def shift_to_constant_sum(flop: Flop, ranges: PerPlayer, turn_values: PerPlayer) -> PerPlayer:
    """Turn values, shifted so that on every turn the two EVs add up to the pot, less rake.

    The network values each player alone, so its errors need not cancel. Only a result is shifted,
    since it does not help an iteration.
    """
    game, pots = flop.full_game, flop.pot_at_deal[flop.is_leaf]
    shares_left, joint_weight, summed_values = _shares_left(flop, ranges), 0.0, 0.0
    for player, values in enumerate(turn_values):
        weights = ranges[player] * flop.facing(player, ranges[1 - player])
        summed_values += np.einsum("thl,hl->tl", values, weights)
        joint_weight += np.einsum("thl,hl->tl", shares_left[player], weights) / 2
    # [turn, leaf]; 0 if exact and unraked
    both_evs = summed_values / np.maximum(joint_weight, LEAST_FACED)
    rate, cap = game.rake_rate, game.rake_cap / game.tree.pot
    least_rake = np.minimum(rate * pots, cap) / pots
    most_rake = min(rate * (1 + 2 * game.tree.stack / game.tree.pot), cap) / pots
    excess = (both_evs - np.clip(both_evs, -most_rake, -least_rake)).astype(np.float32)
    return [
        values - left * (excess[:, None] / 2)
        for values, left in zip(turn_values, shares_left, strict=True)
    ]
