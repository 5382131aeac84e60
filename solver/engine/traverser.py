"""Runs the traversal kernel on a layout, with as many threads as pay."""

from __future__ import annotations

import contextlib
import copy
import ctypes
import functools
import os
import sys
import threading
from collections.abc import Callable, Iterator

import numpy as np

from solver.engine.kernels.deals import read_deals, write_deals
from solver.engine.kernels.records import BEST, EXPECTED, LANES, TASK, TINY, Route, Tables
from solver.engine.kernels.traversal import ENDED, SIGNALS, YIELD, range_totals, traverse
from solver.engine.lanes import as_lanes, from_lanes
from solver.engine.layout import Layout, aligned_zeros
from solver.games.game import Game
from solver.jit import bind

PerPlayer = list[np.ndarray]  # an array over hands for OOP, and one for IP

_ROWS_PER_THREAD = 2000  # with less work than this, a thread costs more to start than it saves
_BOUND: dict[np.dtype, Callable[..., None]] = {}  # the tables' type settles every other


@functools.cache
def yield_address() -> int:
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


@contextlib.contextmanager
def beside(
    work: Callable[..., None], calls: list[tuple], ending: Callable[[], None]
) -> Iterator[None]:
    """Make each call on a thread of its own during the block. `ending` tells them to return."""
    helpers = [threading.Thread(target=work, args=args) for args in calls]
    try:
        _start_elsewhere(helpers)
        yield
    finally:
        ending()
        for helper in helpers:
            if helper.ident is not None:
                helper.join()


