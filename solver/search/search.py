"""A flop solved by depth-limited search: at once, or a few iterations at a time."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from solver.engine.algorithms.meta_file import shipped_rule
from solver.engine.algorithms.minimizer import Algorithm
from solver.engine.kernels.records import BEST, EXPECTED
from solver.jit import clock
from solver.results.node import Pair
from solver.results.quality import SEARCH
from solver.results.solution import Seconds, Solution
from solver.search.analysis import SearchAnalysis
from solver.search.forecast import Forecast, balanced
from solver.search.frontier import Frontier
from solver.search.model import chosen_model
from solver.search.resolving import Resolver
from solver.search.scope import search_notes
from solver.search.setup import needs, set_up_search
from solver.search.valuer import NetworkValuer
from solver.search.verifying import verify
from solver.solving.events import Event
from solver.solving.loop import Loop, Reading, interruptible
from solver.solving.options import RunOptions, SearchOptions, positive_number
from solver.solving.resources import require_memory
from solver.spot import Spot

MOST_ITERATIONS = 300  # with only a target: the network's game need not have so close an answer
_LEAST_STEP = 12  # between checks


class Search(Loop[Solution]):
    """One search in progress, with the methods of a `Solver`.

    Its gap is the distance from equilibrium in the network's game, which is not exploitability.
    With `verify`, `run` ends by measuring that too.
    """

    method = SEARCH
    first_check = 64  # a check values every card and leaf, which takes seven iterations' time
    default_target = 0.05  # the flop loss still falls with the gap, down to about here

    def __init__(
        self, spot: Spot, algorithm: str | Algorithm | None = None, **options: Unpack[SearchOptions]
    ) -> None:
        began, limit = clock(), options.get("max_memory")
        limit = None if limit is None else positive_number("max_memory", limit)
        setup, flop = set_up_search(spot, algorithm, options)
        self.spot, self.setup, self._verifying = spot, setup, bool(options.get("verify"))
        self.model = chosen_model(options.get("value_model"))
        require_memory(needs(setup, flop), limit)
        super().__init__(SEARCH.measure, spot.pot, MOST_ITERATIONS)
        self.algorithm, self.updates, self.bits = setup.algorithm.name, setup.updates, setup.bits
        forecast = Forecast(flop, NetworkValuer(flop, self.model, setup.threads))
        self._frontier = Frontier(setup.layout, flop, forecast)
        alternating = self.updates == "alternating"
        self._learner = setup.algorithm.start(self._frontier, alternating, np.float32)
        self.forecast, tree = forecast, flop.whole.tree
        self._notes = (*spot.notes, *tree.notes, *search_notes(spot, tree, self.model))
        self._verdict: dict[str, Any] = {}  # what verifying found, until the next iteration
        self.course.spent = clock() - began

    @property
    def tables(self) -> dict[str, np.ndarray]:
        """All that an iteration changes, by name, to read inside `look` or fill before a run."""
        tables, (oop, ip) = self._learner.tables, self.forecast.known
        named = {"average": tables.average, "regret": tables.regret}
        if tables.policy is not tables.regret:
            named["policy"] = tables.policy
        return named | {"oop_known": oop, "ip_known": ip, "owed": self.forecast.owed}

    def run(self, **options: Unpack[RunOptions]) -> Solution:
        solution = super().run(**options)
        if not self._verifying or solution.stopped == "interrupt":
            return solution
        return self._verified(solution, options.get("events"))

    def _verified(self, solution: Solution, events: Callable[[Event], None] | None) -> Solution:
        analysis, gap = solution.analysis, solution.search_gap_pct
        assert isinstance(analysis, SearchAnalysis)

        def tick(done: float) -> None:
            if events is not None:
                facts = solution.iterations, solution.seconds.solve, SEARCH.measure, gap
                events(Event("verify", *facts, None, done, None))
            if interrupted.is_set() or self._stopping:
                raise KeyboardInterrupt

        with interruptible() as interrupted:
            try:
                found = verify(analysis, tick)
            except KeyboardInterrupt:
                self._stopping = False
                return replace(solution, stopped="interrupt")
        exploitability = max(0.0, float((found[BEST] - found[EXPECTED]).mean()))
        best_response = Pair(*found[BEST].tolist())
        self._verdict = {"exploitability": exploitability, "best_response": best_response}
        return replace(solution, **self._verdict)

    def _advance(self, done: int, count: int) -> None:
        self._frontier.iteration, self._verdict = done, {}
        self._learner.advance(done, count)

    def _gap(self) -> float:
        return self._frontier.gap(self._learner.tables.average)

    def _next_check(self, readings: list[Reading], goal: float) -> int:
        """Checks are so dear that it aims just past the goal, by the gap's usual power law."""
        t, _, gap = readings[-1]
        return max(math.ceil(t * min(1.05 * (gap / goal) ** 0.6, 2.5)), t + _LEAST_STEP)

    def _result(self, notes: tuple[str, ...]) -> Solution:
        course, gap, average = self.course, self.gap(), self._learner.tables.average.copy()
        values = self._frontier.settle(average)
        frontier = Frontier(self.setup.layout, self._frontier.flop)  # whoever reads needs no lock
        values = balanced(frontier.flop, frontier.ranges_of(average), values)
        # Rounded as a save holds them, so that its turns are those that were verified.
        promised = [each.astype(np.float16) for each in values]
        resolver = Resolver(shipped_rule())
        analysis = SearchAnalysis(frontier, average, promised, resolver, self.setup.threads)
        solution = Solution(
            algorithm=self.algorithm,
            updates=self.updates,
            iterations=self.iteration,
            exploitability=None,
            ev=Pair(*frontier.values_with(average, EXPECTED, promised).tolist()),
            best_response=None,
            seconds=Seconds(course.iterating, course.spent),
            checks=list(course.readings),
            trace=None,
            stopped=course.stopped,
            notes=self._notes + notes,
            solved_by=self.method,
            search_gap_pct=100 * gap / self.spot.pot,
            _spot=self.spot,
            analysis=analysis,
        )
        return replace(solution, **self._verdict)
