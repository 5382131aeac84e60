"""A search as plain facts and arrays: its flop, and what its turns are solved from.

As in `solver.storage.snapshot`, the names and the layout of the arrays are part of the file format.
"""

from __future__ import annotations

import numpy as np

from solver.engine.algorithms.meta import LearnedRule
from solver.engine.kernels.records import LANES
from solver.engine.layout import aligned_zeros
from solver.errors import InputError
from solver.results.solution import Solution
from solver.search.analysis import SearchAnalysis, SearchSettings
from solver.search.flop import FixedLeaves
from solver.search.model import ValueModel, check_matrices, shipped_model
from solver.search.nested import SearchResolver
from solver.search.search import Search
from solver.search.setup import set_up_search
from solver.search.turns import TurnSettings
from solver.solving.loop import Reading
from solver.solving.options import SearchOptions
from solver.spot import Spot
from solver.storage import container
from solver.storage.snapshot import (
    Arrays,
    Facts,
    course_in,
    facts_of,
    resumed_algorithm,
    solution_in,
)

_WEIGHTS = "network "  # before the name of each of the value model's matrices
_OPTIONAL_TABLES = {"corrections", "oop_offsets", "ip_offsets"}  # a search can learn them again
# Of a save that does not give them:
_UNSTATED_TURN_GROUPS = 3
_UNSTATED_TURN_SETTINGS = 18_000_000, 32, 64, 1.0, 0.05, 0.5


def version(solution: Solution) -> int:
    analysis = solution.analysis
    assert isinstance(analysis, SearchAnalysis)
    forked = analysis.settings.turns.shared
    return container.FORKED_TURNS_VERSION if forked else container.SEARCH_VERSION


def _strategy_arrays(analysis: SearchAnalysis) -> Arrays:
    oop, ip = analysis.leaves.turn_values
    return {"average": analysis.average, "oop_promised": oop, "ip_promised": ip}


def snapshot(solution: Solution, search: Search | None, small: bool) -> tuple[Facts, Arrays]:
    """Only a snapshot with the `search` that is looked at, and not `small`, can be resumed."""
    analysis = solution.analysis
    assert isinstance(analysis, SearchAnalysis)
    (rule, *settings), model = analysis.settings.turns, analysis.settings.model
    assert isinstance(rule, LearnedRule)
    arrays = _strategy_arrays(analysis)
    facts = (
        facts_of(solution, search.setup.algorithm if search else None)
        | {
            "method": solution.method,
            "isomorphism": len(analysis.flop.full_game.symmetries) > 1,
            "search_gap_pct": solution.search_gap_pct,
            "turn_weights": rule.weights.tolist(),  # so that its turns outlive a new rule
            "turn_settings": settings if settings[-1] else settings[:-1],  # as version 3 has them
            "resumable": search is not None and not small,
        }
    )
    if not small:
        arrays |= {_WEIGHTS + name: matrix for name, matrix in model.matrices.items()}
        facts["value_model"] = model.training
    if search is not None and not small:
        arrays |= search.tables
        facts["phases"] = search.leaves.turn_groups  # the format's name for them
    return facts, arrays


def _model_in(reader: container.Reader, facts: Facts) -> ValueModel:
    """A small save has none, so the shipped one stands in for it."""
    if "value_model" not in facts:
        return shipped_model()
    stored = reader.peek([name for name in reader.arrays if name.startswith(_WEIGHTS)])
    matrices = {name.removeprefix(_WEIGHTS): matrix for name, matrix in stored.items()}
    try:
        return ValueModel(check_matrices(matrices, facts["value_model"]), facts["value_model"])
    except InputError:
        reader.fill({})  # if the checksum is wrong, that is the cause to name
        raise


def blank_solution(
    reader: container.Reader, spot: Spot, facts: Facts, threads: int | None
) -> tuple[Solution, Arrays]:
    """The solution that `facts` describe, and the arrays to fill before it is used."""
    setup = set_up_search(spot, "dcfr+", {"isomorphism": facts["isomorphism"], "threads": threads})
    layout, flop = setup.flop_setup.layout, setup.flop
    rule = LearnedRule(weights=np.array(facts["turn_weights"]))
    settings = facts.get("turn_settings", _UNSTATED_TURN_SETTINGS)
    turns = TurnSettings(rule, *settings)
    if len(settings) == len(_UNSTATED_TURN_SETTINGS):
        turns = turns._replace(shared=0)
    analysis = SearchAnalysis(
        setup.game,
        layout,
        aligned_zeros((layout.rows, LANES), np.float32),
        FixedLeaves(flop, flop.blank_turn_values(np.float16)),
        SearchSettings(_model_in(reader, facts), turns, setup.flop_setup.threads),
    )
    return solution_in(spot, facts, SearchResolver(analysis), Reading), _strategy_arrays(analysis)


def blank_solver(
    reader: container.Reader, spot: Spot, facts: Facts, given: SearchOptions
) -> tuple[Search, Arrays]:
    """The same for going on with a search whose facts say `resumable`."""
    options: SearchOptions = {
        **given,
        "updates": facts["updates"],
        "isomorphism": facts["isomorphism"],
        "value_model": _model_in(reader, facts),
    }
    setup = set_up_search(spot, resumed_algorithm(facts), options)
    search = Search(setup, options, facts.get("phases", _UNSTATED_TURN_GROUPS))
    search.course = course_in(facts)
    absent = _OPTIONAL_TABLES - reader.arrays.keys()
    return search, {name: table for name, table in search.tables.items() if name not in absent}
