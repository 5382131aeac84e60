"""What each hand can expect at each leaf, kept up to date with a part of the work.

Valuing every turn at every leaf is nearly all that an iteration costs, and the values move together
from one iteration to the next. So an iteration values only some turns, at the leaves that matter
most, and takes the rest as they last were, moved as those were seen to move.
"""

from __future__ import annotations

from typing import Protocol

import numpy as np

from solver.engine.analysis import Both
from solver.engine.kernels.records import LANES
from solver.search.flop import Flop, product

PHASES = 6  # iterations in which every turn is valued once
TRACE = 1e-5  # of the starting range, in every range: a leaf that nobody reaches has values too
_NOBODY = 1e-6  # of a range: a hand that faces less has no EV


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


def as_ranges(flop: Flop, reach: Both) -> Both:
    """Each player's reach `[hand, leaf]` as ranges that sum to 1."""
    ranges = []
    for arriving, start in zip(reach, flop.whole.reach, strict=True):
        scaled = arriving / np.maximum(arriving.sum(axis=0), 1e-30) + TRACE * start[:, None]
        ranges.append((scaled / scaled.sum(axis=0)).astype(np.float32))
    return ranges


def balanced(flop: Flop, ranges: Both, by_turn: Both) -> Both:
    """`Forecast.whole`, shifted so that on every turn the two EVs add up to the pot, less rake.

    The network values each player alone, so its errors need not cancel. Only the result is mended:
    doing so in every iteration needs both players' values each time, and did not lower the loss.
    """
    game, pots = flop.whole, flop.pots[flop.continued]
    units, deals, total = [], 0.0, 0.0
    for player, (parts, own) in enumerate(zip(by_turn, ranges, strict=True)):
        matrix, opposing = flop.compatible[player], ranges[1 - player]
        facing = np.maximum(product(matrix, opposing), _NOBODY)
        # A card takes the hands that hold it out of the weight that each other hand faces.
        held = [np.flatnonzero(live == 0) for live in flop.live[1 - player]]
        taken = np.array([product(matrix[:, gone], opposing[gone]) for gone in held])
        units.append(np.maximum(1 - taken / facing, 0) * flop.live[player][..., None])
        total += (parts * own * facing).sum(axis=1)
        deals += (units[-1] * own * facing).sum(axis=1) / 2
    mean = total / np.maximum(deals, _NOBODY)
    rate, cap = game.rake_rate, game.rake_cap / game.tree.pot
    least = np.minimum(rate * pots, cap) / pots
    most = min(rate * (1 + 2 * game.tree.stack / game.tree.pot), cap) / pots
    excess = mean - np.clip(mean, -most, -least)
    return [parts - unit * excess[:, None] / 2 for parts, unit in zip(by_turn, units, strict=True)]


class Forecast:
    """An EV here is in its leaf's pots, net of half the pot. With one phase nothing is left out."""

    def __init__(self, flop: Flop, valuer: Valuer, phases: int = PHASES) -> None:
        self.flop, self._valuer, leaves = flop, valuer, len(flop.leaves)
        self._turns, self._leaves = np.arange(len(flop.cards)), np.arange(leaves)
        shapes = [(len(flop.cards), len(hands), leaves) for hands in flop.whole.hands]
        self.known = [np.zeros(shape, np.float32) for shape in shapes]  # each turn's part in an EV
        self.divide(phases)

    def divide(self, phases: int) -> None:
        """Every phase gets its share of each suit, and of high and low cards."""
        by_suit = np.argsort(np.array(self.flop.cards) & 3, kind="stable")
        self.phases, leaves = min(phases, len(by_suit)), len(self._leaves)
        self._groups = [np.sort(by_suit[first :: self.phases]) for first in range(self.phases)]
        # Past one vector of leaves, the rarest take turns in the lanes that the others leave.
        self._lanes = leaves if self.phases == 1 else LANES * -(-2 * leaves // (3 * LANES))
        self.owed = np.zeros((2, self.phases, leaves))  # what was at stake since they were valued

    def _by_turn(
        self, ranges: Both, leaves: np.ndarray, turns: np.ndarray, wanted: list[int]
    ) -> Both:
        flop, ranges = self.flop, [each[:, leaves] for each in ranges]
        values = self._valuer(np.concatenate(ranges), leaves, turns, np.isin((0, 1), wanted))
        parts = []
        for player in wanted:
            left = product(flop.live[1 - player][turns], ranges[1 - player])
            facing = np.maximum(product(flop.compatible[player], ranges[1 - player]), _NOBODY)
            parts.append(values[:, flop.seats[player]] * left[:, None] / facing)
        return parts

    def whole(self, ranges: Both) -> Both:
        """`[turn, hand, leaf]` for each player, all afresh. `Flop.over_turns` makes EVs of it."""
        return self._by_turn(ranges, self._leaves, self._turns, [0, 1])

    def renew(self, ranges: Both, stakes: np.ndarray, wanted: list[int], iteration: int) -> Both:
        """The wanted players' EVs `[hand, leaf]`. `stakes[player, leaf]` is how much they count."""
        flop, phase = self.flop, iteration % self.phases
        turns, leaves, lead = self._turns, self._leaves, 0.0
        if iteration:
            self.owed[wanted, phase] += stakes[wanted]
            order = np.argsort(-self.owed[wanted, phase].sum(axis=0), kind="stable")
            turns, leaves = self._groups[phase], np.sort(order[: self._lanes])
            self.owed[np.array(wanted)[:, None], phase, leaves] = 0
            # The other turns are on average half as old as these were, so they lag half as far.
            lead = float(flop.copies.sum() / flop.copies[turns].sum() - 1) / 2
        evs = []
        for player, fresh in zip(wanted, self._by_turn(ranges, leaves, turns, wanted), strict=True):
            known = self.known[player]
            renewed = known[turns]
            moved = flop.over_turns(player, fresh - renewed[..., leaves], turns)
            renewed[..., leaves] = fresh
            known[turns] = renewed
            evs.append(flop.over_turns(player, known))
            evs[-1][:, leaves] += lead * moved
        return evs
