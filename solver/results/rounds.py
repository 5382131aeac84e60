"""Every node of one betting round at once.

The values are those of `Node`, which works out one node at a time. A page holds thousands, so here
they are arrays over the nodes of a round. The tests hold the two to each other.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.betting.lines import join
from solver.betting.tree import DECISION
from solver.engine.kernels.records import LANES
from solver.games.payoffs import ratio
from solver.poker.cards import COMBOS, parse_board
from solver.poker.evaluator import strengths

if TYPE_CHECKING:
    from solver.results.node import Node
    from solver.results.solution import Solution

Floats = NDArray[np.float64]


class Ranges(NamedTuple):
    """One player's `[node, hand]` arrays, with hands from the weakest to the strongest."""

    combos: NDArray[np.intp]  # [hand]
    weight: Floats
    share: Floats
    ev: Floats
    equity: Floats
    faced: NDArray[np.bool_]  # whether any opposing hand is compatible; if not, the values are 0


class Round:
    """The nodes from `first`, or its line, up to the next card or the end of the hand.

    Parents come first. After an added size they are those of its own branch.
    """

    def __init__(self, solution: Solution, first: Node | str) -> None:
        self.first = solution.at(first) if isinstance(first, str) else first
        at = self.first.position
        self._analysis, self.tree, self._whole = at.analysis, at.tree, at.game
        self._dealt, self._board, self._suits = at.dealt, at.board, at.suits
        self.cards = parse_board("".join(self.first.board))
        self.lines = {self.first.index: self.first.line}  # by index in the tree
        self.indices = [self.first.index]
        for index in self.indices:
            children = self.tree.nodes[index].children
            for child, action in zip(children, self.tree.actions(index), strict=False):
                self.indices.append(child)
                self.lines[child] = join(self.lines[index], action)
        self.places = {index: place for place, index in enumerate(self.indices)}
        self.strategies: dict[int, Floats] = {}  # [action, hand], by index in the tree
        self.sides = [self._ranges(player) for player in range(2)]

    def pot_worth(self, index: int) -> tuple[float, float]:
        return self._analysis.game.payoffs.pot_at(index)

    def _ranges(self, player: int) -> Ranges:
        analysis, board, tree, game = self._analysis, self._board, self.tree, self._analysis.game
        start = (self.first.oop, self.first.ip)[player].weight
        order = np.argsort(strengths(self.cards, COMBOS[start.combos]), kind="stable")
        stored = self._whole.images(player, self._suits)[self._whole.live(player, self._dealt)]
        stored = stored[order]

        weight = np.tile(start.array[order], (len(self.indices), 1))
        for place, index in enumerate(self.indices):
            node = tree.nodes[index]
            if node.kind == DECISION:
                children = [self.places[child] for child in node.children]
                weight[children] = weight[place]
                if node.player == player:
                    self.strategies[index] = analysis.strategy(board, index)[:, stored]
                    weight[children] *= self.strategies[index]

        beliefs = [[analysis.belief(board, index, p) for p in range(2)] for index in self.indices]
        # The player's own actions leave the opposing belief alone, so half of these repeat.
        distinct = {id(both[1 - player]): both[1 - player] for both in beliefs}
        places = {key: place for place, key in enumerate(distinct)}
        which = np.ix_([places[id(both[1 - player])] for both in beliefs], stored)
        opposing = np.array(list(distinct.values()))
        facing = np.array([game.facing(player, belief) for belief in opposing])[which]
        batches = np.split(opposing, range(LANES, len(opposing), LANES))
        wins = np.concatenate([analysis.wins(board, player, batch) for batch in batches])[which]

        joint = np.array([both[player] for both in beliefs])[:, stored] * facing
        values = np.array([analysis.value(board, index, player) for index in self.indices])
        return Ranges(
            start.combos[order],
            weight,
            ratio(joint, joint.sum(axis=1, keepdims=True)),
            game.payoffs.ev(player, self.indices, values[:, stored], facing),
            np.clip(ratio(wins, facing), 0, 1),
            facing > 0,
        )

    def action_ev(self, index: int) -> Floats:
        """`[action, hand]`: the EV after each action, less what the action costs."""
        node = self.tree.nodes[index]
        side, children = self.sides[node.player], [self.places[child] for child in node.children]
        sunk = self._analysis.game.payoffs.sunk
        costs = [[sunk(node.player, child) - sunk(node.player, index)] for child in node.children]
        return side.ev[children] - np.array(costs) * side.faced[children]

    def frequencies(self, index: int) -> Floats:
        shares = self.sides[self.tree.nodes[index].player].share
        return self.strategies[index] @ shares[self.places[index]]

    def probabilities(self) -> dict[int, float]:
        """The chance that play follows each line, given its cards."""
        chances = {self.first.index: self.first.probability}
        for index in sorted(self.strategies):
            shares = chances[index] * self.frequencies(index)
            chances |= zip(self.tree.nodes[index].children, shares.tolist(), strict=True)
        return chances
