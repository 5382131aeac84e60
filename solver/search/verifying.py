"""The exact exploitability of a search's whole strategy, with one turn in memory at a time."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from solver.engine.analysis import TableAnalysis
from solver.engine.kernels.records import BEST, EXPECTED
from solver.engine.layout import Layout
from solver.games.payoffs import ratio
from solver.search.analysis import SearchAnalysis
from solver.search.depth_limited import flop_values
from solver.search.flop import FixedLeaves, Flop


def verify(
    analysis: SearchAnalysis, tick: Callable[[float], None] = lambda done: None
) -> dict[int, np.ndarray]:
    """Both players' EV in chips in the full game, by mode: EXPECTED, or with a BEST response.

    A response to a fixed strategy is best on the flop if it is best on every turn, so each turn is
    solved, valued and dropped. `tick` gets the share that is done.
    """
    game, live = analysis.game, analysis.layout.boards.live
    flop = analysis.flop if game is analysis.flop.full_game else Flop(game)
    turn_values = {mode: flop.blank_turn_values(float) for mode in (EXPECTED, BEST)}
    sizes = np.array([game.tree.subtree_end(leaf) - leaf for leaf in flop.leaves])
    for place, leaf in enumerate(flop.leaves):
        beliefs = [analysis.belief(0, leaf, player) for player in range(2)]
        facing = [game.facing(player, beliefs[1 - player]) for player in range(2)]
        for turn in range(len(flop.turn_cards)):
            board = 1 + turn
            solved = analysis.solve_turn(board, leaf + 1)
            assert isinstance(solved, TableAnalysis)
            strategy, traverser = solved.average, solved.traverser
            for player, belief in enumerate(beliefs):
                traverser.start_with(player, belief * live[player][board])
            for mode, found in turn_values.items():
                traverser.value_hands(strategy, mode)
                for player in range(2):
                    values = traverser.root_values(player) * live[player][board]
                    found[player][turn, :, place] = ratio(values, facing[player])
            tick((sizes[:place].sum() + sizes[place] * board / len(flop.turn_cards)) / sizes.sum())
    layout = Layout(flop.first_street, np.float32)
    return {
        mode: flop_values(layout, FixedLeaves(flop, found), analysis.average, mode)
        for mode, found in turn_values.items()
    }
