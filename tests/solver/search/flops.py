"""Flops small enough to solve exactly in a moment."""

import numpy as np

from solver import Spot
from solver.betting.tree import DECISION
from solver.engine.algorithms.minimizer import new_table
from solver.engine.layout import Layout
from solver.engine.traverser import Traverser

SMALL = Spot(
    "Qh7h2h",
    oop="AA,77,AQs,KQs,98s,65s",
    ip="KK,QQ,JJ,AKs,QJs,T9s",
    pot=100,
    stack=150,
    sizes={"flop": {"bet": "40%", "raise": "a"}, "turn": {"bet": "a"}, "river": {"bet": "a"}},
)
WIDE = SMALL.replace(oop="77+,A9+,KJ+,98s", ip="KK-55,AT+,KQ,QJ,T9")  # enough to be bundled
RAKE = {"rate": 0.05, "cap": 12}
MANY_LEAVES = SMALL.replace(
    stack=1500,
    raise_cap={"flop": 2},
    sizes={"flop": {"bet": "25%,50%,100%", "raise": "50%"}, "bet": "70%", "raise": "a"},
)


def whole_strategy(solution):
    """The search's strategy at every decision of the full game, as a table of the exact engine."""
    analysis = solution.analysis
    traverser = Traverser(Layout(analysis.game, np.float32), 1)
    layout, table, by_turn = traverser.layout, new_table(traverser, np.float32), {}
    program, boards = layout.program, layout.boards
    for board, (dealt, *_) in enumerate(boards.all):
        for chunk in np.flatnonzero(np.equal(program.streets, len(dealt))):
            by_turn.setdefault(dealt[:1], []).append((board, chunk))
    for board, chunk in (place for places in by_turn.values() for place in places):
        for player in range(2):
            rows = layout.read(table, board, chunk, player)
            for index in program.members[chunk]:
                node, row = analysis.nodes[index], program.row_of[index]
                if node.kind == DECISION and node.player == player and row >= 0:
                    rows[row : row + len(node.children)] = analysis.strategy(board, index)
            layout.write(table, board, chunk, player, rows)
    return traverser, table
