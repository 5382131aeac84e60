"""Runs the traversal kernel on a layout, with as many threads as pay."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import os
import sys
import threading
from collections.abc import Callable

import numpy as np

from solver.engine.kernels.records import BEST, EXPECTED, LANES, TASK, TINY, Route, Tables
from solver.engine.kernels.traversal import ENDED, SIGNALS, YIELD, traverse
from solver.engine.layout import Layout, aligned_zeros
from solver.jit import bind

_ROWS_PER_THREAD = 2000  # with less work than this, a thread costs more to start than it saves
_BOUND: dict[np.dtype, Callable[..., None]] = {}  # the tables' type settles every other


@functools.cache
def _yield_address() -> int:
    if sys.platform == "win32":
        function = ctypes.windll.kernel32.SwitchToThread
    else:
        function = ctypes.CDLL(None).sched_yield
    return ctypes.cast(function, ctypes.c_void_p).value or 0


def _start_elsewhere(helpers: list[threading.Thread]) -> None:
    """Start threads off this core. Linux can leave a new one here until its work is done."""
    others: set[int] = set()
    if sys.platform == "linux":
        others = os.sched_getaffinity(0) - {ctypes.CDLL(None).sched_getcpu()}
    for helper in helpers:
        helper.start()
        if others and helper.native_id:
            with contextlib.suppress(OSError):
                os.sched_setaffinity(helper.native_id, others)


def run_together(
    work: Callable[..., None], calls: list[tuple], ending: Callable[[], None] = lambda: None
) -> None:
    """Make the first call here and each other on a thread. `ending` tells those not to wait."""
    helpers = [threading.Thread(target=work, args=args) for args in calls[1:]]
    try:
        _start_elsewhere(helpers)
        work(*calls[0])
    finally:
        ending()
        for helper in helpers:
            if helper.ident is not None:
                helper.join()


def useful_threads(layout: Layout, threads: int) -> int:
    return max(1, min(threads, layout.parts, layout.rows // _ROWS_PER_THREAD))


def _valuing(mode: int) -> np.ndarray:
    task = np.zeros(1, TASK)
    task["reach"], task["value"], task["mode"], task["kept"] = True, True, mode, 1
    task["noise"] = TINY
    return task


VALUING = {mode: _valuing(mode) for mode in (EXPECTED, BEST)}


class Traverser:
    def __init__(self, layout: Layout, threads: int) -> None:
        self.layout, self.threads = layout, useful_threads(layout, threads)
        self._arena, rows = layout.arena(self.threads)
        self._scratch = aligned_zeros((rows, LANES), layout.real)
        self._busy = threading.RLock()
        starting = np.zeros((2, layout.boards.height - LANES))
        self._orders = [layout.boards.hands(0, player)["index"] for player in range(2)]
        for player, order in enumerate(self._orders):
            starting[player, : len(order)] = layout.game.reach[player].take(order)
        ranges = starting.astype(layout.real).reshape(2, -1, LANES)
        self._route = Route(
            *layout.route(0, 0, first_too=True), ranges, np.zeros(ranges.shape, layout.real)
        )
        values = self._route.values.reshape(2, -1)
        self._at_root = (starting[0], values[0]), (starting[1], values[1])

    def run(self, tables: Tables, tasks: np.ndarray, route: Route | None = None) -> None:
        signals = np.zeros(SIGNALS, np.int64)
        signals[YIELD] = _yield_address()
        route = route or self._route
        args = self.layout.arrays, tables, route, tasks, self._arena, self._scratch, signals
        if (work := _BOUND.get(tables.average.dtype)) is None:
            work = _BOUND[tables.average.dtype] = bind(traverse, *args, 0)
        with self._busy:
            if self.threads == 1:
                work(*args, 0)
            else:
                calls = [(*args, thread) for thread in range(self.threads)]
                run_together(work, calls, lambda: signals.put(ENDED, 1))

    def playing(self, strategy: np.ndarray) -> Tables:
        """The tables for tasks that update nothing."""
        return Tables(strategy, strategy, strategy, self._scratch)

    def value_hands(self, strategy: np.ndarray, mode: int) -> None:
        """Leave each hand's EXPECTED or BEST-response value for `root_values`."""
        self.run(self.playing(strategy), VALUING[mode])

    def values(self, strategy: np.ndarray, mode: int) -> np.ndarray:
        """Both players' EXPECTED or BEST-response EV, given a table of strategies."""
        with self._busy:
            self.value_hands(strategy, mode)
            totals = [float(ranges.dot(values)) for ranges, values in self._at_root]
        deals, pot = self.layout.game.deals, self.layout.game.payoffs.pot
        return np.array([(totals[0] / deals + 0.5) * pot, (totals[1] / deals + 0.5) * pot])

    def start_with(self, player: int, reach: np.ndarray) -> None:
        """Replace the reach `[hand]` that later tasks send down the tree for a player."""
        order = self._orders[player]
        self._route.ranges[player].reshape(-1)[: len(order)] = reach.take(order)

    def root_values(self, player: int) -> np.ndarray:
        """Each hand's counterfactual value in pots, from the last task that valued the player."""
        values = np.empty(len(self._orders[player]))
        values[self._orders[player]] = self._route.values[player].reshape(-1)[: len(values)]
        return values

    def continuations(
        self, strategy: np.ndarray, board: int, chunk: int, ranges: list[np.ndarray]
    ) -> list[np.ndarray]:
        """Counterfactual values in pots at a chunk's chance nodes, given the ranges there.

        Both are `[chance node, hand]` for each player, in range order.
        """
        arena, record = self._arena[0], self.layout.program.chunks[chunk]
        height, groups, nodes = arena["height"], record["chance_groups"], len(ranges[0])
        hands = [self.layout.boards.hands(board, player) for player in range(2)]
        visits, parts = self.layout.route(board, chunk, first_too=False)
        results = []
        with self._busy:
            for player, given in enumerate(ranges):
                lanes = np.zeros((groups * LANES, height))
                lanes[:nodes, : len(hands[player])] = given[:, hands[player]["index"]]
                first = arena["reach"][0] + player * record["groups"] * height
                blocks = lanes.reshape(groups, LANES, height).transpose(0, 2, 1)
                self._scratch[first : first + groups * height] = blocks.reshape(-1, LANES)
            route = self._route._replace(visits=visits, parts=parts)
            self.run(self.playing(strategy), VALUING[EXPECTED], route)
            summed = self._scratch[arena["parts"] :][: 2 * groups * height]
            lanes = summed.reshape(2, groups, height, LANES).transpose(0, 1, 3, 2)
            for own, given, values in zip(hands, ranges, lanes.reshape(2, -1, height), strict=True):
                result = np.zeros(given.shape, self.layout.real)
                result[:, own["index"]] = values[:nodes, own["twin"]] / own["orbit"]
                results.append(result)
        return results
