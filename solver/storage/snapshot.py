"""A solve as plain facts and arrays, for the file format in `solver.storage`.

The arrays are the engine's own, not copies. Their layout is part of that format: a change to
`solver.engine.layout` or to the order of hands needs a new version and a migration.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from solver.engine.algorithms.classic import Rule
from solver.engine.algorithms.coefficients import coefficient_rule
from solver.engine.algorithms.meta import SHAPE, LearnedRule
from solver.engine.algorithms.minimizer import Algorithm
from solver.engine.analysis import Analysis, TableAnalysis
from solver.engine.kernels.records import LANES
from solver.engine.layout import aligned_zeros
from solver.engine.traverser import Traverser
from solver.results.node import Pair
from solver.results.quality import method_in
from solver.results.solution import Check, Seconds, Solution
from solver.solving.loop import Course, Reading
from solver.solving.nested import NestedResolver
from solver.solving.options import SolverOptions
from solver.solving.resources import measure, require_memory
from solver.solving.riverless import RiverlessAnalysis
from solver.solving.setup import set_up
from solver.solving.solver import Solver
from solver.spot import Spot
from solver.storage import container

Facts = dict[str, Any]  # JSON-safe
Arrays = dict[str, np.ndarray]

_COPIED = ("algorithm", "updates", "iterations", "exploitability", "trace", "stopped")


def version(solution: Solution) -> int:
    halves = solution.bits == 16 and solution.algorithm == "meta"
    return container.HALVES_VERSION if halves else container.EXACT_VERSION


def _strategy_arrays(analysis: Analysis) -> Arrays:
    arrays = {"average": analysis.average}
    if isinstance(analysis, RiverlessAnalysis):
        arrays["oop_values"], arrays["ip_values"] = analysis.leaves.stored
    return arrays


def facts_of(solution: Solution, running: Algorithm | None) -> Facts:
    """What every kind of save says of its solve."""
    analysis = solution.analysis
    facts = {name: getattr(solution, name) for name in _COPIED} | {
        "ev": list(solution.ev),
        "best_response": solution.best_response and list(solution.best_response),
        "seconds": list(solution.seconds),
        "checks": [list(check) for check in solution.checks],
        "notes": list(solution.notes),
        "bits": solution.bits,
        "isomorphism": len(analysis.game.symmetries) > 1,
    }
    return facts | rule_facts(running)


def rule_facts(running: Algorithm | None) -> Facts:
    """So that a resume needs no model, and outlives a new one."""
    if isinstance(running, LearnedRule):
        return {"weights": running.weights.tolist(), "hand_over": running.hand_over}
    if isinstance(running, Rule) and running.recipe is not None:
        return {"coefficients": running.recipe}
    return {}


def solution_in(
    spot: Spot, facts: Facts, resolver: NestedResolver, check: type = Check
) -> Solution:
    return Solution(
        **{name: facts[name] for name in _COPIED},
        ev=Pair(*facts["ev"]),
        best_response=facts["best_response"] and Pair(*facts["best_response"]),
        seconds=Seconds(*facts["seconds"]),
        checks=[check(*reading) for reading in facts["checks"]],
        notes=tuple(facts["notes"]),
        solved_by=method_in(facts),
        search_gap_pct=facts.get("search_gap_pct"),
        _spot=spot,
        analysis=resolver.analysis,
        resolver=resolver,
    )


def course_in(facts: Facts) -> Course:
    iterating, spent = facts["seconds"]
    readings = [Reading(*check) for check in facts["checks"]]
    return Course(facts["iterations"], iterating, spent, readings, facts["trace"])


def snapshot(solution: Solution, solver: Solver | None, small: bool) -> tuple[Facts, Arrays]:
    """What to store. Only a whole snapshot with the `solver` that is looked at can be resumed.

    `small` leaves out the regrets and, unless the spot is itself a river, the rivers.
    """
    analysis = solution.analysis
    if small and analysis.game.to_come and isinstance(analysis, TableAnalysis):
        analysis = RiverlessAnalysis.of(analysis)
    arrays = _strategy_arrays(analysis) if solver is None or small else solver.tables
    facts = facts_of(solution, solver.setup.algorithm if solver else None) | {
        "rivers": not isinstance(analysis, RiverlessAnalysis),
        "resumable": "regret" in arrays,
    }
    if solver is not None and solver.setup.provisional:
        facts["provisional"] = True
    return facts, arrays


def blank_solution(
    reader: container.Reader, spot: Spot, facts: Facts, threads: int | None
) -> tuple[Solution, Arrays]:
    """The solution that `facts` describe, and the arrays to fill before it is used."""
    bits = facts["bits"]
    writer = "meta" if facts["algorithm"] == "meta" else "dcfr+"  # which 16-bit store it is
    setup = set_up(spot, writer, bits=bits, threads=threads, isomorphism=facts["isomorphism"])
    layout, rivers = setup.layout, facts["rivers"]
    require_memory(measure(layout, int(rivers), bits, setup.threads), None)
    rows = layout.rows if rivers else layout.early_rows
    average = aligned_zeros((rows, LANES), setup.algorithm.store(bits))
    analysis: Analysis
    if rivers:
        analysis = TableAnalysis(Traverser(layout, setup.threads), average)
    else:
        analysis = RiverlessAnalysis(layout, average, setup.threads)
    resolver = NestedResolver(analysis, setup.threads)
    return solution_in(spot, facts, resolver), _strategy_arrays(analysis)


def resumed_algorithm(facts: Facts) -> Rule | str:
    if "coefficients" in facts:
        return coefficient_rule(**facts["coefficients"])
    if "hand_over" in facts:
        return LearnedRule(weights=np.array(facts["weights"]), hand_over=facts["hand_over"])
    if "weights" in facts:  # format 1, whose rule had other terms; any regrets suit the fallback
        return LearnedRule(weights=np.zeros(SHAPE), hand_over=0)
    return facts["algorithm"]


def blank_solver(
    reader: container.Reader, spot: Spot, facts: Facts, given: SolverOptions
) -> tuple[Solver, Arrays]:
    """The same for going on with a solve whose facts say `resumable`."""
    solver = Solver(
        spot,
        resumed_algorithm(facts),
        updates=facts["updates"],
        threads=given.get("threads"),
        bits=facts["bits"],
        isomorphism=facts["isomorphism"],
        max_memory=given.get("max_memory"),
    )
    solver.setup = replace(solver.setup, provisional=facts.get("provisional", False))
    solver.course = course_in(facts)
    return solver, solver.tables
