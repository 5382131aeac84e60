"""A search as plain facts and arrays: its flop, and what its turns are solved from.

As in `solver.storage.snapshot`, the layout of the arrays is part of the file format.
"""

from __future__ import annotations

import numpy as np

from solver.engine.algorithms.meta import LearnedRule
from solver.engine.algorithms.minimizer import new_table
from solver.results.solution import Solution
from solver.search.analysis import SearchAnalysis
from solver.search.frontier import Frontier
from solver.search.model import ValueModel, check_matrices
from solver.search.resolving import Resolver
from solver.search.search import Search
from solver.search.setup import set_up_search
from solver.solving.loop import Reading
from solver.spot import Spot
from solver.storage.snapshot import (
    Arrays,
    Facts,
    course_in,
    facts_of,
    resumed_algorithm,
    solution_in,
)

_WEIGHTS = "network "  # before the name of each of the value model's matrices
# Of a save that does not give them:
_UNSTATED_PHASES = 3
_UNSTATED_TURN_SETTINGS = 18_000_000, 32, 64, 1.0, 0.05, 0.5


def _strategy_arrays(analysis: SearchAnalysis) -> Arrays:
    oop, ip = analysis.promised
    return {"average": analysis.average, "oop_promised": oop, "ip_promised": ip}


def snapshot(solution: Solution, search: Search | None, small: bool) -> tuple[Facts, Arrays]:
    """Only a snapshot with the `search` that is looked at, and not `small`, can be resumed."""
    analysis = solution.analysis
    assert isinstance(analysis, SearchAnalysis)
    rule, *settings = analysis.resolver
    assert isinstance(rule, LearnedRule)
    arrays = _strategy_arrays(analysis)
    facts = facts_of(solution, search.setup.algorithm if search else None) | {
        "method": "search",
        "search_gap_pct": solution.search_gap_pct,
        "turn_weights": rule.weights.tolist(),  # so that its turns outlive a new rule
        "turn_settings": settings,
        "resumable": search is not None and not small,
    }
    if search is not None and not small:
        arrays |= search.tables | {_WEIGHTS + n: m for n, m in search.model.matrices.items()}
        facts |= {"value_model": search.model.training, "phases": search.forecast.phases}
    return facts, arrays


def blank_solution(spot: Spot, facts: Facts) -> tuple[Solution, Arrays]:
    """The solution that `facts` describe, and the arrays to fill before it is used."""
    setup, flop = set_up_search(spot, "dcfr+", {"isomorphism": facts["isomorphism"]})
    frontier = Frontier(setup.layout, flop)
    shapes = [(len(flop.cards), len(hands), len(flop.leaves)) for hands in flop.whole.hands]
    promised = [np.zeros(shape, np.float16) for shape in shapes]
    rule = LearnedRule(weights=np.array(facts["turn_weights"]))
    resolver = Resolver(rule, *facts.get("turn_settings", _UNSTATED_TURN_SETTINGS))
    analysis = SearchAnalysis(
        frontier, new_table(frontier, np.float32), promised, resolver, setup.threads
    )
    return solution_in(spot, facts, analysis, Reading), _strategy_arrays(analysis)


def blank_weights(listed: dict[str, tuple[tuple[int, ...], np.dtype]]) -> Arrays:
    """The arrays of a resumable save that hold its network, to fill before `blank_search`."""
    return {name: np.zeros(*kind) for name, kind in listed.items() if name.startswith(_WEIGHTS)}


def blank_search(
    spot: Spot, facts: Facts, weights: Arrays, **options: object
) -> tuple[Search, Arrays]:
    """The same for going on with a search whose facts say `resumable`."""
    matrices = {name.removeprefix(_WEIGHTS): matrix for name, matrix in weights.items()}
    model = ValueModel(check_matrices(matrices, facts["value_model"]), facts["value_model"])
    saved = {"updates": facts["updates"], "isomorphism": facts["isomorphism"], "value_model": model}
    search = Search(spot, resumed_algorithm(facts), **saved, **options)  # type: ignore[arg-type]
    search.forecast.divide(facts.get("phases", _UNSTATED_PHASES))
    search.course = course_in(facts)
    return search, search.tables
