"""The one traversal on a flop that is cut off at the turn: down to the leaves, and up again."""

from __future__ import annotations

import numpy as np

from solver.engine.analysis import Both
from solver.engine.kernels.records import BEST, DISCOUNTED, EXPECTED, LANES, Route, Tables
from solver.engine.layout import Layout
from solver.engine.traverser import VALUING, Traverser
from solver.search.flop import Flop, as_lanes, from_lanes
from solver.search.forecast import Forecast, as_ranges

# The weight of the average reach in the ranges that are valued. Where a player has stopped going,
# its range is then the one that it used to go with, and not whichever hand tries the line next.
MEMORY = 0.5


class Frontier(Traverser):
    """Any rule runs on it as on any traverser. Without a forecast it has only `values_with`."""

    def __init__(
        self, layout: Layout, flop: Flop, forecast: Forecast | None = None, memory: float = MEMORY
    ) -> None:
        super().__init__(layout, threads=1)
        self.flop, self._forecast, self._memory = flop, forecast, np.float32(memory)
        self.iteration = 0  # which decides the turns that are valued next
        self.ranges: Both = []  # at the leaves, as an iteration last had them valued
        self.stakes = np.zeros((2, len(self.flop.leaves)))  # and how much each leaf counted
        self._down = self._route._replace(visits=self._route.visits.copy())
        self._up = self._route._replace(visits=self._route.visits.copy())
        self._down.visits["up"] = self._up.visits["down"] = False
        self._settled: tuple[bytes | None, Both] = (None, [])

    @property
    def forecast(self) -> Forecast:
        assert self._forecast is not None
        return self._forecast

    def values_with(self, strategy: np.ndarray, mode: int, by_turn: Both) -> np.ndarray:
        """As `values`, with these in place of what `settle` would give."""
        self._settled = strategy.tobytes(), by_turn
        return self.values(strategy, mode)

    def reach(self, strategy: np.ndarray) -> Both:
        """`[hand, deal]` under a table of strategies."""
        return self._descend(self.playing(strategy), VALUING[EXPECTED])

    def ranges_of(self, strategy: np.ndarray) -> Both:
        """`[hand, leaf]`: the ranges that a table of strategies brings to the leaves."""
        return as_ranges(self.flop, [each[:, self.flop.continued] for each in self.reach(strategy)])

    def settle(self, strategy: np.ndarray) -> Both:
        """`Forecast.whole` at those ranges."""
        if self._settled[0] != strategy.tobytes():
            self._settled = strategy.tobytes(), self.forecast.whole(self.ranges_of(strategy))
        return self._settled[1]

    def gap(self, strategy: np.ndarray) -> float:
        """How far a table of strategies is from equilibrium if the valuer is right, in chips."""
        best, expected = (self.values(strategy, mode) for mode in (BEST, EXPECTED))
        return max(0.0, float((best - expected).mean()))

    def run(self, tables: Tables, tasks: np.ndarray, route: Route | None = None) -> None:
        for task in np.split(tasks.copy(), len(tasks)):
            wanted = np.flatnonzero(task["value"]).tolist()
            # The leaves need both ranges, but only those that the task sends down are averaged.
            task["blend"] *= task["reach"]
            task["reach"] = True
            if task["mode"] < DISCOUNTED:
                by_turn = self.settle(tables.average)
                evs = [self.flop.over_turns(player, by_turn[player]) for player in wanted]
                reach = self._descend(tables, task)
            else:
                usual, reach = self.reach(tables.average), self._descend(tables, task)
                evs = self._foresee(reach, usual, wanted)
            for player, ev in zip(wanted, evs, strict=True):
                self._give(player, self.flop.deal_values(player, reach[1 - player], ev))
            super().run(tables, task, self._up)

    def _foresee(self, reach: Both, usual: Both, wanted: list[int]) -> Both:
        flop = self.flop
        mixed = [
            (now + self._memory * then)[:, flop.continued]
            for now, then in zip(reach, usual, strict=True)
        ]
        self.ranges = as_ranges(flop, mixed)
        self.stakes = (
            np.array([each.sum(axis=0) for each in mixed[::-1]]) * flop.pots[flop.continued]
        )
        evs = self.forecast.renew(self.ranges, self.stakes, wanted, self.iteration)
        self.iteration += 1 in wanted
        return evs

    def _descend(self, tables: Tables, task: np.ndarray) -> Both:
        super().run(tables, task, self._down)
        arena, chunk, reach = self._arena[0], self.layout.program.chunks[0], []
        for player, order in enumerate(self._orders):
            blocks = self._scratch[arena["reach"][0] + player * chunk["groups"] * arena["height"] :]
            blocks = blocks[: chunk["chance_groups"] * arena["height"]]
            rows = from_lanes(blocks.reshape(-1, arena["height"], LANES), len(self.flop.deals))
            reach.append(np.empty_like(rows[: len(order)]))
            reach[-1][order] = rows[: len(order)]
        return reach

    def _give(self, player: int, values: np.ndarray) -> None:
        """Put `[hand, deal]` where the next boards would have: a twin has its whole orbit's."""
        arena, hands = self._arena[0], self.layout.boards.hands(0, player)
        lanes = as_lanes(values[hands["index"]] * hands["orbit"][:, None])
        size = len(lanes) * arena["height"]
        blocks = self._scratch[arena["parts"] + player * size :][:size]
        blocks.reshape(-1, arena["height"], LANES)[:, : len(hands)] = lanes
