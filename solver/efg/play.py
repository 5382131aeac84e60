"""Self-play in sequence form: both players' tables, and the rules that fill them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from solver.efg import kernels
from solver.efg.kernels import EMPTY, Matrix, Side
from solver.efg.layout import Layout, Placed
from solver.engine.algorithms.classic import NOISE, Rule, write_tasks
from solver.engine.kernels.records import DISCOUNTED, LANES, SMOOTH
from solver.engine.layout import aligned_zeros
from solver.engine.traverser import run_together
from solver.jit import bind

UNREACHED = 1e-300  # an infostate whose weights sum to no more is played uniformly
_ENTRIES_PER_THREAD = 600_000  # with fewer, a thread costs more to start than it saves
_BOUND: dict[Any, Callable[..., None]] = {}


def call(kernel: Any, *args: Any) -> None:
    """Each kernel here always gets the same types, and checking them would outlast a small game."""
    if kernel not in _BOUND:
        _BOUND[kernel] = bind(kernel, *args)
    _BOUND[kernel](*args)


def multiply(matrix: Matrix, plan: np.ndarray, value: np.ndarray, threads: int = 1) -> None:
    """Each sum is one thread's, so their number changes no bit."""
    value.fill(0)
    threads = useful_threads(matrix, threads)
    if threads == 1 or kernels.multiply not in _BOUND:  # it is compiled on this thread
        call(kernels.multiply, matrix, plan, value, 0, len(matrix.targets))
        return
    shares = np.linspace(0, len(matrix.sources), threads + 1).astype(np.uint64)
    bounds = itertools.pairwise(np.searchsorted(matrix.starts, shares).tolist())
    run_together(call, [(kernels.multiply, matrix, plan, value, *part) for part in bounds])


def useful_threads(matrix: Matrix, threads: int) -> int:
    return max(1, min(threads, matrix.sources.size // _ENTRIES_PER_THREAD))


def _table(placed: Placed) -> np.ndarray:
    return aligned_zeros((placed.size // LANES, LANES), np.float64).reshape(-1)


def _plan(placed: Placed) -> np.ndarray:
    plan = _table(placed)
    plan[EMPTY] = 1
    return plan


class Play:
    """The state of self-play, whatever the rule is."""

    def __init__(self, layout: Layout, threads: int, noise: float, own_policy: bool) -> None:
        self.layout, self.threads, self.noise = layout, threads, noise

        def side(placed: Placed) -> Side:
            regret = _table(placed)
            policy = _table(placed) if own_policy else regret
            tables = policy, regret, _table(placed), _plan(placed), _table(placed)
            return Side(placed.tiles, placed.matrix, *tables)

        self.sides = side(layout[0]), side(layout[1])
        self._average_plans = [_plan(placed) for placed in layout]
        self.replan()

    def replan(self) -> None:
        """Bring the plans up to date with policies that were written from outside."""
        for side in self.sides:
            call(kernels.descend, side.tiles, side.policy, side.plan, self.noise)

    def named_tables(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """What a save holds: each table, and the places of its numbers in the save's order."""
        return {
            f"{name}.{player}": (getattr(side, name), self.layout[player].slots)
            for player, side in enumerate(self.sides)
            for name in ("average", "regret", "policy")[: 2 if side.policy is side.regret else 3]
        }

    def restore(self, tables: Mapping[str, np.ndarray]) -> None:
        for name, (table, places) in self.named_tables().items():
            table[places] = tables[name]
        self.replan()

    def value_terminals(self, player: int) -> None:
        side = self.sides[player]
        multiply(side.matrix, self.sides[1 - player].plan, side.value, self.threads)

    def measure(self) -> tuple[float, float]:
        """The first player's value under the average strategy, and its exploitability."""
        plans, value, responses = self._average_plans, 0.0, 0.0
        for side, plan in zip(self.sides, plans, strict=True):
            call(kernels.descend, side.tiles, side.average, plan, UNREACHED)
        for player, side in enumerate(self.sides):
            multiply(side.matrix, plans[1 - player], side.value, self.threads)
            if player == 0:
                value = float((plans[0] * side.value).sum())
            call(kernels.ascend, side.tiles, side.average, side.value, UNREACHED, True)
            responses += float(side.value[EMPTY])
        return value, max(responses / 2, 0.0)  # rounding could take it below 0

    def advance(self, done: int, count: int) -> None:
        """Run `count` iterations after the first `done`."""
        raise NotImplementedError


def noise_for(largest_payoff: float) -> float:
    """Rounding leaves a little where a regret is exactly zero, which must not pick an action."""
    return NOISE * float(largest_payoff) + UNREACHED


class CompiledPlay(Play):
    """A rule of coefficients, which runs in the kernel."""

    def __init__(
        self, layout: Layout, rule: Rule, alternating: bool, noise: float, threads: int = 1
    ) -> None:
        super().__init__(layout, threads, noise, own_policy=rule.mode != DISCOUNTED)
        self._rule, self._alternating = rule, alternating
        if rule.mode == SMOOTH:
            for side in self.sides:
                counts = np.diff(side.tiles.rows)
                side.regret[side.tiles.rows[0] * LANES :] = np.repeat(1 / counts, counts * LANES)

    def _tasks(self, done: int, count: int) -> np.ndarray:
        tasks = write_tasks(self._rule, self._alternating, done, count).reshape(-1)
        tasks["noise"] = self.noise
        return tasks

    def advance(self, done: int, count: int) -> None:
        tasks = self._tasks(done, count)
        unwatched = (np.zeros(0, np.int64),) * 2, (np.zeros((0, 0)),) * 2
        if useful_threads(self.sides[0].matrix, self.threads) == 1:
            call(kernels.iterate, self.sides, tasks, False, *unwatched)
            return
        for index, updated in enumerate(tasks["value"]):
            for player in np.flatnonzero(updated).tolist():
                self.value_terminals(player)
            call(kernels.iterate, self.sides, tasks[index : index + 1], True, *unwatched)

    def record(self, count: int) -> tuple[np.ndarray, ...]:
        """Run the first iterations, and give each player's plans `[iteration, sequence - 1]`."""
        watched = tuple(placed.slots[1:].astype(np.int64) for placed in self.layout)
        played = tuple(np.empty((count, len(slots))) for slots in watched)
        call(kernels.iterate, self.sides, self._tasks(0, count), False, watched, played)
        return played
