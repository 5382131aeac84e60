"""Where a line ends in an analysis, and what follows from the way there. `Node` presents it."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.betting.lines import join, look_up
from solver.betting.tree import CHANCE
from solver.engine.analysis import Analysis, Place
from solver.engine.traverser import PerPlayer
from solver.errors import InputError
from solver.games.game import SAME_SUITS, Game, Suits, recolour
from solver.poker.cards import COMBO_NAMES, card_name, combo_indices
from solver.results.by_hand import ByHand

LOW_REACH = 1e-3


class Entry(NamedTuple):
    """How play came to the root of an analysis, which may be of a branch added to `game`."""

    game: Game
    weights: Sequence[np.ndarray]  # as `Position.weights`
    line: str = ""
    dealt: tuple[int, ...] = ()
    suits: Suits = SAME_SUITS  # from the line's cards to those of the analysis
    low_reach: bool = False  # that of the decision where the branch was added


class Position:
    """`line` goes on from the `entry`. Arrays over hands are the analysis's, until `listed`."""

    def __init__(self, analysis: Analysis, line: str, entry: Entry | None = None) -> None:
        self.analysis, self.tree = analysis, analysis.game.tree
        self.entry = entry = entry or Entry(analysis.game, analysis.game.weights)
        self.game = game = entry.game  # the whole one, in the line's own suits
        steps = look_up(self.tree, game.board + entry.dealt, line)
        dealt = tuple(step.card for step in steps if step.card is not None)
        if missing := [card_name(card) for card in dealt if card not in game.deck]:
            deck = " ".join(map(card_name, game.deck))
            raise InputError(f"line {line!r}: {missing[0]} is not in the deck; choose from {deck}")
        self.dealt, self.index = entry.dealt + dealt, steps[-1].node if steps else 0
        self.line = functools.reduce(join, (step.token for step in steps), entry.line)
        moved = tuple(recolour(card, entry.suits) for card in dealt)
        self.board, further = analysis.layout.boards.locate(moved)
        self.suits = tuple(further[suit] for suit in entry.suits)
        self.node = self.tree.nodes[self.index]
        self._hands: dict[int, tuple[tuple[str, ...], np.ndarray, np.ndarray]] = {}

    @property
    def place(self) -> Place:
        return Place(self.analysis, self.board, self.index)

    def entry_after(self, action: str, arrival: np.ndarray) -> Entry:
        """That of a branch which is added here. `arrival` is the actor's, from the first root."""
        weights = list(self.weights)
        weights[self.node.player] = self.starting[self.node.player] * arrival
        line = join(self.line, action)
        return Entry(self.game, weights, line, self.dealt, self.suits, self.low_reach)

    def by_hand(self, player: int, stored: np.ndarray) -> ByHand:
        """`[..., hand]` for every hand of the starting range that the board leaves."""
        if player not in self._hands:
            game = self.game
            live = np.flatnonzero(game.live(player, self.dealt))
            combos = combo_indices(hands := game.hands[player][live])
            names = map(COMBO_NAMES.__getitem__, combos.tolist())
            names = names if game.hole_cards == 2 else map(card_name, hands[:, 0].tolist())
            self._hands[player] = tuple(names), combos, game.images(player, self.suits)[live]
        named, combos, places = self._hands[player]
        return ByHand(named, combos, stored.T[places])

    def listed(self, player: int, quantity: str, stored: np.ndarray) -> ByHand:
        """One of a player's quantities, named as `Node` has it, as it is given out."""
        return self.by_hand(player, stored)

    @property
    def best_played(self) -> tuple[str, ...]:
        """The listed hands that have their best play in place of the strategy."""
        return ()

    def belief(self, player: int) -> np.ndarray:
        return self.analysis.belief(self.board, self.index, player)

    def facing(self, player: int) -> np.ndarray:
        return self.analysis.game.facing(player, self.belief(1 - player))

    def evs(self, player: int, nodes: Sequence[int], mode: int) -> np.ndarray:
        """`[node, hand]`: the EV here of going on to each of these nodes."""
        values = np.array([self.analysis.value(self.board, node, player, mode) for node in nodes])
        return self.analysis.game.payoffs.ev(player, [self.index], values, self.facing(player))

    @cached_property
    def starting(self) -> PerPlayer:
        """The whole game's weights, less the hands that the line's cards block."""
        game, dealt = self.game, tuple(recolour(card, self.suits) for card in self.dealt)
        return [weights * game.live(player, dealt) for player, weights in enumerate(game.weights)]

    @cached_property
    def _entering(self) -> PerPlayer:
        live = self.analysis.layout.boards.live
        return [each * live[player][self.board] for player, each in enumerate(self.entry.weights)]

    @cached_property
    def weights(self) -> PerPlayer:
        """The starting weights times the chance that each hand takes its actions so far."""
        analysis, weights = self.analysis, list(self._entering)
        index, board = self.index, self.board
        while (above := analysis.nodes[index].parent) >= 0:
            parent = analysis.nodes[above]
            if parent.kind == CHANCE:
                board = analysis.layout.boards.all[board].parent
            else:
                chosen = analysis.strategy(board, above)[parent.children.index(index)]
                weights[parent.player] = weights[parent.player] * chosen
            index = above
        return weights

    def chance_from(self, earlier: PerPlayer) -> float:
        """Of the line's actions, given its cards, for ranges that had these weights."""
        scales = [weights.sum() for weights in self.game.weights]
        here, start = (
            float((oop / scales[0]) @ self.game.facing(0, ip / scales[1]))
            for oop, ip in (self.weights, earlier)
        )
        return min(here / start, 1.0) if start else 0.0

    @cached_property
    def low_reach(self) -> bool:
        """An added size does not count against a line, since a re-solve takes it for granted."""
        return self.entry.low_reach or self.chance_from(self._entering) < LOW_REACH
