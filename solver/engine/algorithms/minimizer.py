"""Regret minimization on one game: the tables, and iterations over them."""

from __future__ import annotations

from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import DTypeLike

from solver.engine.algorithms.classic import Rule, schedule
from solver.engine.kernels.records import LANES, LEARNED, SMOOTH, Tables
from solver.engine.layout import Layout, aligned_zeros
from solver.engine.traverser import Traverser
from solver.games.game import Game


def _new_table(layout: Layout, dtype: DTypeLike) -> np.ndarray:
    return aligned_zeros((layout.rows, LANES), dtype)


class Minimizer:
    """A rule that runs inside the traversal."""

    def __init__(self, traverser: Traverser, rule: Rule, alternating: bool, dtype: DTypeLike):
        self.traverser, self.rule, self.alternating = traverser, rule, alternating
        layout = traverser.layout
        assert layout.pooled or rule.mode != LEARNED  # kernels check no bounds
        regret, average = _new_table(layout, dtype), _new_table(layout, dtype)
        policy = regret if rule.tables == 2 else _new_table(layout, dtype)
        self.tables = Tables(policy, regret, average, rule.layer.astype(layout.real, "C"))
        if rule.mode == SMOOTH:
            layout.fill_uniform(regret)
        for key, locked in layout.locked.items():
            for table in (policy, average):
                layout.write(table, *key, np.maximum(locked, 0))

    def advance(self, done: int, count: int) -> None:
        self.traverser.run(self.tables, schedule(self.rule, self.alternating, done, count))


@runtime_checkable
class Stepper(Protocol):
    """A minimizer for river games that runs outside the traversal, such as a neural network."""

    name: str
    updates: str

    def start(self, game: Game) -> None: ...

    def step(self) -> None:
        """Run one iteration."""

    def average(self, player: int) -> np.ndarray:
        """`[row, hand]` in range order: weights proportional to the average strategy."""
        ...


class ForeignMinimizer:
    """Keeps the table of the average strategy in step with a `Stepper`."""

    def __init__(self, traverser: Traverser, stepper: Stepper, dtype: DTypeLike) -> None:
        self.traverser, self.stepper = traverser, stepper
        average = _new_table(traverser.layout, dtype)
        self.tables = traverser.playing(average)
        stepper.start(traverser.layout.game)

    def advance(self, done: int, count: int) -> None:
        for _ in range(count):
            self.stepper.step()
        for player in range(2):
            average = self.stepper.average(player)
            self.traverser.layout.write(self.tables.average, 0, 0, player, average)
