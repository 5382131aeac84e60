"""A turn or a river of a tournament, solved again for its prizes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from solver.methods import solve
from solver.play.decisions import RangeDecision
from solver.play.hand import Hand
from solver.poker.cards import COMBO_NAMES
from solver.results.solution import Solution
from solver.review.grading.postflop import actions_of
from solver.spot import Spot

_TARGET = 0.5  # percent of the pot


@dataclass
class InPrizes:
    """The search of a flop knows only chips, so a flop is left as it is."""

    flop: Hand  # as the flop was dealt, with two players in
    payouts: Sequence[float]
    combo: int
    threads: int
    _solved: dict[Spot, Solution] = field(default_factory=dict)

    def __call__(self, solved: RangeDecision) -> RangeDecision:
        """EVs stay in big blinds: the pot is worth as many of them as it holds."""
        if len(solved.board) == 3:
            return solved
        assert solved.point is not None
        node = self._solution(solved).at("/".join(actions_of(solved.point.street)), resolve=True)
        strategy, values = solved.strategy.copy(), solved.action_ev.copy()
        hand, worth = COMBO_NAMES[self.combo], node.pot_worth[solved.seat] / node.pot
        strategy[node.strategy.combos] = node.strategy.array
        strategy[self.combo], values[self.combo] = node.strategy[hand], node.action_ev[hand] / worth
        ranges = {side: np.zeros(len(strategy)) for side in (0, 1)}
        for side, each in enumerate((node.oop.weight, node.ip.weight)):
            ranges[side][each.combos] = each.array / max(each.array.max(), 1e-30)
        odd = solved.odd or node.low_reach
        ranges = solved.ranges if node.low_reach else ranges
        return replace(solved, strategy=strategy, action_ev=values, ranges=ranges, odd=odd)

    def _solution(self, solved: RangeDecision) -> Solution:
        spot, stacks, live = solved.spot, self.flop.stacks, self.flop.live
        assert spot is not None
        if spot not in self._solved:
            oop, ip = (stacks[seat] - (spot.pot - self.flop.pot) / 2 for seat in live)
            others = [stack for seat, stack in enumerate(stacks) if seat not in live and stack]
            icm = {"payouts": list(self.payouts), "oop": oop, "ip": ip, "others": others}
            solution = solve(spot.replace(icm=icm), target=_TARGET, threads=self.threads)
            if solution.stopped == "interrupt":
                raise KeyboardInterrupt
            self._solved[spot] = solution
        return self._solved[spot]
