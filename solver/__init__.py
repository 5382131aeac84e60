"""metacfr's solver for heads-up no-limit hold'em subgames.

The names here are the public API; the modules behind them may change.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from solver.errors import InputError
    from solver.matrix import solve_matrix
    from solver.node import Node
    from solver.solution import Solution
    from solver.solving import Solver, estimate, solve
    from solver.spot import Spot
    from solver.storage import load, resume, save
    from solver.toys import kuhn, leduc

__all__ = [
    "InputError",
    "Node",
    "Solution",
    "Solver",
    "Spot",
    "estimate",
    "kuhn",
    "leduc",
    "load",
    "resume",
    "save",
    "solve",
    "solve_matrix",
]

# Imported on first use, so that reading a spot or printing help does not load Numba.
_MODULES = {
    "errors": ("InputError",),
    "matrix": ("solve_matrix",),
    "node": ("Node",),
    "solution": ("Solution",),
    "solving": ("Solver", "estimate", "solve"),
    "spot": ("Spot",),
    "storage": ("load", "resume", "save"),
    "toys": ("kuhn", "leduc"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"solver.{module}"), name)
    raise AttributeError(f"module 'solver' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
