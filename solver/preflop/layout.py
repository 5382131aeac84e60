"""A table's game as the kernels read it, and the way between classes and their grids."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from solver.engine.kernels.records import DECISION, LANES, ROW_SLOT
from solver.engine.layout import aligned_zeros
from solver.errors import InputError, in_field, quoted
from solver.preflop.betting import OVER
from solver.preflop.classes import CLASSES, PAIRED, PRIOR, SUITED, dealt_beside
from solver.preflop.kernels.records import GRID, NODE, NONE, Game
from solver.preflop.lines import find_action, walk
from solver.preflop.locks import ClassLock
from solver.preflop.payoffs import Payoffs
from solver.preflop.showdowns import showdowns
from solver.preflop.tree import Tree


def as_grids(by_class: np.ndarray, unused: float | np.ndarray = 0) -> np.ndarray:
    """`[..., class]` as float32 `[..., GRID, LANES]`."""
    grids = aligned_zeros((*by_class.shape[:-1], GRID, LANES), np.float32)
    grids[...] = unused
    grids[..., :GRID] = by_class.reshape(*by_class.shape[:-1], GRID, GRID)
    return grids


def from_grids(grids: np.ndarray) -> np.ndarray:
    return grids[..., :GRID].reshape(*grids.shape[:-2], CLASSES)


@functools.cache
def _card_arrays() -> dict[str, np.ndarray]:
    tables = showdowns()
    holding = np.where(SUITED, 1, np.where(PAIRED, 1.5, 3))  # a pair is in its row and its column
    by_class = [PRIOR, holding, np.ones(CLASSES), PRIOR * tables.strength, *tables.overlap]
    arrays = {"constants": as_grids(np.array([*by_class, np.eye(GRID).ravel()]))}
    for name, matrix in ("equities", tables.equity), ("ties", tables.ties):
        arrays[name] = aligned_zeros((GRID, LANES, GRID, LANES), np.float32)
        # An unused lane has an equity of about a half, so that its odds are finite.
        columns = as_grids((matrix * dealt_beside()).T, PRIOR[:, None, None] / 2)
        arrays[name][:, :GRID] = columns.reshape(GRID, GRID, GRID, LANES)
    return arrays


def placed_locks(tree: Tree, locks: Sequence[ClassLock]) -> dict[int, np.ndarray]:
    """`[action, class]` by node, and -1 where a class is free. Later locks replace earlier ones."""
    locked: dict[int, np.ndarray] = {}
    for position, lock in enumerate(locks, 1):
        with in_field(f"locks: lock {position}"):
            if tree.seat[node := walk(tree, lock.line)] == OVER:
                raise InputError(
                    f"the betting is over after {quoted(lock.line, 200)}; end the line with the "
                    "seat whose strategy it is, as in 'BTN raise/BB'"
                )
            strategy = np.zeros((tree.count[node], CLASSES))
            for action, shares in lock.shares.items():
                strategy[find_action(tree, node, action)] += shares
        strategy[0] += np.maximum(1 - strategy.sum(axis=0), 0)
        locked[node] = np.where(lock.hands, strategy, locked.get(node, -1))
    return locked


class Layout:
    def __init__(self, tree: Tree, locked: dict[int, np.ndarray] | None = None) -> None:
        """`locked`, as `placed_locks` gives it, takes the place of the table's own locks."""
        self.tree, self.payoffs = tree, Payoffs(tree)
        self.locked = placed_locks(tree, tree.table.locks) if locked is None else locked
        self.rows = GRID * (len(tree) - 1)  # of a table: a grid for each action
        over, nodes = tree.seat == OVER, np.zeros(len(tree), NODE)
        nodes["parent"], nodes["seat"] = tree.parent, tree.seat
        nodes["concerned"] = tree.live[0] if tree.table.icm else tree.live
        nodes["fold"] = -(tree.bets + tree.table.antes)[np.arange(len(tree)), tree.seat]
        nodes["first"] = np.where(over, self.payoffs.first, tree.first)
        nodes["count"] = np.where(over, self.payoffs.count, tree.count)
        nodes["row"], nodes["lock"] = GRID * (tree.first - 1), NONE
        # Most of a seat's reach is lost where it enters a pot, so that is where visits may stop.
        entered = ~over & (np.arange(len(tree)) > tree.first[tree.parent]) & (tree.parent >= 0)
        seats = (nodes["concerned"][:, None] >> np.arange(tree.table.seats) & 1).sum(axis=1)
        live = seats * entered
        nodes["memory"], self.memories = np.where(entered, live.cumsum() - live, NONE), live.sum()
        blocks = [as_grids(s, -1).swapaxes(0, 1).reshape(-1, LANES) for s in self.locked.values()]
        nodes["lock"][list(self.locked)] = np.cumsum([0, *map(len, blocks)])[:-1]
        locks = np.concatenate([np.zeros((0, LANES), np.float32), *blocks])
        shares, folded = self.payoffs.shares, self.payoffs.folded
        self.game = Game(nodes, self._decisions(), shares, locks, folded, **_card_arrays())

    def _decisions(self) -> np.ndarray:
        tree, every = self.tree, np.arange(len(self.tree))
        owed = tree.bets.max(axis=1) - tree.bets[every, tree.seat]
        decisions = np.zeros(len(tree), DECISION)
        decisions["price"] = owed / (tree.bets.sum(axis=1) + sum(tree.table.antes) + owed)
        decisions["parent"] = ROW_SLOT * (tree.last_move[every, tree.seat] >= 0)
        decisions["count"] = tree.count
        return decisions

    def new_table(self) -> np.ndarray:
        return aligned_zeros((self.rows, LANES), np.float32)

    def read(self, table: np.ndarray, node: int) -> np.ndarray:
        """A decision's entries `[action, class]`."""
        first, count = GRID * (self.tree.first[node] - 1), self.tree.count[node]
        rows = table[first : first + GRID * count].reshape(GRID, count, LANES)
        return from_grids(rows.swapaxes(0, 1)).astype(float)

    def rows_of_moves(self, nodes: np.ndarray) -> np.ndarray:
        """`[..., GRID]`: a table's rows for the actions that lead to these nodes."""
        parents = self.tree.parent[nodes]
        first, count = self.tree.first[parents], self.tree.count[parents]
        return (GRID * (first - 1) + nodes - first)[..., None] + count[..., None] * np.arange(GRID)

    def strategy(self, average: np.ndarray, node: int) -> np.ndarray:
        """`[action, class]`, as the kernel plays it."""
        weights = self.read(average, node)
        weights = np.where(weights.sum(axis=0) > 0, weights, 1)
        locked = self.locked.get(node, -np.ones(weights.shape))
        return np.where(locked >= 0, locked, weights / weights.sum(axis=0))
