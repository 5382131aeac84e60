"""The strategies of the larger ready tables, which ship with the package so that they open at once.

`python -m metalearn.preflop.presolving` writes them again, which a new network or rule needs.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from solver.preflop.classes import CLASSES
from solver.preflop.kernels.records import GRID
from solver.preflop.layout import Layout, from_grids
from solver.preflop.solution import TableSolution
from solver.preflop.solver import TableSolver
from solver.preflop.table import Table
from solver.preflop.tree import Tree

FILE = Path(__file__).with_suffix(".npz")
# Levels of a probability's fourth root. An action that is hardly taken still has a range, and that
# decides what the flop after it is worth.
_LEVELS, _POWER = 255, 4
# Of the likeliest class at a decision. A rarer one keeps only an action that it mostly takes.
_SELDOM = 1e-3
_NEED_NO_SOLVE = {"threads", "max_memory", "progress", "events"}


def _shares(tree: Tree, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From `[move, class]`, where move m leads to node m + 1: shares, and their decisions' sums."""
    firsts = np.flatnonzero(np.diff(tree.parent[1:], prepend=-1))
    counts = np.diff(firsts, append=len(weights))
    sums = np.add.reduceat(weights, firsts).repeat(counts, axis=0)
    return np.where(
        sums > 0, weights / np.maximum(sums, 1e-37), 1 / counts.repeat(counts)[:, None]
    ), sums


def packed(solution: TableSolution) -> np.ndarray:
    """uint8 `[move, class]`."""
    layout = solution.layout
    rows = layout.rows_of_moves(np.arange(1, len(layout.tree)))
    shares, reach = _shares(layout.tree, from_grids(solution.average[rows]))
    seldom = reach < _SELDOM * reach.max(axis=1, keepdims=True)
    roots = np.where(seldom, shares > 0.5, shares) ** (1 / _POWER)
    return np.rint(_LEVELS * roots).astype(np.uint8)


def unpacked(
    layout: Layout, levels: np.ndarray, iterations: int, threads: int | None
) -> TableSolution:
    """Its EVs and gains are measured afresh, so they are those of the rounded strategy."""
    tree, moves = layout.tree, np.arange(1, len(layout.tree))
    shares = _shares(tree, levels.astype(np.float32) ** _POWER)[0].astype(np.float32)
    parents = tree.parent[moves]
    earlier = tree.last_move[parents, tree.seat[parents]] - 1  # the seat's move before each
    reach, before = shares.copy(), earlier
    while len(rest := np.flatnonzero(before >= 0)):
        reach[rest] *= np.maximum(shares[before[rest]], 1e-10)  # or what follows would be lost
        before = np.where(before >= 0, earlier[np.maximum(before, 0)], -1)
    solver = TableSolver(layout, threads=threads)
    solver.tables["average"][layout.rows_of_moves(moves), :GRID] = reach.reshape(
        -1, GRID, CLASSES // GRID
    )
    solver.course.iteration, solver.course.stopped = iterations, "target"
    return solver.solution()


def presolved(table: Table | Tree, **asked: Any) -> TableSolution | None:
    """The shipped solution of a ready table, which meets the default target.

    It is None for any other table, and if anything is `asked` that needs a solve, such as a limit.
    """
    name = (table.table if isinstance(table, Tree) else table).ready_name
    if name is None or any(asked[key] is not None for key in asked.keys() - _NEED_NO_SOLVE):
        return None
    with np.load(FILE) as stored:
        if name not in stored:
            return None
        levels, iterations = stored[name], int(stored[f"{name} iterations"])
    tree = table if isinstance(table, Tree) else Tree(table, asked.get("max_memory"))
    return unpacked(Layout(tree), levels, iterations, asked.get("threads"))
