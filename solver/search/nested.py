"""Re-solving on a search: a size that is added on the flop is answered by a search too."""

from __future__ import annotations

from solver.engine.algorithms.meta_file import shipped_rule
from solver.engine.analysis import Analysis
from solver.search.analysis import SearchAnalysis
from solver.search.depth_limited import DepthLimitedGame
from solver.search.flop import Flop
from solver.search.setup import SHIPPED_RULE
from solver.solving.added_size import AddedSizeGadget
from solver.solving.nested import Branch, NestedResolver
from solver.solving.resolving import solve_safely

_ITERATIONS = 128  # about as many as a search takes


class SearchResolver(NestedResolver):
    def __init__(self, analysis: SearchAnalysis) -> None:
        super().__init__(analysis, analysis.settings.threads)
        self._settings = analysis.settings

    def solve(self, branch: Branch, gadget: AddedSizeGadget) -> Analysis:
        if not branch.on_the_flop:
            return super().solve(branch, gadget)
        limited = DepthLimitedGame(self._settings.estimates(Flop(branch.game(gadget.entering()))))
        rule, traverser = shipped_rule(SHIPPED_RULE), limited.traverser
        table = solve_safely(traverser, rule, branch.responder, gadget, _ITERATIONS)
        game, bettor = branch.entered(gadget), 1 - branch.responder
        traverser.start_with(bettor, game.reach[bettor])
        return SearchAnalysis(
            game, limited.layout, table, limited.final_leaves(table), self._settings
        )
