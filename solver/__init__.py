"""metacfr's solver for no-limit hold'em: heads-up subgames, and tables before the flop.

It also solves any two-player zero-sum game.

The names here are the public API; the modules behind them may change.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from solver.efg.matrix_games import solve_matrix
    from solver.efg.own_rules import update_rule
    from solver.efg.reading import read_game
    from solver.efg.walking import Chance, Decision, build_game
    from solver.engine.algorithms.coefficients import coefficient_rule
    from solver.errors import InputError
    from solver.games.toys import kuhn, leduc
    from solver.methods import estimate, solve, start
    from solver.play.acpc import play_acpc
    from solver.play.advice import advise
    from solver.play.agent import Agent
    from solver.play.hand import Hand
    from solver.play.match import play_match
    from solver.preflop.table import Table
    from solver.results.node import Node
    from solver.results.solution import Solution
    from solver.review.run import review_hands
    from solver.solving.solver import Solver
    from solver.spot import Spot
    from solver.storage import load, resume, save

__all__ = [
    "Agent",
    "Chance",
    "Decision",
    "Hand",
    "InputError",
    "Node",
    "Solution",
    "Solver",
    "Spot",
    "Table",
    "advise",
    "build_game",
    "coefficient_rule",
    "estimate",
    "kuhn",
    "leduc",
    "load",
    "play_acpc",
    "play_match",
    "read_game",
    "resume",
    "review_hands",
    "save",
    "solve",
    "solve_matrix",
    "start",
    "update_rule",
]

# Imported on first use, so that reading a spot or printing help does not load Numba.
_MODULES = {
    "errors": ("InputError",),
    "efg.matrix_games": ("solve_matrix",),
    "efg.own_rules": ("update_rule",),
    "efg.reading": ("read_game",),
    "efg.walking": ("Chance", "Decision", "build_game"),
    "engine.algorithms.coefficients": ("coefficient_rule",),
    "results.node": ("Node",),
    "results.solution": ("Solution",),
    "solving.solver": ("Solver",),
    "methods": ("estimate", "solve", "start"),
    "spot": ("Spot",),
    "play.hand": ("Hand",),
    "play.advice": ("advise",),
    "play.agent": ("Agent",),
    "play.acpc": ("play_acpc",),
    "play.match": ("play_match",),
    "review.run": ("review_hands",),
    "preflop.table": ("Table",),
    "storage": ("load", "resume", "save"),
    "games.toys": ("kuhn", "leduc"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"solver.{module}"), name)
    raise AttributeError(f"module 'solver' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
