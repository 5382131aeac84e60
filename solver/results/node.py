"""What a solve says at one node: the strategy, and both ranges with their EV and equity."""

from __future__ import annotations

from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from solver.betting.tree import CHANCE, DECISION, KIND_NAMES
from solver.engine.kernels.records import EXPECTED
from solver.errors import InputError
from solver.games.payoffs import ratio
from solver.poker.cards import COMBOS, card_name
from solver.poker.names import PLAYER_NAMES
from solver.ranges import format_range
from solver.results.by_hand import ByHand
from solver.results.position import Position

T = TypeVar("T")


class Pair(NamedTuple, Generic[T]):
    oop: T
    ip: T


class Side:
    """One player's range at a node: every hand of the starting range that the board leaves.

    A hand that no opposing hand is compatible with has 0 for its share, EV and equity.
    """

    def __init__(self, position: Position, player: int) -> None:
        self._at, self._player = position, player

    @cached_property
    def weight(self) -> ByHand:
        """The starting weight times the chance that the hand takes the player's actions so far."""
        return self._at.listed(self._player, "weight", self._at.weights[self._player])

    @cached_property
    def share(self) -> ByHand:
        """The chance of holding each hand here, with card removal."""
        joint = self._at.belief(self._player) * self._at.facing(self._player)
        return self._at.listed(self._player, "share", joint / (joint.sum() or 1))

    @cached_property
    def ev(self) -> ByHand:
        at, player = self._at, self._player
        return at.listed(player, "ev", at.evs(player, [at.index], EXPECTED)[0])

    @cached_property
    def equity(self) -> ByHand:
        """The share of showdowns won against the opposing range here, ties counting half."""
        at, player = self._at, self._player
        wins = at.analysis.wins(at.board, player, at.belief(1 - player)[None])[0]
        return at.listed(player, "equity", np.clip(ratio(wins, at.facing(player)), 0, 1))

    @property
    def mean_ev(self) -> float:
        return float(self.share.array @ self.ev.array)

    @property
    def mean_equity(self) -> float:
        return float(self.share.array @ self.equity.array)

    @property
    def range_text(self) -> str:
        """The weights to six decimals, as text that a spot accepts."""
        if self._at.game.hole_cards == 1:
            return ",".join(f"{hand}:{weight:g}" for hand, weight in self.weight.items())
        weights = np.zeros(len(COMBOS))
        weights[self.weight.combos] = self.weight.array
        # A range that hardly ever arrives keeps its proportions.
        places = 6 - int(np.log10(weights.max() or 1))
        board = self._at.game.board + self._at.dealt
        return format_range(weights.round(min(places, 300)), board=board)


class Node:
    """Values are worked out when first read. Pots and stacks are chips, EVs are in `unit`."""

    def __init__(self, position: Position) -> None:
        self.position = position  # for this package's own use: it is not part of the API
        game, tree, node = position.game, position.tree, position.node
        self.index, self.line = position.index, position.line
        self.board = tuple(map(card_name, game.board + position.dealt))
        self.kind = KIND_NAMES[node.kind]
        self.player = PLAYER_NAMES[node.player] if node.kind == DECISION else None
        self.actions = tree.actions(self.index)
        dealable = game.deck if node.kind == CHANCE else ()
        self.cards = tuple(card_name(card) for card in dealable if card not in position.dealt)
        self.pot = tree.pot + sum(node.spent)
        self.stacks = Pair(*(tree.stack - spent for spent in node.spent))
        self.unit = game.payoffs.unit

    def __repr__(self) -> str:
        return f"<Node {self.line or 'root'}: {self.player or self.kind} {list(self.actions)}>"

    @property
    def pot_worth(self) -> Pair[float]:
        """What taking the pot as it stands would gain each player over folding, in `unit`."""
        return Pair(*self.position.analysis.game.payoffs.pot_at(self.index))

    @cached_property
    def oop(self) -> Side:
        return Side(self.position, 0)

    @cached_property
    def ip(self) -> Side:
        return Side(self.position, 1)

    @cached_property
    def probability(self) -> float:
        """The chance that play follows this line, given its cards."""
        return self.position.chance_from(self.position.starting)

    @property
    def low_reach(self) -> bool:
        """Whether play comes here so rarely that the solve says little about it."""
        return self.position.low_reach

    @property
    def solved_again(self) -> bool:
        """Whether it follows a size that was added, or lies on a street that was not stored."""
        at, stored = self.position, self.position.analysis.stored_streets
        return bool(at.entry.line) or (stored is not None and at.node.street >= stored)

    @property
    def _seat(self) -> int:
        """That of the player to act."""
        if self.player is None:
            raise InputError(
                f"line {self.line!r}: nobody acts at this {self.kind} node; read its oop and ip"
            )
        return self.position.node.player

    @property
    def _actor(self) -> Side:
        return self.ip if self._seat else self.oop

    @cached_property
    def strategy(self) -> ByHand:
        """`[hand, action]` probabilities of the player to act."""
        at = self.position
        return at.listed(self._seat, "strategy", at.analysis.strategy(at.board, at.index))

    @cached_property
    def action_ev(self) -> ByHand:
        """`[hand, action]`: the EV of taking each action now and the strategy afterwards."""
        at, seat = self.position, self._seat
        return at.listed(seat, "action_ev", at.evs(seat, at.node.children, EXPECTED))

    @property
    def ev(self) -> ByHand:
        return self._actor.ev

    @property
    def equity(self) -> ByHand:
        return self._actor.equity

    @property
    def frequencies(self) -> np.ndarray:
        """How often the whole range takes each action."""
        if not self.actions:
            return np.zeros(0)
        return self._actor.share.array @ self.strategy.array
