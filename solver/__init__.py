"""metacfr's solver for no-limit hold'em: heads-up subgames, and tables before the flop.

The names here are the public API; the modules behind them may change.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from solver.errors import InputError
    from solver.games.toys import kuhn, leduc
    from solver.methods import estimate, solve, start
    from solver.preflop.table import Table
    from solver.results.node import Node
    from solver.results.solution import Solution
    from solver.solving.matrix_games import solve_matrix
    from solver.solving.solver import Solver
    from solver.spot import Spot
    from solver.storage import load, resume, save

__all__ = [
    "InputError",
    "Node",
    "Solution",
    "Solver",
    "Spot",
    "Table",
    "estimate",
    "kuhn",
    "leduc",
    "load",
    "resume",
    "save",
    "solve",
    "solve_matrix",
    "start",
]

# Imported on first use, so that reading a spot or printing help does not load Numba.
_MODULES = {
    "errors": ("InputError",),
    "solving.matrix_games": ("solve_matrix",),
    "results.node": ("Node",),
    "results.solution": ("Solution",),
    "solving.solver": ("Solver",),
    "methods": ("estimate", "solve", "start"),
    "spot": ("Spot",),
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
