"""Any node of a searched flop. Its turns are solved when they are asked for."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.betting.tree import CHANCE
from solver.engine.analysis import Analysis, Place, TableAnalysis, remembered
from solver.engine.boards import Boards
from solver.engine.kernels.records import EXPECTED
from solver.engine.layout import Layout
from solver.engine.partial import PartialAnalysis
from solver.engine.subgames import RANGE_FLOOR, Subgame
from solver.games.game import Game
from solver.games.payoffs import ratio
from solver.search.estimates import TURN_GROUPS, EstimatedLeaves, leaf_ranges
from solver.search.flop import FixedLeaves, Flop
from solver.search.model import ValueModel
from solver.search.spreading import shift_to_constant_sum
from solver.search.turns import AllIn, SafeTurn, SoftGadget, TurnSettings
from solver.search.valuer import NetworkValuer
from solver.solving.resolving import solve_from_ranges, traverser_for

# The share of the starting ranges that is mixed into those of an all-in: enough that card removal
# leaves every hand something to face, and too little to move an exact value.
_ALL_IN_FLOOR = 1e-7


class SearchSettings(NamedTuple):
    """What a search's result needs in order to open turns, and to search a size that is added."""

    model: ValueModel
    turns: TurnSettings
    threads: int

    def estimates(self, flop: Flop, turn_groups: int = TURN_GROUPS) -> EstimatedLeaves:
        return EstimatedLeaves(flop, NetworkValuer(flop, self.model, self.threads), turn_groups)


class SearchAnalysis(PartialAnalysis):
    """`average` is in the layout `flop_layout`, and `leaves` has the values that were promised.

    `game` is the one that is played, and all nodes and ranges are its own. The one that was
    searched, `flop.full_game`, lacks its locks and edited lines after the flop, so it numbers its
    nodes differently. After an added size it also has the bettor's range from before the solve.
    """

    stored_streets = 1
    leaves: FixedLeaves

    def __init__(
        self,
        game: Game,
        flop_layout: Layout,
        average: np.ndarray,
        leaves: FixedLeaves,
        settings: SearchSettings,
    ) -> None:
        super().__init__(game, average, leaves)
        self.flop_layout, self.flop, self.settings = flop_layout, leaves.flop, settings
        self._flop_node = game.tree.places_below(0, streets=1)
        self._turn_roots = [
            node + 1 for node in self._flop_node if self.nodes[node].kind == CHANCE
        ]  # [deal]

    def weights(self, board: int, node: int) -> np.ndarray:
        if board:
            return self.strategy(board, node)
        return self.flop_layout.read_node(self.average, 0, self._flop_node[node])

    def deal_values(self, board: int, chunk: int, player: int, mode: int) -> np.ndarray:
        opposing, ev = self.facing_deals(board, chunk, player), self.leaves.mean_over_turns(player)
        return self.flop.deal_values(player, opposing, ev, as_saved=True).astype(float)

    def wins(
        self, board: int, player: int, opposing: np.ndarray, lean: ArrayLike = 0
    ) -> np.ndarray:
        if board:
            return super().wins(board, player, opposing, lean)
        # The all-in matrix is there already, and sorting the hands of every river is not.
        facing = np.array([self.game.facing(player, each) for each in opposing])
        return (facing + self.flop.net_wins(player, opposing.T).T) / 2

    @remembered(4)
    def opened(self, board: int, root: int) -> Analysis:
        return self.solve_turn(board, root)

    def solve_turn(self, board: int, root: int) -> Analysis:
        """What follows a deal on a turn board. Nothing that was opened before can change it."""
        turn = Subgame(self, board, root, own_pots=True)
        if not self.flop.is_leaf[self._turn_roots.index(root)]:
            return AllIn(turn.game(floor=_ALL_IN_FLOOR))
        traverser = traverser_for(turn.game(floor=RANGE_FLOOR), self.settings.threads)
        if traverser.layout.game.locks:  # they void the promises, and are there to be exploited
            return TableAnalysis(traverser, solve_from_ranges(traverser))
        return SafeTurn(traverser, self.settings.turns, [self._gadget(turn, p) for p in range(2)])

    def _gadget(self, turn: Subgame, player: int) -> SoftGadget:
        """For the player's hands, with the values that the search gave them on this card."""
        boards, opposing = self.layout.boards, self.belief(0, turn.node - 1, 1 - player)
        facing_before_card = self.game.facing(player, opposing)
        facing_after_card = self.game.facing(player, opposing * boards.live[1 - player][turn.board])
        # A later lock can tell apart cards that the search took as one.
        searched_board, suits = self._searched_boards.locate(boards.all[turn.board].dealt)
        card = searched_board - 1  # board 0 is the flop
        leaf = self.flop.is_leaf[: self._turn_roots.index(turn.node)].sum()
        values = self.leaves.turn_values[player][card, self.game.images(player, suits), leaf]
        ev = ratio(values * facing_before_card, facing_after_card)
        return SoftGadget(
            turn.start(player), turn.promise(player, ev, EXPECTED), self.settings.turns
        )

    @cached_property
    def _searched_boards(self) -> Boards:
        return (
            self.layout.boards if self.game is self.flop.full_game else Boards(self.flop.full_game)
        )

    def stored_for_every_hand(self, board: int, node: int, player: int) -> Place:
        searched_nodes = list(self.flop.full_game.tree.places_below(0, streets=1))
        return Place(self._with_every_hand(player), board, searched_nodes[self._flop_node[node]])

    @remembered(2)
    def _with_every_hand(self, player: int) -> SearchAnalysis:
        """The network values the other hands too, at the ranges that the strategy brings."""
        searched = replace(self.flop.full_game, weights=self.game.weights)
        flop = Flop(searched.with_every_hand(player))
        reach = [self.facing_deals(0, 0, 1 - seat) for seat in range(2)]
        reach[player] = self.game.among_every_hand(player, reach[player])
        ranges = leaf_ranges(flop, reach)
        values = shift_to_constant_sum(
            flop, ranges, self.settings.estimates(flop).fresh_turn_values(ranges)
        )
        layout = self.flop_layout.with_game(flop.first_street)
        return SearchAnalysis(
            flop.full_game, layout, self.average, FixedLeaves(flop, values), self.settings
        )
