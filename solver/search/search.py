"""A flop solved by depth-limited search: at once, or a few iterations at a time."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from solver.engine.algorithms.meta_file import shipped_rule
from solver.engine.kernels.records import BEST, EXPECTED
from solver.engine.traverser import beside
from solver.results.node import Pair
from solver.results.quality import SEARCH
from solver.results.solution import Seconds, Solution
from solver.search.analysis import SearchAnalysis, SearchSettings
from solver.search.depth_limited import DepthLimitedGame, flop_values
from solver.search.estimates import TURN_GROUPS
from solver.search.model import chosen_model
from solver.search.nested import SearchResolver
from solver.search.scope import search_notes
from solver.search.setup import SearchSetup
from solver.search.turns import TurnSettings
from solver.search.verifying import verify
from solver.solving.events import Event
from solver.solving.interrupts import Interrupt
from solver.solving.loop import Loop, Reading
from solver.solving.options import RunOptions, SearchOptions
from solver.solving.resources import require_memory

MOST_ITERATIONS = 300  # with only a target: which the gap may never reach
_LEAST_STEP = 12  # between checks, at most
_USUAL_GAP = 6.0  # in pots, over the square of the iterations, for a flop that settles soon
# A search that runs out of time before this iteration values its result on a sample of the turns.
_HURRIED_BEFORE = 32
_HURRIED_CLOSING = 4.0  # iterations whose time that takes


class Search(Loop[Solution]):
    """One search in progress, with the methods of a `Solver`.

    Its gap is the distance from equilibrium in the network's game, which is not exploitability.
    With `verify`, `run` ends by measuring that too.
    """

    method = SEARCH
    default_target = 0.05  # the flop loss still falls with the gap, down to about here

    def __init__(
        self, setup: SearchSetup, options: SearchOptions, turn_groups: int = TURN_GROUPS
    ) -> None:
        spot, flop, own, tree = setup.spot, setup.flop, setup.flop_setup, setup.game.tree
        self.spot, self.setup, self._game = spot, own, setup.game
        self._verifying = bool(options.get("verify"))
        self.model = chosen_model(options.get("value_model"))
        require_memory(setup.estimate, options.get("max_memory"))
        super().__init__(self.method.measure, spot.pot, MOST_ITERATIONS)
        self.algorithm, self.updates, self.bits = own.algorithm.name, own.updates, own.bits
        self._settings = SearchSettings(self.model, TurnSettings(shipped_rule()), own.threads)
        with beside(flop.prepare_all_ins, [()] * (own.threads > 1), lambda: None):
            self.leaves = self._settings.estimates(flop, turn_groups)
            self._notes = (*spot.notes, *tree.notes, *search_notes(spot, tree, self.model))
        self.closing_iterations = self.leaves.iterations_a_check + 2
        self._limited = DepthLimitedGame(self.leaves, own.layout)
        alternating = self.updates == "alternating"
        self._learner = own.algorithm.start(self._limited.traverser, alternating, np.float32)
        self._verified_facts: dict[str, Any] = {}  # what verifying found, until the next iteration

    @property
    def tables(self) -> dict[str, np.ndarray]:
        """All that an iteration changes, to read inside `look` or to overwrite for a resume.

        Saves fix the names: `known` is the latest turn values, and `owed` the stakes since then.
        """
        tables, (oop, ip) = self._learner.tables, self.leaves.latest_turn_values
        named = {"average": tables.average, "regret": tables.regret}
        if tables.policy is not tables.regret:
            named["policy"] = tables.policy
        named |= {"oop_known": oop, "ip_known": ip, "owed": self.leaves.stake_since_valued}
        oop, ip = (mean.offsets for mean in self.leaves.means)
        return named | {
            "corrections": self.leaves.corrections,
            "oop_offsets": oop,
            "ip_offsets": ip,
        }

    def run(self, **options: Unpack[RunOptions]) -> Solution:
        solution = super().run(**options)
        if not self._verifying or solution.stopped == "interrupt":
            return solution
        return self.verified(solution, options.get("events"))

    def verified(self, solution: Solution, events: Callable[[Event], None] | None) -> Solution:
        """Its latest solution, with the exploitability. It is not part of the API."""
        analysis, gap = solution.analysis, solution.search_gap_pct
        assert isinstance(analysis, SearchAnalysis)

        def tick(done: float) -> None:
            if events is not None:
                facts = solution.iterations, solution.seconds.solve, SEARCH.measure, gap
                events(Event("verify", *facts, None, done, None))
            if ctrl_c.pressed or self._stopping:
                raise KeyboardInterrupt

        with Interrupt() as ctrl_c:
            try:
                found = verify(analysis, tick)
            except KeyboardInterrupt:
                self._stopping = False
                return replace(solution, stopped="interrupt")
        exploitability = max(0.0, float((found[BEST] - found[EXPECTED]).mean()))
        best_response = Pair(*found[BEST].tolist())
        self._verified_facts = {"exploitability": exploitability, "best_response": best_response}
        return replace(solution, **self._verified_facts)

    def _advance(self, done: int, count: int) -> None:
        self.leaves.iteration, self._verified_facts = done, {}
        self._learner.advance(done, count)

    def _gap(self) -> float:
        return self._limited.gap(self._learner.tables.average)

    def _affordable(self, deadline: float) -> float:
        """It always values every turn once, since the result would have to."""
        if self.iteration < self.leaves.turn_groups:
            return 2 * (self.leaves.turn_groups - self.iteration)
        whole = super()._affordable(deadline)
        if self._pace == math.inf or self.iteration + whole >= _HURRIED_BEFORE:
            return whole
        hurried = whole + self.closing_iterations - _HURRIED_CLOSING
        return min(hurried, _HURRIED_BEFORE - 1 - self.iteration)

    def _first_due(self, goal: float) -> int:
        return max(math.ceil(math.sqrt(_USUAL_GAP * self.spot.pot / goal)), self.leaves.turn_groups)

    def _next_check(self, readings: list[Reading], goal: float) -> int:
        """A check costs so much that it aims just past the goal, by the gap's usual power law."""
        t, _, gap = readings[-1]
        return max(
            math.ceil(t * min(1.05 * (gap / goal) ** 0.6, 2.5)), t + min(t // 3 + 1, _LEAST_STEP)
        )

    def _result(self, notes: tuple[str, ...]) -> Solution:
        hurried = self.leaves.turn_groups <= self.iteration < _HURRIED_BEFORE
        if hurried and self.course.stopped == "time":
            self._limited.turn_values(self._learner.tables.average, sampled=True)  # kept for below
        course, gap, average = self.course, self.gap(), self._learner.tables.average.copy()
        promised, layout = self._limited.final_leaves(average), self.setup.layout
        analysis = SearchAnalysis(self._game, layout, average, promised, self._settings)
        solution = Solution(
            algorithm=self.algorithm,
            updates=self.updates,
            iterations=self.iteration,
            exploitability=None,
            ev=Pair(*flop_values(layout, promised, average, EXPECTED).tolist()),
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
            resolver=SearchResolver(analysis),
        )
        return replace(solution, **self._verified_facts)
