"""Ranges, values and equity at any node of a solve, in float64.

Everything is on stored boards (see `Boards.locate`) and in range order. Values are
counterfactual, in pots, against the opponent's *belief*: its range at the node scaled to sum to 1.
Where a player never arrives, its belief is the one it last had, so such a node still has values.
"""

from __future__ import annotations

import collections
import functools
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from solver.betting.tree import CHANCE, DECISION, FOLD, SHOWDOWN
from solver.engine.kernels.equity import add_wins
from solver.engine.kernels.records import CARDS, LANES, TINY
from solver.engine.layout import Layout
from solver.engine.traverser import Traverser

Both = list[np.ndarray]  # an array over hands for each player

T = TypeVar("T")
Method = Callable[[Any, int, int], T]


def remembered(size: int) -> Callable[[Method[T]], Method[T]]:
    """Keep a method's latest results on its `Analysis`.

    An `lru_cache` would keep the analysis, and so its tables, alive after the last use.
    """

    def decorate(method: Method[T]) -> Method[T]:
        @functools.wraps(method)
        def remembering(analysis: Any, board: int, node: int) -> T:
            known = analysis._remembered[method.__name__]
            result = known.pop((board, node), None)
            known[board, node] = result = (
                method(analysis, board, node) if result is None else result
            )
            if len(known) > size:
                del known[next(iter(known))]
            return result

        return remembering

    return decorate


class Arrival(NamedTuple):
    beliefs: Both
    share: float  # of the previous belief of the player who acted, that took the action


