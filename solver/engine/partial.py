"""The analysis of a solve that holds only its first streets: a search, or a small save."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np

from solver.engine.analysis import Analysis, Place
from solver.engine.kernels.records import EXPECTED
from solver.engine.leaves import Leaves
from solver.games.game import Game


class PartialAnalysis(Analysis):
    """Boards and nodes are those of the whole game. `leaves` values the ends of the stored streets,
    and what follows one is solved as a subgame when it is asked for.
    """

    stored_streets: int

    def __init__(self, game: Game, average: np.ndarray, leaves: Leaves) -> None:
        super().__init__(game, average)
        self.leaves = leaves

    @abstractmethod
    def opened(self, board: int, root: int) -> Analysis:
        """The solve of the subgame whose root opens the first street that is not stored."""

    def holder(self, board: int, node: int) -> Place:
        """The analysis that has a node's street, and the board and the node there."""
        if self.nodes[node].street < self.stored_streets:
            return Place(self, board, node)
        boards, root, first, within = self.layout.boards, node, board, 0
        while self.nodes[self.nodes[root].parent].street >= self.stored_streets:
            root = self.nodes[root].parent
        if len(boards.all[board].dealt) > self.stored_streets:
            first = boards.all[board].parent
            within = 1 + board - boards.children[first].start
        return Place(self.opened(first, root), within, node - root)

    def strategy(self, board: int, node: int) -> np.ndarray:
        holder, *place = self.holder(board, node)
        return super().strategy(board, node) if holder is self else holder.strategy(*place)

    def belief(self, board: int, node: int, player: int) -> np.ndarray:
        holder, board, node = self.holder(board, node)
        if holder is self:
            return super().belief(board, node, player)
        return holder.belief(board, node, player)

    def value(self, board: int, node: int, player: int, mode: int = EXPECTED) -> np.ndarray:
        holder, board, node = self.holder(board, node)
        if holder is self:
            return super().value(board, node, player, mode)
        return holder.value(board, node, player, mode) * holder.game.tree.pot / self.game.tree.pot

    def deal_values(self, board: int, chunk: int, player: int, mode: int) -> np.ndarray:
        return self.leaves.values(player, self.facing_deals(board, chunk, player), board, chunk)

    def for_every_hand(self, board: int, node: int, player: int) -> Place:
        holder, board, node = self.holder(board, node)
        if holder is self:
            return self.stored_for_every_hand(board, node, player)
        return holder.for_every_hand(board, node, player)

    @abstractmethod
    def stored_for_every_hand(self, board: int, node: int, player: int) -> Place:
        """`for_every_hand` on a stored street, whose leaves know only the hands of the range."""
