"""The subgame at any node of a solve: its ranges, and the values that each player was promised.

The terms are those of Burch, Johanson and Bowling, *Solving Imperfect Information Games Using
Decomposition* (2014), and of Brown and Sandholm, *Safe and Nested Subgame Solving for
Imperfect-Information Games* (2017).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.betting.tree import CHANCE, DECISION
from solver.engine.analysis import Analysis, History
from solver.engine.kernels.records import BEST
from solver.engine.traverser import PerPlayer
from solver.games.game import Game
from solver.games.payoffs import ratio
from solver.games.subgames import subgame

# The share of the starting range to mix into another, so that a hand that never comes is played.
RANGE_FLOOR = 1e-5


class Promise(NamedTuple):
    """One player's hands at the root of a subgame. A safe re-solve lets none win more than `ev`."""

    history: History
    ev: np.ndarray  # [hand] in the subgame's pots, net of half the pot, with the hand's gift


@dataclass(frozen=True, eq=False)
class Subgame:
    """With `own_pots` it counts from the pot at its root, which must then open a street."""

    analysis: Analysis
    board: int
    node: int
    own_pots: bool = False

    def range(self, player: int) -> np.ndarray:
        """`[hand]`, summing to 1. At the start of a street, that street need not be solved."""
        analysis, above = self.analysis, self.analysis.nodes[self.node].parent
        if above >= 0 and analysis.nodes[above].kind == CHANCE:
            return analysis.opening_belief(self.board, above, player)
        return analysis.belief(self.board, self.node, player)

    def start(self, player: int) -> np.ndarray:
        """`[hand]`: the range before any action, less the hands that the board blocks."""
        live = self.analysis.layout.boards.live[player][self.board]
        return self.analysis.starting_range(player) * live

    def game(self, ranges: PerPlayer | None = None, floor: float = 0.0) -> Game:
        """With the solve's ranges unless others are given, plus `floor` of the starting ones."""
        ranges = ranges or [self.range(player) for player in range(2)]
        if floor:
            ranges = [each + floor * self.start(player) for player, each in enumerate(ranges)]
        dealt = self.analysis.layout.boards.all[self.board].dealt
        return subgame(self.analysis.game, self.node, dealt, ranges, own_pots=self.own_pots)

    def history(self, player: int, mode: int = BEST) -> History:
        """Gifts are measured by BEST responses, or by the EXPECTED values of the strategy."""
        analysis, board, node = self.analysis, self.board, self.node
        arrival, allowed, gift = (each.copy() for each in analysis.history_at_root(player))
        while (above := analysis.nodes[node].parent) >= 0:
            parent = analysis.nodes[above]
            if parent.kind == CHANCE:
                board = analysis.layout.boards.all[board].parent
            elif parent.kind == DECISION and parent.player == player:
                action, locked = parent.children.index(node), analysis.locked(board, above)
                chosen = analysis.strategy(board, above)[action]
                values = np.array([analysis.value(board, c, player, mode) for c in parent.children])
                facing = analysis.game.facing(player, analysis.belief(board, above, 1 - player))
                forgone = ratio(values.max(axis=0) - values[action], facing)
                arrival *= chosen
                allowed *= np.where(locked, chosen, 1)
                # A best response keeps the locks, so a locked hand had nothing to give up.
                gift += np.where(locked, 0, forgone) if mode == BEST else forgone
            node = above
        tree = analysis.game.tree
        pots = tree.pot_after_call(self.node) / tree.pot if self.own_pots else 1.0
        return History(arrival, allowed, gift / pots)

    def promise(self, player: int, ev: np.ndarray | None = None, mode: int = BEST) -> Promise:
        """`ev` is what each hand may have before its gift: by default, its best response here."""
        if ev is None:
            assert not self.own_pots
            facing = self.analysis.game.facing(player, self.range(1 - player))
            ev = ratio(self.analysis.value(self.board, self.node, player, BEST), facing)
        history = self.history(player, mode)
        return Promise(history, ev + history.gift)
