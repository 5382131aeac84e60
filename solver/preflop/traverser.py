"""Runs the preflop traversal on a layout, with as many threads as pay."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from solver.engine.kernels.records import COEFFICIENT_ROWS, LANES, NOTES, TASK, Tables
from solver.engine.kernels.traversal import ENDED, SIGNALS, YIELD
from solver.engine.layout import aligned_zeros
from solver.engine.traverser import run_together, yield_address
from solver.jit import bind
from solver.preflop.kernels import records
from solver.preflop.kernels.records import FRAME, GRID, NONE, PASS, Values, Work
from solver.preflop.kernels.traversal import traverse
from solver.preflop.layout import Layout, from_grids

_NODES_PER_THREAD = 600  # with less work than this, a thread costs more than it saves
_PARTS_PER_THREAD = 8
_BOUND: list[Callable[..., None]] = []  # its arguments always have the same types


def _parts(layout: Layout, threads: int) -> np.ndarray:
    """Subtrees of a size that threads can share, the largest first, and then the root.

    Each repeats the path to it, so the smallest are left to the root's own part.
    """
    tree = layout.tree
    most = len(tree) // (_PARTS_PER_THREAD * threads) if threads > 1 else 0
    nodes = np.flatnonzero((tree.size <= most) & (tree.size[tree.parent] > most))
    nodes = nodes[(tree.size[nodes] > min(most // 8, 40)) & (nodes > 0)]
    return np.append(nodes[np.argsort(-tree.size[nodes], kind="stable")], 0)


class Traverser:
    def __init__(self, layout: Layout, threads: int) -> None:
        tree, self.layout = layout.tree, layout
        self.threads = max(1, min(threads, len(tree) // _NODES_PER_THREAD))
        self._seats, actions = tree.table.seats, int(tree.count.max())
        parts, part_of = _parts(layout, self.threads), np.full(len(tree), NONE, np.int32)
        part_of[parts] = range(len(parts))
        update = COEFFICIENT_ROWS + 1 + 2 * actions + GRID * (1 + NOTES + 4 * actions)
        height = max(records.STRATEGY + 3 * GRID * actions, update)
        scratch = aligned_zeros((self.threads, tree.depth + 1, height, LANES), np.float32)
        scratch[:, 0, records.OWN :][:, :GRID, :GRID] = 1
        for first in records.FACING, records.REACH, records.ALL_FACING:
            scratch[:, 0, first : first + GRID] = 1
        frames = np.zeros(scratch.shape[:2], FRAME)
        frames["mass"][:, 0] = frames["visiting"][:, 0] = 1
        results = aligned_zeros((len(parts) - 1 + self._seats, 2, GRID, LANES), np.float32)
        passes, tasks, signals = np.zeros(0, PASS), np.zeros((1, 1), TASK), np.zeros(0, np.int64)
        self._work = Work(passes, tasks, parts, part_of, results, frames, scratch, signals)

    def new_values(self, learning: bool = False) -> Values:
        """Without `learning` they serve only `value`."""
        payoffs, nodes = self.layout.payoffs, len(self.layout.tree)
        factors, ranges = aligned_zeros((2, max(payoffs.flop_count, 1), GRID, LANES), np.float32)
        memories, updated = self.layout.memories * learning, nodes * learning
        return Values(
            factors=factors,
            ranges=ranges,
            stakes=np.zeros(nodes),
            remembered=aligned_zeros((memories, GRID, LANES), np.float32),
            visited=np.zeros(memories, np.int32),
            updates=np.zeros(updated, np.int32),
            weighed=np.zeros(updated),
            action_values=np.zeros((0, LANES), np.float32),
        )

    def run(self, tables: Tables, values: Values, passes: np.ndarray, tasks: np.ndarray) -> None:
        signals = np.zeros(SIGNALS, np.int64)
        signals[YIELD] = yield_address()
        work = self._work._replace(passes=passes, tasks=tasks, signals=signals)
        calls = [(self.layout.game, tables, values, work, n) for n in range(self.threads)]
        _BOUND[:] = _BOUND or [bind(traverse, *calls[0])]
        run_together(_BOUND[0], calls, lambda: signals.put(ENDED, 1))

    def value(self, average: np.ndarray, values: Values) -> np.ndarray:
        """Each class's EV `[2, seat, class]` under a table of strategies, and by best response.

        It leaves in `stakes` each ending's chance times the number of its seats.
        """
        values.stakes[:] = 0
        passes = np.zeros(self._seats, PASS)
        passes["hero"] = range(self._seats)
        self.run(Tables(average, average, average, average), values, passes, self._work.tasks)
        return from_grids(self._work.results[-self._seats :]).swapaxes(0, 1).astype(float)
