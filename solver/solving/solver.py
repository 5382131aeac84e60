"""Solving a spot exactly: at once, or a few iterations at a time."""

from __future__ import annotations

import contextlib
import math
import weakref
from collections.abc import Iterator
from dataclasses import replace
from typing import Unpack

import numpy as np

from solver.engine.algorithms.meta import LearnedRule
from solver.engine.algorithms.minimizer import Algorithm, new_table
from solver.engine.analysis import Analysis, TableAnalysis
from solver.engine.kernels.records import BEST, EXPECTED
from solver.engine.traverser import Traverser
from solver.engine.widening import widened
from solver.games.game import Game
from solver.jit import clock
from solver.results.node import Pair
from solver.results.quality import EXACT
from solver.results.solution import Check, Seconds, Solution
from solver.solving.loop import Loop
from solver.solving.nested import NestedResolver
from solver.solving.options import RunOptions, SolverOptions, positive_number
from solver.solving.remedies import exact_remedies
from solver.solving.resources import ShortageError, require_memory
from solver.solving.setup import Setup, narrow_target, set_up
from solver.spot import Spot

_SMALL_ROWS = 20_000  # a game this small runs its first iterations without being timed first
_STALLED = 400  # the iteration after which tables that were narrowed for a target are widened
_STAYS_NARROW = "The tables stay at 16 bits, because 32 would not fit in memory."
# Tables that stay at 16 bits are at their floor when twice the iterations leave this of the gap.
_FLOOR_PROGRESS = 0.9
_FLOOR_CHECKS = [round(2 ** (half / 2)) for half in range(17, 64)]  # from iteration 362
_UNMEASURED = Pair(math.nan, math.nan)


