"""Solving a subgame so that the opponent cannot win more there than it was promised.

A subgame that is solved from the two ranges alone trusts the opponent to hold only what it should.
In a *safe re-solve* each opposing hand first chooses, in a *gadget*, between entering the subgame
and taking its promised value. A hand that gains by entering does so more often, until the strategy
answers it.
"""

from __future__ import annotations

from typing import Protocol

import numpy as np

from solver.engine.algorithms.classic import Minimizer, Rule
from solver.engine.algorithms.meta_file import shipped_rule
from solver.engine.layout import Layout
from solver.engine.traverser import Traverser
from solver.games.game import Game
from solver.games.payoffs import ratio
from solver.solving.resources import measure, require_memory
from solver.solving.setup import FEW_DEALS

_WORK = 12_000_000  # iterations times rows of the table: under a second
_FEWEST, _MOST, _MOST_ON_A_RIVER = 48, 128, 256  # iterations
_ROWS_A_SHOWDOWN = 4  # what a tile of hands costs on a board that has no decision


class Gadget(Protocol):
    """The opposing hands' choice. Arrays are `[hand]`, and values are in the subgame's pots."""

    promised: np.ndarray

    def entering(self) -> np.ndarray:
        """The range that enters now, summing to about 1."""

    def update(self, gain: np.ndarray) -> None:
        """Hear how much more than its promise each hand has just won by entering."""


def traverser_for(game: Game, threads: int) -> Traverser:
    """Ready for `meta`, in the precision that the ranges need, if a solve's tables will fit."""
    layout = Layout(game, np.float64 if game.deals < FEW_DEALS else np.float32, pooled=True)
    require_memory(measure(layout, 2, 8 * layout.real.itemsize, threads), None)
    return Traverser(layout, threads)


def iterations_within(work: int, rows: int, fewest: int, most: int) -> int:
    """Fewer for a large game, so that it still opens soon. The clock has no say in a strategy."""
    return min(max(work // (rows + 1), fewest), most)


def usual_iterations(layout: Layout) -> int:
    rows = layout.rows + _ROWS_A_SHOWDOWN * int(layout.boards.tiles.sum())
    return iterations_within(
        _WORK, rows, _FEWEST, _MOST if layout.game.to_come else _MOST_ON_A_RIVER
    )


def solve_from_ranges(traverser: Traverser) -> np.ndarray:
    """The table of both players' strategies, with no gadget."""
    learner = shipped_rule().start(traverser, True, traverser.layout.real)
    learner.advance(0, usual_iterations(traverser.layout))
    return learner.tables.average


def iterate_with_gadgets(
    learner: Minimizer, done: int, gadgets: dict[int, Gadget], averaging: int | None = None
) -> None:
    """The iteration after `done`, in which these players enter by their gadgets.

    If a player is given as `averaging`, the other's average stays as it is.
    """
    traverser, game = learner.traverser, learner.traverser.layout.game
    ranges = [gadgets[p].entering() if p in gadgets else game.reach[p] for p in range(2)]
    for player, reach in enumerate(ranges):
        traverser.start_with(player, reach)
    tasks = learner.rule.schedule(True, done, 1)
    tasks["kept"] = 1  # the values at the root
    if averaging is not None:
        tasks["blend"][:, 1 - averaging] = 0
    traverser.run(learner.tables, tasks)
    for player, gadget in gadgets.items():
        facing = game.facing(player, ranges[1 - player])
        gadget.update(ratio(traverser.root_values(player) - gadget.promised * facing, facing))


def solve_safely(
    traverser: Traverser, rule: Rule, player: int, gadget: Gadget, iterations: int
) -> np.ndarray:
    """The table of strategies after so many iterations, in which `player` keeps its range."""
    learner = rule.start(traverser, True, traverser.layout.real)
    for done in range(iterations):
        iterate_with_gadgets(learner, done, {1 - player: gadget})
    traverser.start_with(1 - player, traverser.layout.game.reach[1 - player])
    return learner.tables.average
