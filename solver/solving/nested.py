"""Following a line of any legal sizes, by nested safe re-solving.

Each size that the tree lacks gets a branch of its own. That is solved with the other player's range
as it was, and a gadget that holds the bettor to what the solve before promised it at that decision.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.betting.lines import walk_adding
from solver.betting.tree import Tree
from solver.engine.algorithms.meta_file import shipped_rule
from solver.engine.analysis import Analysis, History, TableAnalysis
from solver.engine.kernels.records import BEST
from solver.engine.subgames import RANGE_FLOOR, Subgame
from solver.games.game import Game
from solver.games.payoffs import ratio
from solver.results.any_hand import AnyHandPosition
from solver.results.position import Position
from solver.solving.added_size import AddedSizeGadget
from solver.solving.resolving import solve_safely, traverser_for, usual_iterations

_KEPT = 8  # solved branches
_Path = tuple[tuple[int, int, str], ...]  # each added size's stored board, decision and label


class _Origin(NamedTuple):
    """The decision that a branch was added to, and how the bettor's hands enter it."""

    decision: Subgame
    bettor: int
    entered: History

    def start(self, player: int) -> np.ndarray:
        return self.decision.start(player)

    def history(self, player: int) -> History:
        return self.entered if player == self.bettor else self.decision.history(player)


class Branch(NamedTuple):
    """What follows a size that is added at a decision."""

    decision: Subgame
    tree: Tree

    @property
    def responder(self) -> int:
        return self.tree.nodes[0].player

    @property
    def on_the_flop(self) -> bool:
        analysis, board = self.decision.analysis, self.decision.board
        return len(analysis.game.board + analysis.layout.boards.all[board].dealt) == 3

    def game(self, entering: np.ndarray) -> Game:
        """With this range for the bettor."""
        ranges = {self.responder: self.decision.range(self.responder)}
        ranges[1 - self.responder] = entering / (entering.sum() or 1)
        game = self.decision.game([ranges[0], ranges[1]], RANGE_FLOOR)
        return replace(game, tree=self.tree, locks=())

    def entered(self, gadget: AddedSizeGadget) -> Game:
        """Once the gadget has settled."""
        return self.game(self.decision.start(1 - self.responder) * gadget.arrival())


class NestedResolver:
    """A `solver.results.solution.Resolver`. No answer depends on what was asked before."""

    def __init__(self, analysis: Analysis, threads: int) -> None:
        self.analysis, self._threads = analysis, threads
        self._kept: dict[_Path, tuple[Analysis, _Origin]] = {}  # the latest last

    def at(self, line: str, hands: np.ndarray | None) -> Position:
        analysis, entry, path = self.analysis, None, _Path()
        legs = walk_adding(analysis.game.tree, analysis.game.board, line)
        typed = ["/".join(step.token for step in leg.steps) for leg in legs]
        for before, (tree, _) in zip(typed, legs[1:], strict=False):
            position, action = Position(analysis, before, entry), tree.nodes[0].action
            decision = Subgame(*position.place)
            path += ((decision.board, decision.node, action),)
            solved = self._kept.pop(path, None) or self._answer(Branch(decision, tree))
            self._kept[path] = analysis, origin = solved
            if len(self._kept) > _KEPT:
                del self._kept[next(iter(self._kept))]
            entry = position.entry_after(action, origin.entered.arrival)
        return AnyHandPosition(analysis, typed[-1], entry, hands)

    def _answer(self, branch: Branch) -> tuple[Analysis, _Origin]:
        decision, bettor = branch.decision, 1 - branch.responder
        game, promise = decision.analysis.game, decision.promise(bettor)
        pot = game.payoffs.pot_at(decision.node)[bettor] / game.payoffs.pot
        growth = branch.tree.pot_after_call(0) / game.tree.pot_after_call(decision.node)
        gadget = AddedSizeGadget(decision.start(bettor), promise, pot, growth * pot)
        solved = self.solve(branch, gadget)
        # What a hand falls short of its promise here is a gift for any size that it adds later.
        facing = solved.game.facing(bettor, solved.game.reach[branch.responder])
        gift = np.maximum(promise.ev - ratio(solved.value(0, 0, bettor, BEST), facing), 0)
        entered = History(gadget.arrival(), promise.history.allowed, gift)
        solved.origin = origin = _Origin(decision, bettor, entered)
        return solved, origin

    def solve(self, branch: Branch, gadget: AddedSizeGadget) -> Analysis:
        """To the river."""
        traverser = traverser_for(branch.game(gadget.entering()), self._threads)
        iterations = usual_iterations(traverser.layout)
        table = solve_safely(traverser, shipped_rule(), branch.responder, gadget, iterations)
        return TableAnalysis(traverser.with_ranges(branch.entered(gadget)), table)
