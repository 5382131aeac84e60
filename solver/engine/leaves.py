"""The seam by which a tree that ends at a deal gets the values there from outside."""

from __future__ import annotations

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

    def update_ranges(self, reach: PerPlayer, average_reach: PerPlayer, players: list[int]) -> None:  # noqa: B027
        """Hear both ranges, before `values` is asked for the `players` that are to be updated.

        Leaves whose values are fixed need not listen.
        """


class DepthLimitedTraverser(Traverser):
    """For a tree of one street that ends at its deals. Any rule runs on it as on any traverser."""

    def __init__(self, layout: Layout, leaves: Leaves) -> None:
        super().__init__(layout, threads=1)
        self.leaves = leaves

    def reach(self, strategy: np.ndarray) -> PerPlayer:
        """`[hand, deal]` under a table of strategies."""
        return self.descend(self.playing(strategy), VALUING[EXPECTED])

    def run(self, tables: Tables, tasks: np.ndarray) -> None:
        for task in np.split(tasks.copy(), len(tasks)):
            players = np.flatnonzero(task["value"]).tolist()
            # The leaves need both ranges, but only those that the task sends down are averaged.
            task["blend"] *= task["reach"]
            task["reach"] = True
            with self.busy:
                updating = task["mode"] >= DISCOUNTED
                average_reach = self.reach(tables.average) if updating else []
                reach = self.descend(tables, task)
                if updating:
                    self.leaves.update_ranges(reach, average_reach, players)
                values = {p: self.leaves.values(p, reach[1 - p]) for p in players}
                self.ascend(tables, task, values)
