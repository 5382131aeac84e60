"""The choice between the two ways to solve: exactly, or by search."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

from solver.errors import InputError
from solver.solving.options import (
    RunOptions,
    SearchOptions,
    SolveOptions,
    SolverOptions,
    StartOptions,
    check_names,
    pick,
    positive_number,
)
from solver.solving.setup import set_up
from solver.solving.solver import Solver
from solver.spot import Spot

if TYPE_CHECKING:
    from solver.engine.algorithms.minimizer import Algorithm
    from solver.games.game import Game
    from solver.results.solution import Solution
    from solver.search.search import Search
    from solver.solving.resources import Estimate

Running: TypeAlias = "Solver | Search"


def _searched(spot: Spot | Game, options: StartOptions) -> bool:
    """An exact solve never imports the search, whose kernels it does not need."""
    check_names(StartOptions, options)
    if not options.get("fast"):
        if options.get("value_model") is not None:
            raise InputError("value_model: only a search uses one; add --fast")
        return False
    from solver.search.setup import searchable

    return searchable(spot)


def start(
    spot: Spot | Game, algorithm: str | Algorithm | None = None, **options: Unpack[StartOptions]
) -> Running:
    """A `Search` for a flop with `fast`, and otherwise a `Solver`."""
    if not _searched(spot, options):
        return Solver(spot, algorithm, **pick(SolverOptions, options))
    from solver.search.search import Search

    assert isinstance(spot, Spot)
    return Search(spot, algorithm, **pick(SearchOptions, options))


def solve(
    spot: Spot | Game, algorithm: str | Algorithm | None = None, **options: Unpack[SolveOptions]
) -> Solution:
    """`start` a solve and run it. Here `time` also covers building the game."""
    check_names(SolveOptions, options)
    solver, run = start(spot, algorithm, **pick(StartOptions, options)), pick(RunOptions, options)
    if "time" in run:
        run["time"] = max(positive_number("time", run["time"]) - solver.course.spent, 1e-9)
    return solver.run(**run)


def estimate(
    spot: Spot | Game, algorithm: str | Algorithm | None = None, **options: Unpack[StartOptions]
) -> Estimate:
    """The size of a solve, without allocating it."""
    if not _searched(spot, options):
        return set_up(spot, algorithm, **pick(SolverOptions, options)).estimate
    from solver.search.setup import needs, set_up_search

    assert isinstance(spot, Spot)
    given: Any = pick(SearchOptions, options)
    return needs(*set_up_search(spot, algorithm, given), opening=True)
