"""Solving one turn after a searched flop, so that the turn cannot undo the flop's promises."""

from __future__ import annotations

import copy
from typing import NamedTuple

import numpy as np

from solver.engine.algorithms.classic import Rule
from solver.engine.analysis import Analysis, Place, TableAnalysis
from solver.engine.layout import Layout
from solver.engine.subgames import Promise
from solver.engine.traverser import Traverser
from solver.games.game import Game
from solver.games.payoffs import ratio
from solver.solving.resolving import iterations_within, solve_safely

_LEAST_ARRIVAL = 0.01  # added to the share of a range that comes, so that steps never vanish


class TurnSettings(NamedTuple):
    """How turns are solved. A save holds them, since they are part of the verified strategy.

    The save lists the numbers in this order, so a new field goes last.
    """

    rule: Rule
    row_budget: int = 18_000_000  # iterations times rows of the table, so that a turn opens soon
    min_iterations: int = 32
    max_iterations: int = 96
    gadget_step: float = 0.5  # times a hand's gain in pots, added to its chance of entering
    pull_to_arrival: float = 0.01  # the share of the way back to its true arrival, each iteration
    least_entry_share: float = 0.75  # of its true arrival, under which the chance never falls


class SoftGadget:
    """A gadget for promises that come from a network, and so are not followed far.

    The chance that a hand enters starts at its true arrival, and moves as `TurnSettings` says.
    """

    def __init__(self, start: np.ndarray, promise: Promise, settings: TurnSettings) -> None:
        self.promised, self._settings = promise.ev, settings
        self._start = ratio(start, start.sum())
        self._chance = self._arrival = promise.history.arrival
        self._range_arrival = self._start @ self._arrival + _LEAST_ARRIVAL

    def entering(self) -> np.ndarray:
        return self._start * self._chance / self._range_arrival

    def update(self, gain: np.ndarray) -> None:
        settings, chance, arrival = self._settings, self._chance, self._arrival
        chance = chance + settings.gadget_step * self._range_arrival**0.5 * gain
        chance = chance + settings.pull_to_arrival * (arrival - self._chance)
        self._chance = np.clip(chance, settings.least_entry_share * arrival, 1)


class SafeTurn(TableAnalysis):
    """Each player's strategy is from a safe re-solve of its own, made when it is first read.

    `gadgets` has each player's, for the other's solve.
    """

    def __init__(
        self, traverser: Traverser, settings: TurnSettings, gadgets: list[SoftGadget]
    ) -> None:
        super().__init__(traverser, np.zeros(0))
        self._settings = settings
        self._unsolved = {player: gadgets[1 - player] for player in range(2)}

    @property
    def average(self) -> np.ndarray:
        return self.table_for((0, 1))

    def table_for(self, players: tuple[int, ...]) -> np.ndarray:
        with self.traverser.busy:
            for player in players:
                if player in self._unsolved:
                    self._solve(player)
        return super().average

    def _solve(self, player: int) -> None:
        layout, (rule, row_budget, fewest, most, *_) = self.layout, self._settings
        iterations = iterations_within(row_budget, layout.rows, fewest, most)
        gadget = copy.copy(self._unsolved[player])  # an interrupted solve must leave no trace
        self.traverser.start_with(player, self.game.reach[player])
        table = solve_safely(self.traverser, rule, player, gadget, iterations)
        if len(self._unsolved) == 2:
            self._average = table
        else:
            for rows in layout.rows_of(player):
                super().average[rows] = table[rows]
        del self._unsolved[player]


class AllIn(Analysis):
    """A turn with nothing to decide. It is valued in float64, as a hand may face very little."""

    def __init__(self, game: Game) -> None:
        super().__init__(Layout(game, np.float32), np.zeros(0))

    def deal_values(self, board: int, chunk: int, player: int, mode: int) -> np.ndarray:
        showdown, opposing = len(self.nodes) - 1, self.game.reach[1 - player]
        return np.array(self.showdown_values(board, player, [showdown], [opposing])).T

    def for_every_hand(self, board: int, node: int, player: int) -> Place:
        return Place(AllIn(self.game.with_every_hand(player)), board, node)
