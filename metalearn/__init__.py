"""Meta-learned regret minimizers: game distributions, networks, training and evaluation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from solver import Solution, Spot
    from solver.files import StrPath

__all__ = ["solve"]


def solve(
    spot: Spot,
    algorithm: str = "npcfr",
    *,
    model: StrPath | None = None,
    updates: str | None = None,
    **options: Any,
) -> Solution:
    """Solve a river with one of the paper's networks. `options` are those of `solver.solve`."""
    import solver
    from metalearn.paper.stepper import NetworkStepper

    return solver.solve(spot, NetworkStepper.load(algorithm, model, updates), **options)
