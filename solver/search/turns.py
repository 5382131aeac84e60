"""Solving one turn after a searched flop, so that the turn cannot undo the flop's promises."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.engine.algorithms.classic import Rule
from solver.engine.algorithms.minimizer import new_table
from solver.engine.analysis import Analysis, Place, TableAnalysis
from solver.engine.subgames import Promise
from solver.engine.traverser import Traverser
from solver.games.game import Game
from solver.games.payoffs import ratio
from solver.solving.resolving import iterate_with_gadgets, iterations_within, solve_safely

_LEAST_ARRIVAL = 0.01  # added to the share of a range that comes, so that steps never vanish
# The share of the shared iterations that have no gadget. Early values would only mislead one.
_UNGUARDED = 0.55


class TurnSettings(NamedTuple):
    """How turns are solved. A save holds them, since they are part of the verified strategy.

    The save lists the numbers in this order, so a new field goes last.
    """

    rule: Rule
    row_budget: int = 18_000_000  # iterations times rows of the table, so that a turn opens soon
    min_iterations: int = 30
    max_iterations: int = 96
    gadget_step: float = 0.5  # times a hand's gain in pots, added to its chance of entering
    pull_to_arrival: float = 0.01  # the share of the way back to its true arrival, each iteration
    least_entry_share: float = 0.75  # of its true arrival, under which the chance never falls
    shared: int = 23  # the first iterations, run once for both if a turn cannot have the most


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


def _apart(
    traverser: Traverser, rule: Rule, gadgets: list[SoftGadget], iterations: int
) -> Iterator[np.ndarray]:
    """The table with OOP's strategy, and then with IP's too, each from a solve of its own."""
    yield (table := solve_safely(traverser, rule, 0, gadgets[1], iterations))
    second = solve_safely(traverser, rule, 1, gadgets[0], iterations)
    for rows in traverser.layout.rows_of(1):
        table[rows] = second[rows]
    yield table


def _forked(
    traverser: Traverser, rule: Rule, gadgets: list[SoftGadget], iterations: int, shared: int
) -> Iterator[np.ndarray]:
    """The same from two solves that begin as one. Each then adds only to its own player's average,
    so one table holds both."""
    learner = rule.start(traverser, True, traverser.layout.real)
    for player, reach in enumerate(traverser.layout.game.reach):
        traverser.start_with(player, reach)
    learner.advance(0, unguarded := int(_UNGUARDED * shared))
    for done in range(unguarded, shared):
        iterate_with_gadgets(learner, done, dict(enumerate(gadgets)))
    at_the_fork = learner.tables
    for player in range(2):
        regret = at_the_fork.regret
        if player == 0:
            regret = new_table(traverser, regret.dtype)
            regret[:] = at_the_fork.regret
        learner.tables = at_the_fork._replace(policy=regret, regret=regret)
        for done in range(shared, iterations):
            iterate_with_gadgets(learner, done, {1 - player: gadgets[1 - player]}, player)
        traverser.start_with(1 - player, traverser.layout.game.reach[1 - player])
        learner.tables = at_the_fork
        yield at_the_fork.average


class SafeTurn(TableAnalysis):
    """Each player's strategy is from a safe re-solve. They are made when they are first read, and
    OOP's always first.

    `gadgets` has each player's, for the other's solve.
    """

    def __init__(
        self, traverser: Traverser, settings: TurnSettings, gadgets: list[SoftGadget]
    ) -> None:
        super().__init__(traverser, np.zeros(0))
        self._settings, self._gadgets, self._solved = settings, gadgets, 0
        self._solves: Iterator[tuple[int, np.ndarray]] | None = None

    @property
    def average(self) -> np.ndarray:
        return self.table_for((0, 1))

    def table_for(self, players: tuple[int, ...]) -> np.ndarray:
        with self.traverser.busy:
            while self._solved <= max(players):
                # It is put back only after a whole solve, so an interrupted one starts afresh.
                solves, self._solves = self._solves or enumerate(self._start(), 1), None
                self._solved, self._average = next(solves)
                self._solves = solves if self._solved < 2 else None
        return super().average

    def _start(self) -> Iterator[np.ndarray]:
        rule, row_budget, fewest, most, *_, shared = self._settings
        iterations = iterations_within(row_budget, self.layout.rows, fewest, most)
        gadgets = [copy.copy(gadget) for gadget in self._gadgets]
        if not shared or iterations == most:
            return _apart(self.traverser, rule, gadgets, iterations)
        return _forked(self.traverser, rule, gadgets, iterations, shared)


class AllIn(Analysis):
    """A turn with nothing to decide. It is valued in float64, as a hand may face very little."""

    def __init__(self, game: Game) -> None:
        super().__init__(game, np.zeros(0))

    def deal_values(self, board: int, chunk: int, player: int, mode: int) -> np.ndarray:
        showdown, opposing = len(self.nodes) - 1, self.game.reach[1 - player]
        return np.array(self.showdown_values(board, player, [showdown], [opposing])).T

    def for_every_hand(self, board: int, node: int, player: int) -> Place:
        return Place(AllIn(self.game.with_every_hand(player)), board, node)
