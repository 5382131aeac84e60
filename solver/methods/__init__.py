"""The choice between the two ways to solve: exactly, or by search."""

from __future__ import annotations

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack, cast, overload

from solver.betting.builder import shared_tree
from solver.efg.game import ExtensiveGame
from solver.efg.sources import is_openspiel_game
from solver.errors import InputError
from solver.jit import clock
from solver.preflop.table import Table
from solver.solving.options import (
    RunOptions,
    SearchOptions,
    SolveOptions,
    SolverOptions,
    StartOptions,
    check_names,
    opening,
    pick,
    positive_number,
)
from solver.solving.remedies import exact_remedies
from solver.solving.resources import Estimate, Remedy, ShortageError, require_memory
from solver.solving.setup import set_up
from solver.solving.solver import Solver
from solver.spot import Spot

if TYPE_CHECKING:
    from solver.efg.solution import GameSolution
    from solver.efg.solver import GameOptions, GameSolver, SolveGameOptions
    from solver.engine.algorithms.minimizer import Algorithm
    from solver.games.game import Game
    from solver.preflop.solution import TableSolution
    from solver.preflop.solver import SolveTableOptions, TableOptions, TableSolver
    from solver.results.solution import Solution
    from solver.search.search import Search

Running: TypeAlias = "Solver | Search"


class Plan(ABC):
    """A solve that is set up, and has allocated nothing."""

    bits: int  # the width of its tables

    @property
    @abstractmethod
    def estimate(self) -> Estimate:
        """The most that it will need."""

    @abstractmethod
    def require_fit(self) -> None:
        """Refuse it as `start` would for want of memory."""

    @abstractmethod
    def start(self) -> Running: ...


class _ExactPlan(Plan):
    def __init__(
        self, spot: Spot | Game, algorithm: str | Algorithm | None, options: StartOptions
    ) -> None:
        self._spot, self._algorithm, self._options = spot, algorithm, options
        self._setup = set_up(spot, algorithm, **pick(SolverOptions, options))
        self.bits = self._setup.bits

    @property
    def estimate(self) -> Estimate:
        return self._setup.estimate

    def require_fit(self) -> None:
        def remedies() -> Iterator[Remedy]:
            yield from exact_remedies(self._setup)
            yield from self._search_remedy()

        require_memory(self.estimate, self._options.get("max_memory"), remedies)

    def start(self) -> Solver:
        try:
            return Solver.of(self._setup, self._options.get("max_memory"))
        except ShortageError as error:
            remedies = (*error.remedies, *self._search_remedy())
            raise ShortageError(error.problem, error.room, remedies) from None

    def _search_remedy(self) -> Iterator[Remedy]:
        """`--fast`, if a search would take this spot."""
        options: StartOptions = {**self._options, "fast": True, "bits": None}
        change = "with --fast" + " in place of --bits" * (
            self._options.get("bits") not in (None, 32)
        )
        with contextlib.suppress(InputError):
            if isinstance(self._spot, Spot) and _searchable(self._spot):
                search = _SearchPlan(self._spot, self._algorithm, options)
                own, opened = search.setup.estimate, search.estimate
                yield Remedy(change, own.total_bytes, exact=False, turn_bytes=opened.total_bytes)


class _SearchPlan(Plan):
    bits = 32

    def __init__(
        self, spot: Spot, algorithm: str | Algorithm | None, options: StartOptions
    ) -> None:
        from solver.search.setup import set_up_search

        self._options = cast(SearchOptions, pick(SearchOptions, options))
        self.setup = set_up_search(spot, algorithm, self._options)

    @property
    def estimate(self) -> Estimate:
        return self.setup.estimate_with_a_turn

    def require_fit(self) -> None:
        """It starts even if there is no room to open a turn."""
        require_memory(self.setup.estimate, self._options.get("max_memory"))

    def start(self) -> Search:
        from solver.search.search import Search

        return Search(self.setup, self._options)


def _searchable(spot: Spot) -> bool:
    """An exact solve never imports the search, whose kernels it does not need."""
    from solver.search.setup import searchable

    return searchable(spot)


def plan(
    spot: Spot | Game, algorithm: str | Algorithm | None = None, **options: Unpack[StartOptions]
) -> Plan:
    """That of a search for a flop with `fast`, and otherwise that of an exact solve."""
    check_names(StartOptions, options)
    if not options.get("fast") and options.get("value_model") is not None:
        raise InputError("value_model: only a search uses one; add --fast")
    if options.get("fast") and isinstance(spot, Spot):
        _held = shared_tree(spot)  # so that the question and the set-up share one
        if _searchable(spot):
            return _SearchPlan(spot, algorithm, options)
    return _ExactPlan(spot, algorithm, options)


@overload
def start(
    spot: Spot | Game, algorithm: str | Algorithm | None = None, **options: Unpack[StartOptions]
) -> Running: ...
@overload
def start(
    spot: Table, algorithm: str | Algorithm | None = None, **options: Unpack[TableOptions]
) -> TableSolver: ...
@overload
def start(
    spot: ExtensiveGame, algorithm: str | Algorithm | None = None, **options: Unpack[GameOptions]
) -> GameSolver: ...
def start(spot: Any, algorithm: str | Algorithm | None = None, **options: Any) -> Any:
    """A `GameSolver` or `TableSolver`, a `Search` for a flop with `fast`, or else a `Solver`."""
    if isinstance(spot, ExtensiveGame) or is_openspiel_game(spot):
        from solver.efg.solver import GameSolver

        return GameSolver(spot, algorithm, **options)
    if isinstance(spot, Table):
        from solver.preflop.solver import TableSolver

        return TableSolver(spot, algorithm, **options)
    began = clock()
    running = plan(spot, algorithm, **options).start()
    running.course.spent = clock() - began
    return running


@overload
def solve(
    spot: Spot | Game, algorithm: str | Algorithm | None = None, **options: Unpack[SolveOptions]
) -> Solution: ...
@overload
def solve(
    spot: Table, algorithm: str | Algorithm | None = None, **options: Unpack[SolveTableOptions]
) -> TableSolution: ...
@overload
def solve(
    spot: ExtensiveGame,
    algorithm: str | Algorithm | None = None,
    **options: Unpack[SolveGameOptions],
) -> GameSolution: ...
def solve(spot: Any, algorithm: str | Algorithm | None = None, **options: Any) -> Any:
    """`start` a solve and run it. Here `time` also covers building a spot's game."""
    if isinstance(spot, ExtensiveGame) or is_openspiel_game(spot):
        from solver.efg.solver import solve_game

        return solve_game(spot, algorithm, **options)
    if isinstance(spot, Table):
        from solver.preflop.presolved import presolved
        from solver.preflop.solver import solve_table

        ready = presolved(spot, algorithm=algorithm, **options)
        return ready or solve_table(spot, algorithm, **options)
    check_names(SolveOptions, options)
    solver, run = start(spot, algorithm, **opening(options)), pick(RunOptions, options)
    if "time" in run:
        run["time"] = max(positive_number("time", run["time"]) - solver.course.spent, 1e-9)
    return solver.run(**run)


def estimate(
    spot: Spot | Game, algorithm: str | Algorithm | None = None, **options: Unpack[StartOptions]
) -> Estimate:
    """The size of a solve, without allocating it."""
    return plan(spot, algorithm, **options).estimate
