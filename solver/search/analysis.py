"""Any node of a searched flop. Its turns are solved when they are asked for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solver.betting.tree import DECISION
from solver.engine.algorithms.minimizer import new_table
from solver.engine.analysis import Analysis, Both, remembered
from solver.engine.layout import Layout
from solver.engine.traverser import Traverser
from solver.games.payoffs import ratio
from solver.search.flop import product
from solver.search.forecast import TRACE
from solver.search.frontier import Frontier
from solver.search.leaves import turn_game, turn_tree
from solver.search.resolving import Promise, Resolver, resolve


class SearchAnalysis(Analysis):
    """Boards and nodes are those of the whole game, of which only the flop has a table.

    `promised` is `Forecast.whole` at the average strategy.
    """

    stored_streets = 1

    def __init__(
        self,
        frontier: Frontier,
        average: np.ndarray,
        promised: Both,
        resolver: Resolver,
        threads: int,
    ) -> None:
        super().__init__(frontier, average)
        self.frontier, self.flop, self.promised = frontier, frontier.flop, promised
        self.resolver, self._threads = resolver, threads
        self.layout, self.game = self.flop.whole_layout, self.flop.whole
        self.nodes = self.game.tree.nodes

    def weights(self, board: int, node: int) -> np.ndarray:
        if board == 0:
            return self.frontier.layout.read_node(self.average, 0, self.flop.index_of[node])
        turn, *place = self._on_turn(board, node)
        return turn.weights(*place)

    def beliefs(self, board: int, node: int) -> Both:
        if board == 0:
            return super().beliefs(board, node)
        turn, *place = self._on_turn(board, node)
        return turn.beliefs(*place)

    def values(self, board: int, node: int) -> Both:
        if board == 0:
            return super().values(board, node)
        turn, *place = self._on_turn(board, node)
        return [each * turn.game.tree.pot / self.game.tree.pot for each in turn.values(*place)]

    def wins(
        self, board: int, player: int, opposing: np.ndarray, lean: ArrayLike = 0
    ) -> np.ndarray:
        if board:
            return super().wins(board, player, opposing, lean)
        # The all-in matrix is there already, and sorting the hands of every river is not.
        facing = np.array([self.game.facing(player, each) for each in opposing])
        return (facing + product(self.flop.leads[player], opposing.T).T) / 2

    def continuations(self, board: int, chunk: int) -> Both:
        flop, values = self.flop, []
        for player, promised in enumerate(self.promised):
            opposing = np.array([self.beliefs(0, deal)[1 - player] for deal in flop.deals]).T
            ev = flop.over_turns(player, promised)
            values.append(flop.deal_values(player, opposing, ev).T.astype(float))
        return values

    def _on_turn(self, board: int, node: int) -> tuple[Analysis, int, int]:
        """The solve of the turn that a later node belongs to, and its board and node there."""
        boards, deal = self.layout.boards, node
        while self.nodes[deal].street:
            deal = self.nodes[deal].parent
        turn = board if len(boards.all[board].dealt) == 1 else boards.all[board].parent
        within = 0 if turn == board else 1 + board - boards.children[turn].start
        return self._kept_turn(turn, deal), within, node - deal - 1

    @remembered(4)
    def _kept_turn(self, board: int, deal: int) -> Analysis:
        return self.turn(board, deal)

    def turn(self, board: int, deal: int) -> Analysis:
        """Solve what follows a deal on a turn board. Nothing opened before can change it."""
        dealt, live = self.layout.boards.all[board], self.layout.boards.live
        game = turn_game(
            self.game, turn_tree(self.game.tree, deal), dealt.dealt[0], dealt.symmetries
        )
        oop, ip = self._opening(board, deal)
        if deal not in self.flop.leaves:  # all-in, so there is nothing to decide
            traverser = Traverser(Layout(replace(game, weights=(oop, ip)), np.float32), 1)
            return Analysis(traverser, new_table(traverser, np.float32))
        # A trace of every hand gives a strategy also to those that never come here.
        starts = [self.game.reach[player] * live[player][board] for player in range(2)]
        game = replace(game, weights=(oop + TRACE * starts[0], ip + TRACE * starts[1]))
        traverser = Traverser(Layout(game, np.float32, self.resolver.rule.pooled), self._threads)
        promises = [self._promise(player, board, deal, starts[player]) for player in range(2)]
        return Analysis(traverser, resolve(traverser, self.resolver, promises))

    def _promise(self, player: int, board: int, deal: int, start: np.ndarray) -> Promise:
        """A hand that gave something up on the way here may be let win that much back."""
        arrival, gift, node = np.ones(len(start)), np.zeros(len(start)), deal
        while (parent := self.nodes[node].parent) >= 0:
            above = self.nodes[parent]
            if above.kind == DECISION and above.player == player:
                arrival *= self.strategy(0, parent)[above.children.index(node)]
                values = np.array([self.values(0, child)[player] for child in above.children])
                facing = self.game.facing(player, self.beliefs(0, parent)[1 - player])
                gift += ratio(values.max(axis=0) - self.values(0, node)[player], facing)
            node = parent
        opposing = self.beliefs(0, deal)[1 - player]
        before = self.game.facing(player, opposing)
        after = self.game.facing(player, opposing * self.layout.boards.live[1 - player][board])
        part = self.promised[player][board - 1, :, self.flop.leaves.index(deal)]
        pots = self.flop.pots[self.flop.deals.index(deal)]
        return Promise(start, arrival, ratio(part * before, after) + gift / pots)
