"""Solving a spot: at once, or a few iterations at a time."""

from __future__ import annotations

import contextlib
import math
import signal
import threading
import weakref
from collections.abc import Callable, Iterator

from solver.console import Progress
from solver.engine.algorithms.classic import Rule
from solver.engine.algorithms.minimizer import ForeignMinimizer, Minimizer
from solver.engine.analysis import Analysis
from solver.engine.kernels.records import BEST, EXPECTED
from solver.engine.layout import aligned_zeros
from solver.engine.traverser import Traverser
from solver.games.game import Game
from solver.jit import clock
from solver.results.node import Pair
from solver.results.solution import Check, Seconds, Solution
from solver.solving.options import STORES, Algorithm, Model, positive_number, set_up, whole_number
from solver.solving.resources import Estimate, require_memory
from solver.spot import Spot

DEFAULT_TARGET = 0.1  # percent of the pot
MOST_ITERATIONS = (
    100_000  # for a target with no other limit: rake or rounding may put it out of reach
)
_BURST_SECONDS = 0.2  # how long the kernel may keep Ctrl-C and progress reports waiting
_BURST_ITERATIONS = 1024
_FIRST_CHECK = 12
_SMALL_ROWS = 20_000  # a game this small runs its first iterations without being timed first


def next_check(checks: list[Check], goal: float) -> int:
    """The iteration at which to measure next, given that the last check missed the goal.

    A check costs most of an iteration, so follow the power law of the last two most of the way
    to the goal. Going all the way would overshoot half the time.
    """
    if checks[-1].iteration < _FIRST_CHECK:
        return _FIRST_CHECK
    t, _, gap = checks[-1]
    earlier = [check for check in checks if 0 < check.iteration <= t / 1.5]
    rate = 2.4
    if earlier and earlier[-1].exploitability > gap > 0:
        measured = math.log(earlier[-1].exploitability / gap) / math.log(t / earlier[-1].iteration)
        rate = min(max(measured, 2.0), 3.0)
    factor = min((gap / goal) ** (0.8 / rate), 2.5)
    return max(math.ceil(t * factor), t + max(1, t // 20))


@contextlib.contextmanager
def interruptible() -> Iterator[threading.Event]:
    """Turn Ctrl-C into a flag, so that the tables are never left half updated."""
    flag = threading.Event()
    on_main = threading.current_thread() is threading.main_thread()
    if not on_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield flag
        return
    signal.signal(signal.SIGINT, lambda *_: flag.set())
    try:
        yield flag
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


class Solver:
    """One solve in progress.

    `algorithm` is a rule's name; the default is the fastest. `updates` is `alternating` or
    `simultaneous`, and defaults to what the rule is known by. `threads` defaults to every core
    and changes no result. `bits` is the width of the tables: 16, 32 or 64. A solve that would take
    more than `max_memory` bytes, by default what is available, is refused before it allocates.
    """

    def __init__(
        self,
        spot: Spot | Game,
        algorithm: Algorithm = None,
        *,
        updates: str | None = None,
        model: Model = None,
        threads: int | None = None,
        bits: int | None = None,
        isomorphism: bool = True,
        max_memory: float | None = None,
    ) -> None:
        began = clock()
        limit = None if max_memory is None else positive_number("max_memory", max_memory)
        setup = set_up(spot, algorithm, updates, model, threads, bits, isomorphism)
        if limit is not None or setup.layout.game.to_come or setup.layout.rows > _SMALL_ROWS:
            require_memory(setup.estimate, setup.bits, limit)  # a small river fits anywhere
        self.algorithm, self.updates, self.bits = setup.algorithm.name, setup.updates, setup.bits
        self.iteration = 0
        self._spot = spot if isinstance(spot, Spot) else None
        self._game = setup.layout.game
        self._traverser = Traverser(setup.layout, setup.threads)
        self._minimizer: Minimizer | ForeignMinimizer
        if isinstance(setup.algorithm, Rule):
            alternating = self.updates == "alternating"
            self._minimizer = Minimizer(
                self._traverser, setup.algorithm, alternating, STORES[self.bits]
            )
        else:
            self._minimizer = ForeignMinimizer(self._traverser, setup.algorithm, STORES[self.bits])
        self._notes = tuple(getattr(setup.algorithm, "notes", ()))
        self._most = getattr(setup.algorithm, "most_iterations", MOST_ITERATIONS)
        self._checks: list[Check] = []
        self._trace: list[float] | None = None
        self._measured: dict[int, Pair[float]] = {}  # by mode, for this iteration
        self._readers: weakref.WeakSet[Analysis] = weakref.WeakSet()
        self._stopped = "iterations"
        small = isinstance(setup.algorithm, Rule) and setup.layout.rows <= _SMALL_ROWS
        self._safe_burst = _FIRST_CHECK if small else 1
        self._pace = math.inf  # seconds an iteration
        self._iterating, self._spent = 0.0, clock() - began

    @property
    def spot(self) -> Spot:
        if self._spot is None:
            raise AttributeError("a toy game has no spot")
        return self._spot

    def step(self, count: int = 1) -> None:
        """Run exactly `count` more iterations."""
        end = self.iteration + whole_number("count", count, 0)
        self._trace = None
        with interruptible() as interrupted:
            while self.iteration < end and not interrupted.is_set():
                self._burst(end - self.iteration)
        if interrupted.is_set():
            raise KeyboardInterrupt

    def exploitability(self) -> float:
        """That of the average strategy, in chips."""
        raked = self._game.rake_rate and self._game.rake_cap
        shared = sum(self._values(EXPECTED)) if raked else self._game.tree.pot
        gap = max(0.0, (sum(self._values(BEST)) - shared) / 2)  # rounding could take it below 0
        if not self._checks or self._checks[-1].iteration < self.iteration:
            self._checks.append(Check(self.iteration, self._spent, gap))
        return gap

    def solution(self) -> Solution:
        """The result so far."""
        return self._solution()

    def run(
        self,
        *,
        iterations: int | None = None,
        target: float | None = None,
        time: float | None = None,
        trace: bool = False,
        progress: Callable[[Progress], None] | None = None,
    ) -> Solution:
        """Iterate until the first of the given limits, or with none to 0.1% of the pot.

        `iterations` counts those already run, `target` is in percent of the starting pot, and
        `time` is in seconds from now. `progress` is called between iterations a few times a
        second. Ctrl-C returns the result so far.
        """
        if iterations is None and time is None:
            target, iterations = DEFAULT_TARGET if target is None else target, self._most
        end = math.inf if iterations is None else whole_number("iterations", iterations, 0)
        pot = self._game.tree.pot
        goal = None if target is None else positive_number("target", target) / 100 * pot
        deadline = math.inf if time is None else clock() + positive_number("time", time)
        self._trace = (self._trace or []) if trace else None
        with interruptible() as interrupted:
            try:
                self._stopped = self._run(end, goal, deadline, trace, progress, interrupted)
            except KeyboardInterrupt:  # raised by `progress`
                self._stopped = "interrupt"
            return self._solution(target)

    def _run(
        self,
        end: float,
        goal: float | None,
        deadline: float,
        trace: bool,
        progress: Callable[[Progress], None] | None,
        interrupted: threading.Event,
    ) -> str:
        due = math.inf if goal is None else self.iteration or _FIRST_CHECK
        own_checks = []  # what `progress` may measure must not move the stopping point
        while True:
            if goal is not None and (self.iteration >= min(due, end) or (trace and self.iteration)):
                if self.exploitability() <= goal:
                    return "target"
                own_checks.append(self._checks[-1])
                due = next_check(own_checks, goal)
            if self.iteration >= end:
                return "iterations"
            if interrupted.is_set():
                return "interrupt"
            # The final measurement takes up to two iterations' time.
            untimed = self._pace == math.inf and deadline < math.inf
            affordable = 1 if untimed else (deadline - clock()) / min(self._pace, 1e9) - 2
            if affordable < 1:
                return "time"
            count = min(min(end, due) - self.iteration, max(1, affordable / 2))
            self._burst(1 if trace else int(min(count, _BURST_ITERATIONS)))
            if trace and self._trace is not None:
                self._trace.append(self.exploitability())
            if progress is not None:
                pct = 100 * self._checks[-1][2] / self._game.tree.pot if self._checks else None
                progress(Progress(self.iteration, self._spent, pct))

    def _burst(self, most: int) -> None:
        """Run up to `most` iterations in one call of the kernel."""
        began, minimizer = clock(), self._minimizer
        if self._readers:  # a Solution still reads the average, so go on in a copy
            average = aligned_zeros(minimizer.tables.average.shape, minimizer.tables.average.dtype)
            average[:] = minimizer.tables.average
            minimizer.tables = minimizer.tables._replace(average=average)
            self._readers.clear()
        count = max(self._safe_burst, int(_BURST_SECONDS / self._pace))
        count = min(count, most, _BURST_ITERATIONS)
        started = clock()
        minimizer.advance(self.iteration, count)
        ended = clock()
        self.iteration += count
        self._measured, self._stopped = {}, "iterations"
        self._pace = max(ended - started, 1e-9) / count
        self._iterating += ended - started
        self._spent += ended - began

    def _values(self, mode: int) -> Pair[float]:
        if mode not in self._measured:
            began = clock()
            values = self._traverser.values(self._minimizer.tables.average, mode)
            self._measured[mode] = Pair(*values.tolist())
            self._spent += clock() - began
        return self._measured[mode]

    def _solution(self, target: float | None = None) -> Solution:
        gap, ev = self.exploitability(), self._values(EXPECTED)
        notes = (*(self._spot.notes if self._spot else ()), *self._game.tree.notes, *self._notes)
        if target is not None and self._stopped == "iterations":
            notes += (f"The target of {target:g}% was not reached in {self.iteration} iterations.",)
        analysis = Analysis(self._traverser, self._minimizer.tables.average)
        self._readers.add(analysis)
        return Solution(
            self.algorithm,
            self.updates,
            self.iteration,
            gap,
            ev,
            self._values(BEST),
            Seconds(self._iterating, self._spent),
            list(self._checks),
            None if self._trace is None else list(self._trace),
            self._stopped,
            notes,
            _spot=self._spot,
            _analysis=analysis,
        )


def solve(
    spot: Spot | Game,
    algorithm: Algorithm = None,
    *,
    iterations: int | None = None,
    target: float | None = None,
    time: float | None = None,
    trace: bool = False,
    progress: Callable[[Progress], None] | None = None,
    updates: str | None = None,
    model: Model = None,
    threads: int | None = None,
    bits: int | None = None,
    isomorphism: bool = True,
    max_memory: float | None = None,
) -> Solution:
    """Make a `Solver` and run it. Here `time` also covers building the game."""
    solver = Solver(
        spot,
        algorithm,
        updates=updates,
        model=model,
        threads=threads,
        bits=bits,
        isomorphism=isomorphism,
        max_memory=max_memory,
    )
    if time is not None:
        time = max(positive_number("time", time) - solver._spent, 1e-9)
    return solver.run(
        iterations=iterations, target=target, time=time, trace=trace, progress=progress
    )


def estimate(
    spot: Spot | Game,
    algorithm: Algorithm = None,
    *,
    threads: int | None = None,
    bits: int | None = None,
    isomorphism: bool = True,
) -> Estimate:
    """The size of a solve, without allocating it."""
    return set_up(spot, algorithm, threads=threads, bits=bits, isomorphism=isomorphism).estimate
