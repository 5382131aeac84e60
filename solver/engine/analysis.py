"""Ranges, values and equity at any node of a solve, in float64.

Everything is on stored boards (see `Boards.locate`) and in range order. Values are
counterfactual, in pots, against the opponent's *belief*: its range at the node scaled to sum to 1.
Where a player never arrives, its belief is the one it last had, so such a node still has values.
"""

from __future__ import annotations

import collections
import functools
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from solver.betting.tree import CHANCE, DECISION, FOLD, SHOWDOWN
from solver.engine.kernels.equity import add_wins
from solver.engine.kernels.records import BEST, CARDS, EXPECTED, LANES, TINY
from solver.engine.layout import Layout
from solver.engine.traverser import Traverser
from solver.games.game import Game

Method = TypeVar("Method", bound=Callable[..., Any])


def remembered(size: int) -> Callable[[Method], Method]:
    """Keep a method's latest results on its object, in the attribute `memory`.

    An `lru_cache` would keep the object, and so its tables, alive after the last use.
    """

    def decorate(method: Method) -> Method:
        @functools.wraps(method)
        def remembering(owner: Any, *key: Any) -> Any:
            known = owner.memory[method.__qualname__]
            result = known.pop(key, None)
            known[key] = result = method(owner, *key) if result is None else result
            if len(known) > size:
                del known[next(iter(known))]
            return result

        return cast(Method, remembering)

    return decorate


class Place(NamedTuple):
    analysis: Analysis
    board: int
    node: int


class History(NamedTuple):
    """How each of a player's hands came to a node. Arrays are `[hand]`."""

    arrival: np.ndarray  # the chance that it takes its actions on the way
    allowed: np.ndarray  # the most that this could be, given the locks
    gift: np.ndarray  # the EV that it gave up by them, in pots, and so may be let win back


class Origin(Protocol):
    """Where a subgame was cut from."""

    def start(self, player: int) -> np.ndarray: ...

    def history(self, player: int) -> History: ...


class Arrival(NamedTuple):
    belief: np.ndarray
    share: float  # of the belief before, that took the last action if it was this player's


