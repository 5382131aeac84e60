"""The game that a search solves: the flop's betting, with a valuer for the later streets."""

from __future__ import annotations

import numpy as np

from solver.engine.kernels.records import BEST, EXPECTED
from solver.engine.layout import Layout
from solver.engine.leaves import DepthLimitedTraverser
from solver.engine.traverser import PerPlayer
from solver.search.estimates import EstimatedLeaves, leaf_ranges
from solver.search.flop import FixedLeaves
from solver.search.spreading import shift_to_constant_sum


def flop_values(layout: Layout, leaves: FixedLeaves, strategy: np.ndarray, mode: int) -> np.ndarray:
    """Both players' EXPECTED or BEST-response EV in chips, for a table of the flop's strategies."""
    return DepthLimitedTraverser(layout, leaves).values(strategy, mode)


class DepthLimitedGame:
    """Start a rule on `traverser`. The methods take its table of average strategies."""

    def __init__(self, leaves: EstimatedLeaves, layout: Layout | None = None) -> None:
        self.leaves, self.flop = leaves, leaves.flop
        self.layout = layout or Layout(self.flop.first_street, np.float32, pooled=True)
        self.traverser = DepthLimitedTraverser(self.layout, leaves)
        self._last_valued: tuple[list[object], PerPlayer] = [], []

    def ranges(self, strategy: np.ndarray) -> PerPlayer:
        """`[hand, leaf]`: those that the strategy brings to the leaves."""
        return leaf_ranges(self.flop, self.traverser.reach(strategy))

    def turn_values(self, strategy: np.ndarray, sampled: bool = False) -> PerPlayer:
        """At those ranges, with the anchors valued afresh on every turn, or on some if `sampled`.

        They are kept until the next iteration, so a last check and the result share them.
        """
        ranges = self.ranges(strategy)
        key = [self.leaves.iteration, *(each.tobytes() for each in ranges)]
        if key != self._last_valued[0]:
            self._last_valued = key, self.leaves.anchored_turn_values(ranges, sampled)
        return self._last_valued[1]

    def values(self, strategy: np.ndarray, mode: int) -> np.ndarray:
        leaves = FixedLeaves(self.flop, self.turn_values(strategy))
        return flop_values(self.layout, leaves, strategy, mode)

    def gap(self, strategy: np.ndarray) -> float:
        """How far the strategy is from equilibrium if the valuer is right, in chips."""
        best, expected = (self.values(strategy, mode) for mode in (BEST, EXPECTED))
        return max(0.0, float((best - expected).mean()))

    def final_leaves(self, strategy: np.ndarray) -> FixedLeaves:
        """The leaves of a result, whose turns are later solved to keep to these values."""
        values = shift_to_constant_sum(self.flop, self.ranges(strategy), self.turn_values(strategy))
        # Rounded as a save holds them, so that its turns are those that were verified.
        return FixedLeaves(self.flop, [each.astype(np.float16) for each in values])
