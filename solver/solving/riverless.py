"""The analysis of a solve whose rivers were left out, and are solved again when asked for."""

from __future__ import annotations

import numpy as np

from solver.engine.algorithms.classic import RULES
from solver.engine.analysis import Analysis, Place, TableAnalysis, remembered
from solver.engine.kernels.records import EXPECTED
from solver.engine.layout import Layout
from solver.engine.leaves import Leaves
from solver.engine.partial import PartialAnalysis
from solver.engine.subgames import RANGE_FLOOR, Subgame
from solver.engine.traverser import Traverser
from solver.solving.resolving import solve_from_ranges, traverser_for

ITERATIONS = 1000


class StoredLeaves(Leaves):
    """The values that the whole solve had at every deal, against its own ranges."""

    def __init__(self, layout: Layout) -> None:
        self.rows: dict[tuple[int, int], slice] = {}  # by board and chunk
        program, total = layout.program, 0
        for chunk, deals in enumerate(program.deals):
            for board in layout.boards.streets[program.streets[chunk]] if deals else ():
                self.rows[board, chunk] = slice(total, total + len(deals))
                total += len(deals)
        self.stored = [np.zeros((total, len(hands)), layout.real) for hands in layout.game.hands]

    def values(
        self, player: int, opposing: np.ndarray, board: int = 0, chunk: int = 0
    ) -> np.ndarray:
        return self.stored[player][self.rows[board, chunk]].T


class RiverlessAnalysis(PartialAnalysis):
    """`average` ends where the rivers would begin."""

    leaves: StoredLeaves

    def __init__(self, layout: Layout, average: np.ndarray, threads: int) -> None:
        super().__init__(layout.game, average, StoredLeaves(layout))
        self.layout = layout
        self.stored_streets, self._threads = self.game.to_come, threads

    @classmethod
    def of(cls, whole: TableAnalysis) -> RiverlessAnalysis:
        early = whole.average[: whole.layout.early_rows]
        small = cls(whole.layout, early, whole.traverser.threads)
        for (board, chunk), rows in small.leaves.rows.items():
            for player, stored in enumerate(small.leaves.stored):
                stored[rows] = whole.deal_values(board, chunk, player, EXPECTED).T
        return small

    @remembered(64)
    def opened(self, board: int, root: int) -> Analysis:
        traverser = Traverser(Layout(Subgame(self, board, root).game(), self.layout.real), 1)
        learner = RULES["dcfr+"].start(traverser, True, self.average.dtype)
        if traverser.layout.rows:
            learner.advance(0, ITERATIONS)
        return TableAnalysis(traverser, learner.tables.average)

    def stored_for_every_hand(self, board: int, node: int, player: int) -> Place:
        return self._completed(board, node).for_every_hand(0, 0, player)

    @remembered(1)
    def _completed(self, board: int, node: int) -> Analysis:
        """What follows a node, with its rivers, solved again from the ranges that reach it."""
        traverser = traverser_for(Subgame(self, board, node).game(floor=RANGE_FLOOR), self._threads)
        return TableAnalysis(traverser, solve_from_ranges(traverser))