class Analysis(ABC):
    """`average` is the table of the average strategy, which must not change before `close`.

    A subclass says what the cards to come are worth. One player's beliefs, and the other's best
    response, read only that player's strategy.
    """

    stored_streets: int | None = None  # if later streets are solved when they are asked for
    origin: Origin | None = None  # if this is the solve of another's subgame

    def __init__(self, game: Game, average: np.ndarray) -> None:
        self.game, self.nodes = game, game.tree.nodes
        self._average: np.ndarray | None = average
        self.memory: dict[str, dict[Any, Any]] = collections.defaultdict(dict)

    @functools.cached_property
    def layout(self) -> Layout:
        """A subclass that has one sets it. A flop's takes milliseconds to list its boards."""
        return Layout(self.game, np.float32)

    @property
    def average(self) -> np.ndarray:
        if self._average is None:
            raise RuntimeError("this look at a solve is over; read it inside its `with` block")
        return self._average

    def close(self) -> None:
        """Let go of the table, so that nothing is ever read from two different iterations."""
        self._average = None
        self.memory.clear()

    @abstractmethod
    def deal_values(self, board: int, chunk: int, player: int, mode: int) -> np.ndarray:
        """`[hand, deal]` values at the chance nodes of a chunk, against `facing_deals`."""

    @abstractmethod
    def for_every_hand(self, board: int, node: int, player: int) -> Place:
        """The node in the game `with_every_hand`, for the player's BEST values and no others."""

    def facing_deals(self, board: int, chunk: int, player: int) -> np.ndarray:
        """`[hand, deal]`: the opposing beliefs at the chance nodes of a chunk."""
        deals = self.layout.program.deals[chunk]
        return np.array([self.belief(board, deal, 1 - player) for deal in deals]).T

    def weights(self, board: int, node: int) -> np.ndarray:
        """`[action, hand]`, proportional to the strategy at a decision of several actions."""
        return self.layout.read_node(self.average, board, node)

    def locked(self, board: int, node: int) -> np.ndarray:
        """`[hand]`: whether it is locked at a decision."""
        program, player = self.layout.program, self.nodes[node].player
        rows = self.layout.locked.get((board, program.chunk_of[node], player))
        if rows is None or program.row_of[node] < 0:
            return np.zeros(len(self.game.hands[player]), bool)
        return rows[program.row_of[node]] >= 0

    def starting_range(self, player: int) -> np.ndarray:
        """`[hand]` before any action, also before this game's root if it is a subgame."""
        return self.game.reach[player] if self.origin is None else self.origin.start(player)

    def history_at_root(self, player: int) -> History:
        if self.origin is not None:
            return self.origin.history(player)
        ones = np.ones(len(self.game.hands[player]))
        return History(ones, ones, np.zeros(len(ones)))

    def belief(self, board: int, node: int, player: int) -> np.ndarray:
        """`[hand]`: the player's range."""
        return self._arrivals(board, self._unit(node), player)[node].belief

    def opening_belief(self, board: int, deal: int, player: int) -> np.ndarray:
        """That once a chance node has dealt the board's last card."""
        boards = self.layout.boards
        left = self.belief(boards.all[board].parent, deal, player) * boards.live[player][board]
        if not left.any():
            left = self.game.reach[player] * boards.live[player][board]
        return left / (left.sum() or 1)

    def value(self, board: int, node: int, player: int, mode: int = EXPECTED) -> np.ndarray:
        """`[hand]`: EXPECTED under the strategy, or with a BEST response from here on."""
        return self._values(board, self._unit(node), player, mode)[node]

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

    def showdown_values(
        self, board: int, player: int, showdowns: list[int], opposing: list[np.ndarray]
    ) -> list[np.ndarray]:
        """`[hand]` at each showdown, against its opposing range and over any cards to come."""
        game, values = self.game, []
        for first in range(0, len(showdowns), LANES):
            paid = [game.payoffs.at(index)[player] for index in showdowns[first : first + LANES]]
            ranges = opposing[first : first + LANES]
            won = self.wins(board, player, np.array(ranges), [payoff.lean for payoff in paid])
            values += [
                payoff.lose * game.facing(player, theirs) + 2 * payoff.stake * wins
                for payoff, theirs, wins in zip(paid, ranges, won, strict=True)
            ]
        return values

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

    @remembered(128)
    def _arrivals(self, board: int, unit: int, player: int) -> dict[int, Arrival]:
        arrivals: dict[int, Arrival] = {}
        for index in self._members(unit):
            node = self.nodes[index]
            if index not in arrivals:
                deal = node.parent
                opening = (
                    self.opening_belief(board, deal, player) if index else self.game.reach[player]
                )
                arrivals[index] = Arrival(opening, 1.0)
            before = arrivals[index].belief
            if node.kind == DECISION and node.player == player:
                for child, chosen in zip(node.children, self.strategy(board, index), strict=True):
                    share = (taken := before * chosen).sum()
                    arrivals[child] = Arrival(taken / share if share > 0 else before, share)
            elif node.kind == DECISION:
                arrivals |= dict.fromkeys(node.children, Arrival(before, 1.0))
        return arrivals

    @remembered(128)
    def _values(self, board: int, unit: int, player: int, mode: int) -> dict[int, np.ndarray]:
        opposing, members = self._arrivals(board, unit, 1 - player), self._members(unit)
        values = self._leaf_values(board, members, player, mode, opposing)
        for index in reversed(members):
            node = self.nodes[index]
            if node.kind == DECISION and node.player == player:
                actions = np.array([values[child] for child in node.children])
                values[index] = self._decide(board, index, actions, mode)
            elif node.kind == DECISION:
                seen = [opposing[child].share * values[child] for child in node.children]
                values[index] = np.sum(seen, axis=0)
        return values

    def _decide(self, board: int, node: int, actions: np.ndarray, mode: int) -> np.ndarray:
        """A decision's value, from those of its actions. A best response keeps the locks."""
        if mode == BEST and not (locked := self.locked(board, node)).any():
            return actions.max(axis=0)
        played = (self.strategy(board, node) * actions).sum(axis=0)
        return np.where(locked, played, actions.max(axis=0)) if mode == BEST else played

    def _leaf_values(
        self,
        board: int,
        members: list[int] | range,
        player: int,
        mode: int,
        opposing: dict[int, Arrival],
    ) -> dict[int, np.ndarray]:
        game = self.game
        folds, showdowns, deals = (
            [index for index in members if self.nodes[index].kind == kind]
            for kind in (FOLD, SHOWDOWN, CHANCE)
        )
        values = {
            fold: game.payoffs.at(fold)[player].lose * game.facing(player, opposing[fold].belief)
            for fold in folds
        }
        ranges = [opposing[index].belief for index in showdowns]
        values |= zip(
            showdowns, self.showdown_values(board, player, showdowns, ranges), strict=True
        )
        if deals:
            chunk = self.layout.program.chunk_of[deals[0]]
            values |= zip(deals, self.deal_values(board, chunk, player, mode).T, strict=True)
        return values


class TableAnalysis(Analysis):
    """Of a table that holds every street."""

    def __init__(self, traverser: Traverser, average: np.ndarray) -> None:
        super().__init__(traverser.layout.game, average)
        self.layout = traverser.layout
        self.traverser = traverser

    def table_for(self, players: tuple[int, ...]) -> np.ndarray:
        """The table, in which at least these players' rows are filled."""
        return self.average

    def weights(self, board: int, node: int) -> np.ndarray:
        return self.layout.read_node(self.table_for((self.nodes[node].player,)), board, node)

    def deal_values(self, board: int, chunk: int, player: int, mode: int) -> np.ndarray:
        responding = mode == BEST and not self.game.locks
        table = self.table_for((1 - player,) if responding else (0, 1))
        opposing = self.facing_deals(board, chunk, player)
        return self.traverser.deal_values(table, board, chunk, player, opposing, mode)

    def for_every_hand(self, board: int, node: int, player: int) -> Place:
        return Place(self._with_every_hand(player), board, node)

    @remembered(2)
    def _with_every_hand(self, player: int) -> TableAnalysis:
        layout = self.layout.with_game(self.game.with_every_hand(player))
        traverser = Traverser(layout, self.traverser.threads)
        return TableAnalysis(traverser, self.table_for((1 - player,)))