class Solver(Loop[Solution]):
    """One solve in progress.

    `algorithm` is a rule's name; the default is the fastest. `updates` is `alternating` or
    `simultaneous`, and defaults to what the rule is known by. `threads` defaults to every core
    and changes no result. `bits` is the width of the tables: 16, 32 or 64. A solve that would take
    more than `max_memory` bytes, by default what is available, is refused before it allocates.
    With a `planned_target` a large solve starts at 16 bits, and widens if it has to go further.
    """

    method = EXACT

    def __init__(
        self,
        spot: Spot | Game,
        algorithm: str | Algorithm | None = None,
        **options: Unpack[SolverOptions],
    ) -> None:
        began = clock()
        self._allocate(set_up(spot, algorithm, **options), options.get("max_memory"))
        self.course.spent = clock() - began

    @classmethod
    def of(cls, setup: Setup, max_memory: float | None) -> Solver:
        """For a solve that is already set up."""
        solver = cls.__new__(cls)
        solver._allocate(setup, max_memory)
        return solver

    def _allocate(self, setup: Setup, limit: float | None) -> None:
        self.setup = setup
        chosen, game, small = setup.algorithm, setup.layout.game, setup.layout.rows <= _SMALL_ROWS
        if limit is not None or game.to_come or not small:  # a small river fits anywhere
            require_memory(setup.estimate, limit, lambda: exact_remedies(setup))
        quick = small and chosen.compiled
        super().__init__(self.method.measure, game.payoffs.pot, chosen.most_iterations, quick)
        self.algorithm, self.updates, self.bits = chosen.name, setup.updates, setup.bits
        self._memory_limit = limit
        self._spot = setup.spot
        self._traverser = Traverser(setup.layout, setup.threads)
        alternating = self.updates == "alternating"
        self._learner = chosen.start(self._traverser, alternating, chosen.store(self.bits))
        self._notes = (*(self._spot.notes if self._spot else ()), *game.tree.notes, *chosen.notes)
        self._measured: dict[int, Pair[float]] = {}  # by mode, for this iteration
        self._readers: weakref.WeakSet[Analysis] = weakref.WeakSet()

    @property
    def spot(self) -> Spot:
        if self._spot is None:
            raise AttributeError("a toy game has no spot")
        return self._spot

    @property
    def tables(self) -> dict[str, np.ndarray]:
        """The engine's own arrays, by name. Read them inside `look`, or fill them before a run."""
        tables = self._learner.tables
        named = {"average": tables.average}
        if self.setup.algorithm.compiled:
            named["regret"] = tables.regret
            if tables.policy is not tables.regret:
                named["policy"] = tables.policy
        return named

    def exploitability(self) -> float:
        """That of the average strategy, in chips or with ICM in prizes."""
        return self.gap()

    @contextlib.contextmanager
    def look(self, *, measure: bool = True) -> Iterator[Solution]:
        """The result so far, read from the solver's own table and so valid only inside the block.

        A run on another thread waits meanwhile. Measuring costs one or two iterations; without it
        the exploitability, `ev` and `best_response` are NaN.
        """
        with self._held:
            solution = self._result((), measure)
            try:
                yield solution
            finally:
                self._readers.discard(solution.analysis)
                solution.analysis.close()

    def run(self, **options: Unpack[RunOptions]) -> Solution:
        target = options.get("target")
        given = target is not None and self.setup.provisional
        if given and positive_number("target", target) < narrow_target(self.setup.layout.game):
            self._outgrow()
        return super().run(**options)

    run.__doc__ = Loop.run.__doc__

    def widen(self) -> None:
        """Go on at 32 bits, if 16 were only chosen for a planned target. The strategy is kept."""
        with self._held:
            if not self.setup.provisional:
                return
            wide = replace(self.setup, bits=32, provisional=False)
            require_memory(wide.estimate, self._memory_limit)
            tables = self._learner.tables
            regret = widened(tables.regret, passengers=True)
            average = widened(tables.average, passengers=False)
            self._learner.tables = tables._replace(policy=regret, regret=regret, average=average)
            self.setup, self.bits = wide, wide.bits
            self._notes = tuple(note for note in self._notes if note != _STAYS_NARROW)
            self._readers.clear()

    def _outgrow(self) -> None:
        try:
            self.widen()
        except ShortageError:
            self._notes = tuple(dict.fromkeys((*self._notes, _STAYS_NARROW)))

    def _next_floor_check(self) -> float:
        # The classic rules level off at 16 bits, with noise that would pass for a floor.
        if (
            self.bits > 16
            or not isinstance(self.setup.algorithm, LearnedRule)
            or (self.setup.provisional and _STAYS_NARROW not in self._notes)
        ):
            return math.inf
        return next((check for check in _FLOOR_CHECKS if check > self.iteration), math.inf)

    def _at_floor(self) -> bool:
        """Only the fixed checks count, so that who else measured cannot move the stop."""
        gap, earlier = self.gap(), _FLOOR_CHECKS[: _FLOOR_CHECKS.index(self.iteration)][-2:]
        gaps = [reading.gap for reading in self.course.readings if reading.iteration in earlier]
        return len(gaps) == 2 and gap > _FLOOR_PROGRESS * gaps[0]

    def _before_burst(self) -> None:
        if self._readers:  # a Solution still reads the average, so go on in a copy
            tables = self._learner.tables
            average = new_table(self._traverser, tables.average.dtype)
            average[:] = tables.average
            self._learner.tables = tables._replace(average=average)
            self._readers.clear()

    def _advance(self, done: int, count: int) -> None:
        self._measured = {}
        if self.setup.provisional and done <= _STALLED < done + count:
            if done < _STALLED:
                self._learner.advance(done, _STALLED - done)
            self._outgrow()
            done, count = _STALLED, done + count - _STALLED
        self._learner.advance(done, count)

    def _gap(self) -> float:
        payoffs = self.setup.layout.game.payoffs
        shared = payoffs.pot if payoffs.constant_sum else sum(self._values(EXPECTED))
        return max(0.0, (sum(self._values(BEST)) - shared) / 2)  # rounding could take it below 0

    def _values(self, mode: int) -> Pair[float]:
        if mode not in self._measured:
            self._measured[mode] = Pair(*self._traverser.evs(self._learner.tables.average, mode))
        return self._measured[mode]

    def _result(self, notes: tuple[str, ...], measure: bool = True) -> Solution:
        course, gap, ev, best = self.course, math.nan, _UNMEASURED, _UNMEASURED
        if measure:
            gap, known, began = self.gap(), len(self._measured), clock()
            ev, best = self._values(EXPECTED), self._values(BEST)
            if len(self._measured) > known:
                course.spent += clock() - began
        analysis = TableAnalysis(self._traverser, self._learner.tables.average)
        self._readers.add(analysis)
        return Solution(
            algorithm=self.algorithm,
            updates=self.updates,
            iterations=self.iteration,
            exploitability=gap,
            ev=ev,
            best_response=best,
            seconds=Seconds(course.iterating, course.spent),
            checks=[Check(*reading) for reading in course.readings],
            trace=None if course.trace is None else list(course.trace),
            stopped=course.stopped,
            notes=self._notes + notes,
            solved_by=self.method,
            analysis=analysis,
            resolver=NestedResolver(analysis, self.setup.threads),
            _spot=self._spot,
        )
