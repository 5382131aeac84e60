"""A solve in which some actions are always taken a little, so that each has a range to answer.

A solve may never take an action that a player really took. It then says nothing of who would, or of
what to do about it. Here such an action *trembles*, as in Selten's perturbed games: the hands that
would play on at that decision take it a few times in a hundred, and more if they gain by it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Unpack

import numpy as np

from solver.engine.algorithms.minimizer import Algorithm
from solver.engine.kernels.records import PASSENGER_BITS
from solver.preflop.layout import Layout
from solver.preflop.solver import TableOptions, TableSolver

TREMBLE = 0.05  # for an action that adds no more than the pot; it falls with the root of more
_ANY_HAND = 0.02  # of that, for a hand that would give up there


class TremblingSolver(TableSolver):
    """`trembling` has the nodes that those actions lead to."""

    def __init__(
        self,
        layout: Layout,
        trembling: Sequence[int],
        algorithm: str | Algorithm | None = None,
        **options: Unpack[TableOptions],
    ) -> None:
        super().__init__(layout, algorithm, **options)
        tree = layout.tree
        self._trembles: dict[int, list[tuple[np.ndarray, int, float]]] = {}  # by seat
        for node in trembling:
            parent = tree.parent[node]
            pot, added = tree.bets[parent].sum(), (tree.bets[node] - tree.bets[parent]).sum()
            rows = layout.rows_of_moves(np.array(tree.children(parent)))
            tremble = rows, node - tree.first[parent], TREMBLE * math.sqrt(pot / max(added, pot))
            self._trembles.setdefault(tree.seat[parent], []).append(tremble)

    def _run(self, passes: np.ndarray) -> None:
        """A seat's weights are lifted as soon as it has learned, before another seat sees them."""
        first = 0
        for end, seat in enumerate(passes["hero"].tolist(), 1):
            if seat in self._trembles or end == len(passes):
                super()._run(passes[first:end])
                first = end
            for tremble in self._trembles.get(seat, ()):
                self._lift(*tremble)

    def _lift(self, rows: np.ndarray, action: int, chance: float) -> None:
        policy, usual = self._tables.policy, self._tables.average[rows]
        weights = np.maximum(policy[rows], 0)
        if action:
            chance = chance * (1 + _ANY_HAND - usual[0] / np.maximum(usual.sum(axis=0), 1e-30))
        least = (weights.sum(axis=0) - weights[action]) * np.float32(chance / (1 - chance))
        # `meta` keeps its prediction in an entry's low bits, and a lifted entry has none.
        least = (least.view(np.int32) & -1 << PASSENGER_BITS).view(np.float32)
        policy[rows[action]] = np.where(weights[action] < least, least, policy[rows[action]])
