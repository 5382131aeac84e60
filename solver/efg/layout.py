"""Where a game's numbers lie in memory.

The hold'em kernels update sixteen hands at once. Here a *tile* is up to sixteen infostates that
have as many actions and the same depth, so that none leads to another, and the same code updates
them. A *row* is one action of a tile, and a sequence's *slot* is its place in a table of rows.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.efg.game import ExtensiveGame
from solver.efg.kernels import BUNDLE, EMPTY, FIRST_ROW, NOWHERE, Matrix, Tiles
from solver.engine.kernels.records import LANES


class Placed(NamedTuple):
    """One player's part of a game."""

    tiles: Tiles
    matrix: Matrix
    slots: np.ndarray  # of each sequence

    @property
    def size(self) -> int:
        return int(self.tiles.rows[-1]) * LANES


Layout = tuple[Placed, Placed]


def _ranks(counts: np.ndarray) -> np.ndarray:
    """0, 1, ... within each of consecutive runs of these lengths."""
    return np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)


def _tiled(parents: np.ndarray, counts: np.ndarray, depths: np.ndarray) -> tuple[Tiles, np.ndarray]:
    """The tiles of these infostates, and the slot of each sequence."""
    kinds = depths * (counts.max(initial=0) + 1) + counts
    order = np.argsort(kinds, kind="stable")
    lanes = _ranks(np.unique(kinds, return_counts=True)[1]) % LANES
    tiles = np.cumsum(lanes == 0) - 1
    rows = FIRST_ROW + np.append(0, counts[order][lanes == 0].cumsum())
    firsts = np.empty(len(counts), np.int64)
    firsts[order] = rows[tiles] * LANES + lanes
    slots = np.append(EMPTY, np.repeat(firsts, counts) + LANES * _ranks(counts))
    above = np.full((len(rows) - 1, LANES), NOWHERE, np.uint32)
    above[tiles, lanes] = slots[parents[order]]
    return Tiles(rows.astype(np.int64), above), slots


def bundled(targets: np.ndarray, sources: np.ndarray, payoffs: np.ndarray) -> Matrix:
    """The matrix of these entries. Each sum is taken in the order in which they are given.

    Padding reads and writes the slot NOWHERE.
    """
    order = np.argsort(targets, kind="stable")
    lengths = np.bincount(targets)
    used = np.flatnonzero(lengths)
    lengths = lengths[used]
    longest_first = np.argsort(-lengths, kind="stable")
    places = np.empty(len(used), np.int64)
    places[longest_first] = np.arange(len(used))
    starts = np.append(0, lengths[longest_first][::BUNDLE].cumsum())
    matrix = Matrix(
        targets=np.full((len(starts) - 1, BUNDLE), NOWHERE, np.uint32),
        starts=starts.astype(np.uint64),  # Numba spends time on an index that could be negative
        sources=np.full((starts[-1], BUNDLE), NOWHERE, np.uint32),
        payoffs=np.zeros((starts[-1], BUNDLE)),
    )
    matrix.targets.reshape(-1)[places] = used
    cells = np.repeat(starts[places // BUNDLE] * BUNDLE + places % BUNDLE, lengths)
    cells += BUNDLE * _ranks(lengths)
    matrix.sources.reshape(-1)[cells] = sources[order]
    matrix.payoffs.reshape(-1)[cells] = payoffs[order]
    return matrix


def _placed(
    trees: list[tuple[Tiles, np.ndarray]],
    rows: np.ndarray,
    columns: np.ndarray,
    payoffs: np.ndarray,
) -> Layout:
    (first, first_slots), (second, second_slots) = trees
    rows, columns = first_slots[rows], second_slots[columns]
    return (
        Placed(first, bundled(rows, columns, payoffs), first_slots),
        Placed(second, bundled(columns, rows, -payoffs), second_slots),
    )


def lay_out(game: ExtensiveGame) -> Layout:
    trees = [_tiled(each.parents, each.counts, each.depths) for each in game.players]
    return _placed(trees, game.rows, game.columns, game.payoffs)


def lay_out_matrices(payoffs: np.ndarray) -> Layout:
    """`[game, row, column]` as one game, in which each player has an infostate for each."""
    games, height, width = payoffs.shape
    roots = np.zeros(games, np.int64)
    trees = [_tiled(roots, roots + count, roots) for count in (height, width)]
    game, row, column = np.nonzero(payoffs)
    rows, columns = 1 + game * height + row, 1 + game * width + column
    return _placed(trees, rows, columns, payoffs[game, row, column])