def run_together(
    work: Callable[..., None], calls: list[tuple], ending: Callable[[], None] = lambda: None
) -> None:
    """Make the first call here and each other on a thread. `ending` tells those not to wait."""
    with beside(work, calls[1:], ending):
        work(*calls[0])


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
        self.busy = threading.RLock()  # for calls that hand each other the scratch
        boards, (oop, ip) = layout.boards, layout.game.reach
        order, split = boards.arranged[1]["index"], boards.tiles.item(0) * LANES
        self._orders = first, second = order[: len(oop)], order[split : split + len(ip)]
        starting = np.zeros((2, boards.height - LANES))
        starting[0, : len(oop)], starting[1, : len(ip)] = oop.take(first), ip.take(second)
        ranges = starting.astype(layout.real).reshape(2, -1, LANES)
        self._route = Route(
            *layout.route(0, 0, first_too=True), ranges, np.zeros(ranges.shape, layout.real)
        )
        self._starting = starting

    def run(self, tables: Tables, tasks: np.ndarray) -> None:
        self._traverse(tables, tasks, self._route)

    def _traverse(self, tables: Tables, tasks: np.ndarray, route: Route) -> None:
        signals = np.zeros(SIGNALS, np.int64)
        signals[YIELD] = yield_address()
        args = self.layout.arrays, tables, route, tasks, self._arena, self._scratch, signals
        if (work := _BOUND.get(tables.average.dtype)) is None:
            work = _BOUND[tables.average.dtype] = bind(traverse, *args, 0)
        with self.busy:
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
        return np.array(self.evs(strategy, mode))

    def evs(self, strategy: np.ndarray, mode: int) -> tuple[float, float]:
        """As `values`, in Python's own numbers."""
        with self.busy:
            self.value_hands(strategy, mode)
            oop, ip = range_totals(self._starting, self._route.values)
        deals, pot = self.layout.game.deals, self.layout.game.payoffs.pot
        return (oop / deals + 0.5) * pot, (ip / deals + 0.5) * pot

    def start_with(self, player: int, reach: np.ndarray) -> None:
        """Replace the reach `[hand]` that later tasks send down the tree for a player."""
        order = self._orders[player]
        self._route.ranges[player].reshape(-1)[: len(order)] = reach.take(order)

    def with_ranges(self, game: Game) -> Traverser:
        """For a game that differs from this one only in its weights."""
        layout = copy.copy(self.layout)
        layout.game = game
        return Traverser(layout, self.threads)

    def root_values(self, player: int) -> np.ndarray:
        """Each hand's counterfactual value in pots, from the last task that valued the player."""
        values = np.empty(len(self._orders[player]))
        values[self._orders[player]] = self._route.values[player].reshape(-1)[: len(values)]
        return values

    def deal_values(
        self,
        strategy: np.ndarray,
        board: int,
        chunk: int,
        player: int,
        opposing: np.ndarray,
        mode: int,
    ) -> np.ndarray:
        """EXPECTED or BEST counterfactual values in pots at a chunk's chance nodes.

        They and the `opposing` reach there are `[hand, deal]`, in range order.
        """
        own, theirs = (self.layout.boards.hands(board, seat) for seat in (player, 1 - player))
        visits, parts = self.layout.route(board, chunk, first_too=False)
        task = VALUING[mode].copy()
        task["value"][0, 1 - player] = task["reach"][0, player] = False
        lanes = as_lanes(opposing[theirs["index"]], self.layout.real)
        values = np.zeros(
            (len(self.layout.game.hands[player]), opposing.shape[1]), self.layout.real
        )
        with self.busy:
            blocks = self._reach_blocks(chunk, 0)  # a lone range uses the first set
            blocks[:, : len(theirs)], blocks[:, len(theirs) :] = lanes, 0
            route = self._route._replace(visits=visits, parts=parts)
            self._traverse(self.playing(strategy), task, route)
            summed = from_lanes(self._value_blocks(chunk, player), opposing.shape[1])
            values[own["index"]] = summed[own["twin"]] / own["orbit"][:, None]
        return values

    def descend(self, tables: Tables, task: np.ndarray) -> PerPlayer:
        """The first half of a task on a tree that ends at its deals: the reach `[hand, deal]`."""
        reach, deals = [], len(self.layout.program.deals[0])
        with self.busy:
            self._traverse(tables, task, self._halves[0])
            for hands, blocks, _ in self._at_deals:
                reach.append(np.empty((len(hands), deals), self.layout.real))
                read_deals(blocks, hands, reach[-1])
        return reach

    def ascend(self, tables: Tables, task: np.ndarray, values: dict[int, np.ndarray]) -> None:
        """The second half, from values `[hand, deal]` by player. Hold `busy` over both halves."""
        for player, given in values.items():
            hands, _, blocks = self._at_deals[player]
            write_deals(np.ascontiguousarray(given, self.layout.real), hands, blocks)
        self._traverse(tables, task, self._halves[1])

    @functools.cached_property
    def _at_deals(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each player: its HAND records, and its blocks of reach and of values."""
        return [
            (self.layout.boards.hands(0, p), self._reach_blocks(0, p), self._value_blocks(0, p))
            for p in range(2)
        ]

    @functools.cached_property
    def _halves(self) -> tuple[Route, Route]:
        down, up = (self._route._replace(visits=self._route.visits.copy()) for _ in range(2))
        down.visits["up"] = up.visits["down"] = False
        return down, up

    def _reach_blocks(self, chunk: int, side: int) -> np.ndarray:
        """The scratch `[group, hand, LANES]` for the reach at the deals where a route begins."""
        groups = self.layout.program.chunks["groups"][chunk]
        return self._blocks(chunk, self._arena["reach"][0, 0], side * groups)

    def _value_blocks(self, chunk: int, player: int) -> np.ndarray:
        """Likewise for the values that come up to them."""
        groups = self.layout.program.chunks["chance_groups"][chunk]
        return self._blocks(chunk, self._arena["parts"][0], player * groups)

    def _blocks(self, chunk: int, first_row: int, skipped: int) -> np.ndarray:
        height, groups = (
            self._arena["height"][0],
            self.layout.program.chunks["chance_groups"][chunk],
        )
        rows = self._scratch[first_row + skipped * height :][: groups * height]
        return rows.reshape(groups, height, LANES)