class Analysis:
    """`average` is the table of the average strategy, which must not change before `close`."""

    stored_streets: int | None = None  # if later streets are solved when they are asked for

    def __init__(self, traverser: Traverser, average: np.ndarray) -> None:
        self.traverser = traverser
        self._average: np.ndarray | None = average
        self.layout: Layout = traverser.layout
        self.game, self.nodes = self.layout.game, self.layout.game.tree.nodes
        self._remembered: dict[str, dict[tuple[int, int], Any]] = collections.defaultdict(dict)

    @property
    def average(self) -> np.ndarray:
        if self._average is None:
            raise RuntimeError("this look at a solve is over; read it inside its `with` block")
        return self._average

    def close(self) -> None:
        """Let go of the table, so that nothing is ever read from two different iterations."""
        self._average = None

    def weights(self, board: int, node: int) -> np.ndarray:
        """`[action, hand]`, proportional to the strategy at a decision of several actions."""
        return self.layout.read_node(self.average, board, node)

    def continuations(self, board: int, chunk: int) -> Both:
        """`[chance node, hand]` values at the chance nodes of a chunk."""
        deals = self.layout.program.deals[chunk]
        arrivals = self._arrivals(board, self._unit(deals[0]))
        ranges = [np.array([arrivals[deal].beliefs[p] for deal in deals]) for p in range(2)]
        return self.traverser.continuations(self.average, board, chunk, ranges)

    def beliefs(self, board: int, node: int) -> Both:
        return self._arrivals(board, self._unit(node))[node].beliefs

    def values(self, board: int, node: int) -> Both:
        return self._values(board, self._unit(node))[node]

    def wins(
        self, board: int, player: int, opposing: np.ndarray, lean: ArrayLike = 0
    ) -> np.ndarray:
        """Of each of up to LANES opposing ranges `[range, hand]`, how much each hand beats.

        Ties count half, or by each range's `Payoff.lean`. Cards to come are averaged over.
        """
        boards, count = self.layout.boards, len(self.game.hands[player])
        records, hands, ties = boards.arranged
        finals, chances = boards.finals(board)
        ranges, wins = np.zeros((opposing.shape[1], LANES)), np.zeros((count, LANES))
        leans = np.zeros((1, LANES))
        ranges[:, : len(opposing)], leans[0, : len(opposing)] = opposing.T, lean
        scratch = np.zeros((3, max(boards.height, CARDS + 1), LANES))
        add_wins(records[finals], hands, ties, chances, player, ranges, leans, wins, scratch)
        wins = wins.T[: len(opposing)]
        if len(symmetries := boards.all[board].symmetries) == 1:
            return wins
        # Each final board stood for its images, so spread it over them.
        images = np.sort([self.game.images(player, suits) for suits in symmetries], axis=0)
        return wins[:, images].mean(axis=1)

    @remembered(512)
    def strategy(self, board: int, node: int) -> np.ndarray:
        """`[action, hand]`. As in the kernels, a hand that never arrives plays uniformly."""
        if self.layout.program.row_of[node] < 0:
            return np.ones((1, len(self.game.hands[self.nodes[node].player])))
        weights = self.weights(board, node)
        weights[:, weights.sum(axis=0) <= TINY] = 1
        return weights / weights.sum(axis=0)

    def _unit(self, node: int) -> int:
        """The first node of its unit: its street's subtree on the river, or else its chunk."""
        program, street = self.layout.program, self.nodes[node].street
        if street < self.game.to_come:
            return program.members[program.chunk_of[node]][0]
        while node and self.nodes[self.nodes[node].parent].street == street:
            node = self.nodes[node].parent
        return node

    def _members(self, unit: int) -> list[int] | range:
        if self.nodes[unit].street < self.game.to_come:
            return self.layout.program.members[self.layout.program.chunk_of[unit]]
        return range(unit, self.game.tree.subtree_end(unit))

    @remembered(64)
    def _arrivals(self, board: int, unit: int) -> dict[int, Arrival]:
        arrivals: dict[int, Arrival] = {}
        for index in self._members(unit):
            node = self.nodes[index]
            if index not in arrivals:
                arrivals[index] = Arrival(self._opening(board, node.parent), 1.0)
            if node.kind == DECISION:
                before = arrivals[index].beliefs
                for child, chosen in zip(node.children, self.strategy(board, index), strict=True):
                    beliefs, taken = list(before), before[node.player] * chosen
                    if (share := taken.sum()) > 0:
                        beliefs[node.player] = taken / share
                    arrivals[child] = Arrival(beliefs, share)
        return arrivals

    def _opening(self, board: int, deal: int) -> Both:
        """The beliefs at the root, or once a chance node has dealt the board's last card."""
        if deal < 0:
            return list(self.game.reach)
        boards, beliefs = self.layout.boards, []
        for player, before in enumerate(self.beliefs(boards.all[board].parent, deal)):
            left = before * boards.live[player][board]
            if not left.any():
                left = self.game.reach[player] * boards.live[player][board]
            beliefs.append(left / (left.sum() or 1))
        return beliefs

    @remembered(64)
    def _values(self, board: int, unit: int) -> dict[int, Both]:
        arrivals, members = self._arrivals(board, unit), self._members(unit)
        values = self._leaf_values(board, members, arrivals)
        for index in reversed(members):
            node = self.nodes[index]
            if node.kind == DECISION:
                actor, other, children = node.player, 1 - node.player, node.children
                own = np.array([values[child][actor] for child in children])
                seen = [arrivals[child].share * values[child][other] for child in children]
                both = [(self.strategy(board, index) * own).sum(axis=0), np.sum(seen, axis=0)]
                values[index] = both[::-1] if actor else both
        return values

    def _leaf_values(
        self, board: int, members: list[int] | range, arrivals: dict[int, Arrival]
    ) -> dict[int, Both]:
        game, values = self.game, {}
        ends = [index for index in members if self.nodes[index].kind in (FOLD, SHOWDOWN)]
        paid = {index: game.payoffs.at(index) for index in ends}
        for index in ends:
            beliefs = arrivals[index].beliefs
            values[index] = [paid[index][p].lose * game.facing(p, beliefs[1 - p]) for p in (0, 1)]
        showdowns = [index for index in ends if self.nodes[index].kind == SHOWDOWN]
        for first in range(0, len(showdowns), LANES):
            batch = showdowns[first : first + LANES]
            for player in range(2):
                opposing = np.array([arrivals[index].beliefs[1 - player] for index in batch])
                won = self.wins(board, player, opposing, [paid[i][player].lean for i in batch])
                for index, wins in zip(batch, won, strict=True):
                    values[index][player] += 2 * paid[index][player].stake * wins
        if deals := [index for index in members if self.nodes[index].kind == CHANCE]:
            oop, ip = self.continuations(board, self.layout.program.chunk_of[deals[0]])
            values |= {index: [oop[lane], ip[lane]] for lane, index in enumerate(deals)}
        return values
