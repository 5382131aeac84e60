"""The exact exploitability of a search's whole strategy, with one turn in memory at a time."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from solver.engine.kernels.records import BEST, EXPECTED
from solver.games.payoffs import ratio
from solver.search.analysis import SearchAnalysis


def verify(
    analysis: SearchAnalysis, tick: Callable[[float], None] = lambda done: None
) -> dict[int, np.ndarray]:
    """Both players' EV in chips in the full game, by mode: EXPECTED, or with a BEST response.

    A response to a fixed strategy is best on the flop if it is best on every turn, so each turn is
    solved, valued and dropped. `tick` gets the share that is done.
    """
    flop, game, live = analysis.flop, analysis.game, analysis.layout.boards.live
    found = {
        mode: [np.zeros(each.shape) for each in analysis.promised] for mode in (EXPECTED, BEST)
    }
    sizes = np.array([game.tree.subtree_end(leaf) - leaf for leaf in flop.leaves])
    for place, leaf in enumerate(flop.leaves):
        beliefs = analysis.beliefs(0, leaf)
        facing = [game.facing(player, beliefs[1 - player]) for player in range(2)]
        for turn in range(len(flop.cards)):
            solved = analysis.turn(1 + turn, leaf)
            for player, belief in enumerate(beliefs):
                solved.traverser.start_with(player, belief * live[player][1 + turn])
            for mode, parts in found.items():
                solved.traverser.value_hands(solved.average, mode)
                for player, part in enumerate(parts):
                    values = solved.traverser.root_values(player) * live[player][1 + turn]
                    part[turn, :, place] = ratio(values, facing[player])
            tick((sizes[:place].sum() + sizes[place] * (1 + turn) / len(flop.cards)) / sizes.sum())
    return {
        mode: analysis.frontier.values_with(analysis.average, mode, found[mode]) for mode in found
    }
