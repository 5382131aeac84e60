"""The seam by which a tree that ends at a deal gets the values there from outside."""

from __future__ import annotations

import contextlib
from abc import ABC, abstractmethod

import numpy as np

from solver.engine.kernels.records import DISCOUNTED, EXPECTED, Tables
from solver.engine.layout import Layout
from solver.engine.traverser import VALUING, PerPlayer, Traverser


class Leaves(ABC):
    """What the deals that end the stored streets are worth. Arrays are `[hand, deal]`."""

    @abstractmethod
    def values(
        self, player: int, opposing: np.ndarray, board: int = 0, chunk: int = 0
    ) -> np.ndarray:
        """Counterfactual values in pots at a chunk's deals, against the opposing reach there."""

    def update_ranges(self, reach: PerPlayer, average_reach: PerPlayer) -> None:  # noqa: B027
        """Hear both ranges at the start of an iteration, before `values` is asked for either.

        Leaves whose values are fixed need not listen.
        """

    def at_work(self) -> contextlib.AbstractContextManager[None]:
        """A block in which values are asked for many times, so that threads are worth keeping."""
        return contextlib.nullcontext()


class DepthLimitedTraverser(Traverser):
    """For a tree of one street that ends at its deals. Any rule runs on it as on any traverser."""

    def __init__(self, layout: Layout, leaves: Leaves) -> None:
        super().__init__(layout, threads=1)
        self.leaves = leaves

    def reach(self, strategy: np.ndarray) -> PerPlayer:
        """`[hand, deal]` under a table of strategies."""
        return self.descend(self.playing(strategy), VALUING[EXPECTED])

    def run(self, tables: Tables, tasks: np.ndarray) -> None:
        tasks = tasks.copy()
        # The leaves need both ranges, but only those that a task sends down are averaged.
        tasks["blend"] *= tasks["reach"]
        tasks["reach"] = True
        valued, modes = tasks["value"].tolist(), tasks["mode"].tolist()
        with self.busy, self.leaves.at_work():
            for index, mode in enumerate(modes):
                task, players = tasks[index : index + 1], [p for p in (0, 1) if valued[index][p]]
                starting = mode >= DISCOUNTED and 0 in players  # OOP is updated first
                average_reach = self.reach(tables.average) if starting else []
                reach = self.descend(tables, task)
                if starting:
                    self.leaves.update_ranges(reach, average_reach)
                values = {p: self.leaves.values(p, reach[1 - p]) for p in players}
                self.ascend(tables, task, values)
