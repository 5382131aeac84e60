"""The analysis of a solve whose rivers were left out, and are solved again when asked for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from solver.engine.algorithms.classic import RULES, Minimizer
from solver.engine.analysis import Analysis, Both, remembered
from solver.engine.layout import Layout
from solver.engine.traverser import Traverser
from solver.games.game import SAME_SUITS

ITERATIONS = 1000


class RiverlessAnalysis(Analysis):
    """`average` ends where the rivers would begin, and the values of chance nodes are stored."""

    def __init__(self, traverser: Traverser, average: np.ndarray) -> None:
        super().__init__(traverser, average)
        self.stored_streets = self.game.to_come
        self._lanes: dict[tuple[int, int], slice] = {}
        program, total = self.layout.program, 0
        for chunk, deals in enumerate(program.deals):
            for board in self.layout.boards.streets[program.streets[chunk]] if deals else ():
                self._lanes[board, chunk] = slice(total, total + len(deals))
                total += len(deals)
        self.stored = [np.zeros((total, len(hands)), self.layout.real) for hands in self.game.hands]

    @classmethod
    def of(cls, whole: Analysis) -> RiverlessAnalysis:
        small = cls(whole.traverser, whole.average[: whole.layout.early_rows])
        for key, lanes in small._lanes.items():
            for stored, values in zip(small.stored, whole.continuations(*key), strict=True):
                stored[lanes] = values
        return small

    def continuations(self, board: int, chunk: int) -> Both:
        return [stored[self._lanes[board, chunk]] for stored in self.stored]

    def weights(self, board: int, node: int) -> np.ndarray:
        if self.nodes[node].street < self.game.to_come:
            return super().weights(board, node)
        root = self._unit(node)
        layout, average = self._solve_river(board, root)
        return layout.read_node(average, 0, node - root)

    @remembered(64)
    def _solve_river(self, board: int, root: int) -> tuple[Layout, np.ndarray]:
        game, members = self.game, self._members(root)
        dealt = self.layout.boards.all[board].dealt
        nodes = [
            replace(
                node,
                street=0,
                parent=max(node.parent - root, -1),
                children=[child - root for child in node.children],
            )
            for node in (self.nodes[index] for index in members)
        ]
        locks = [lock for lock in game.locks if lock.node in members and lock.dealt == dealt]
        oop, ip = self._opening(board, self.nodes[root].parent)
        river = replace(
            game,
            tree=replace(game.tree, nodes=nodes),
            board=game.board + dealt,
            to_come=0,
            weights=(oop, ip),
            locks=tuple(replace(lock, node=lock.node - root, dealt=()) for lock in locks),
            symmetries=(SAME_SUITS,),
        )
        layout = Layout(river, self.layout.real)
        minimizer = Minimizer(Traverser(layout, 1), RULES["dcfr+"], True, self.average.dtype)
        minimizer.advance(0, ITERATIONS)
        return layout, minimizer.tables.average
