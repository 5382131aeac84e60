"""Asks the network what playing a flop adds to each class's equity there.

The network knows two players. With more, each is set against the two who sit next to it, as if
heads-up in that pot, and realises the mean of those two shares of its equity.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.preflop import bunching
from solver.preflop.classes import CLASSES, PRIOR
from solver.preflop.kernels.records import GRID
from solver.preflop.layout import Layout, from_grids
from solver.preflop.network import Estimates, FlopModel, contexts, densities

_TRACE = 1e-9  # of every class, so that a flop which nobody comes to has values too
_FLOPS_AT_ONCE = 1024


class _Group(NamedTuple):
    """The flops with one number of bettors, who are listed in the order of the flop's betting."""

    flops: slice  # its place among all flops
    grids: np.ndarray  # [flop, bettor] in `factors` and `ranges`
    moves: np.ndarray  # [flop, bettor]: the node that its last action led to
    folds: np.ndarray  # [flop, seat]: the node that its fold led to, or -1
    pairs: np.ndarray  # [pair, 2] of bettors
    contexts: np.ndarray  # [flop, pair, CONTEXT]


def _multiway(ranges: np.ndarray, found: Estimates) -> np.ndarray:
    """Factors `[flop, bettor, class]`, from the estimates `[flop, pair]` for the ring of pairs."""
    bettors = ranges.shape[1]

    def around(by_side: np.ndarray) -> np.ndarray:
        """The mean of each bettor's two. The last pair is the first bettor and the last."""
        ahead = np.concatenate([by_side[:, :-1, 0], by_side[:, -1:, 1]], axis=1)
        behind = np.concatenate([by_side[:, -1:, 0], by_side[:, :-1, 1]], axis=1)
        return (ahead + behind) / 2

    factors = around(found.gains / found.equities)
    # Roughly each class's part of the pot, by which the gains are made to sum to the rake.
    parts = ranges * PRIOR.astype(np.float32) / (1 + (bettors - 1) * around(1 / found.equities - 1))
    excess = (parts * factors).sum(axis=(1, 2)) + found.raked.mean(axis=1)
    return factors - (excess / parts.sum(axis=(1, 2)))[:, None, None]


class Flops:
    """The endings at which two or more seats see a flop with chips behind."""

    def __init__(self, layout: Layout, model: FlopModel, threads: int) -> None:
        self._layout, self._model, self._threads = layout, model, threads
        tree, payoffs, table = layout.tree, layout.payoffs, layout.tree.table
        nodes = np.flatnonzero(payoffs.bettors > 1)
        self.nodes = nodes[np.argsort(payoffs.bettors[nodes], kind="stable")]
        self.pots = tree.bets[self.nodes].sum(axis=1) + sum(table.antes)
        self.bettors = payoffs.bettors[self.nodes]
        self.costs = np.where(self.bettors > 2, self.bettors, 1)  # in pairs for the network
        self._groups = [self._group(count) for count in np.unique(self.bettors).tolist()]

    def _group(self, count: int) -> _Group:
        tree, payoffs, table = self._layout.tree, self._layout.payoffs, self._layout.tree.table
        flops = slice(*np.searchsorted(self.bettors, [count, count + 1]))
        nodes, pots = self.nodes[flops, None], self.pots[flops, None]
        shares = payoffs.shares[payoffs.first[nodes] + np.arange(count)]
        order = np.argsort(table.postflop_order)[shares["seat"]].argsort(axis=1)
        shares = np.take_along_axis(shares, order, axis=1)
        pairs = np.array([*((n, n + 1) for n in range(count - 1)), *[(0, count - 1)] * (count > 2)])
        behind = np.take(table.limits, shares["seat"]) - tree.bets[nodes, shares["seat"]]
        context = contexts(
            behind[:, pairs].min(axis=2) / pots, table.rake.rate, table.rake.cap / pots
        )
        moves, live = tree.last_move[nodes, shares["seat"]], tree.live[nodes]
        folds = np.where(live >> np.arange(table.seats) & 1, -1, tree.last_move[nodes[:, 0]])
        return _Group(flops, shares["flop"], moves, folds, pairs, context)

    def _tilts(self, average: np.ndarray, folds: np.ndarray) -> np.ndarray:
        """Of the deck at some flops, by the average strategy's folding ranges."""
        folded, summed = folds >= 0, np.zeros((*folds.shape, GRID), np.float32)
        nodes, places = np.unique(folds[folded], return_inverse=True)
        ranges = from_grids(average[self._layout.rows_of_moves(nodes)]) + _TRACE
        summed[folded] = bunching.surplus(ranges)[places]
        return bunching.tilts(summed.sum(axis=1), folded.sum(axis=1))

    def revalue(
        self,
        factors: np.ndarray,
        ranges: np.ndarray,
        average: np.ndarray,
        chosen: np.ndarray | None = None,
    ) -> None:
        """Write the `factors` of the `chosen` flops, or of all, for `ranges` plus the average's.

        With the average, a range that has stopped coming to a flop keeps the shape that it had.
        """
        chosen = np.arange(len(self.nodes)) if chosen is None else np.sort(chosen)
        for first in range(0, len(chosen), _FLOPS_AT_ONCE):
            self._revalue(factors, ranges, average, chosen[first : first + _FLOPS_AT_ONCE])

    def _revalue(
        self,
        factors: np.ndarray,
        ranges: np.ndarray,
        average: np.ndarray,
        chosen: np.ndarray,
    ) -> None:
        asked, sides, context = [], [], []
        for group in self._groups:
            among = chosen[(chosen >= group.flops.start) & (chosen < group.flops.stop)]
            if len(rows := among - group.flops.start):
                usual = average[self._layout.rows_of_moves(group.moves[rows])]
                grids = ranges[group.grids[rows]] + usual
                tilt = self._tilts(average, group.folds[rows])
                held = densities(bunching.tilted(from_grids(grids) + _TRACE, tilt))
                paired = held[:, group.pairs]
                added = bunching.board_gains(paired, tilt, group.contexts[rows, :, 0])
                asked.append((group.grids[rows], held, len(group.pairs), added))
                sides.append(paired.reshape(-1, 2, CLASSES))
                context.append(group.contexts[rows].reshape(len(sides[-1]), -1))
        estimates = self._model.estimate(
            np.concatenate(sides), np.concatenate(context), self._threads
        )
        first = 0
        for grids, held, pairs, added in asked:
            part = (each[first : first + len(held) * pairs] for each in estimates)
            found = Estimates(*(each.reshape(len(held), pairs, *each.shape[1:]) for each in part))
            first, found = first + len(held) * pairs, found._replace(gains=found.gains + added)
            new = _multiway(held, found) if pairs > 1 else (found.gains / found.equities)[:, 0]
            factors[grids, :, :GRID] = new.reshape(*grids.shape, GRID, GRID)
