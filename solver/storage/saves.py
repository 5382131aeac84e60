"""Saving a solve, opening it, and going on with it. Reading a header does not load the engine."""

from __future__ import annotations

import contextlib
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, BinaryIO

from solver.betting import same_game
from solver.errors import InputError, warnings_in
from solver.files import StrPath
from solver.results.quality import EXACT, SEARCH, Method, method_in
from solver.spot import Spot
from solver.storage import container

if TYPE_CHECKING:
    from solver.efg.game import ExtensiveGame
    from solver.efg.solution import GameSolution
    from solver.efg.solver import GameSolver
    from solver.methods import Running
    from solver.preflop.solution import TableSolution
    from solver.preflop.solver import TableSolver
    from solver.preflop.table import Table
    from solver.results.solution import Solution

_MODULES = {EXACT: "snapshot", SEARCH: "searches"}
_NO_RIVERS = (
    "this save leaves out the rivers; one that you open is solved again from the ranges that "
    "reach it, so its strategy may differ from the one that was measured"
)


def _kind(method: Method) -> ModuleType:
    """The module that turns solves of this method into facts and arrays, and back."""
    return import_module(f"solver.storage.{_MODULES[method]}")


def _tables() -> ModuleType:
    return import_module("solver.storage.tables")


def _games() -> ModuleType:
    return import_module("solver.storage.games")


def _spot_in(reader: container.Reader) -> Spot:
    if "game" in reader.header:
        raise InputError(
            "it is the solve of a game, which `metacfr show` and `solve --resume` open"
        )
    if "table" in reader.header:
        raise InputError("it is a preflop solve, which `metacfr preflop`, `show` and `view` open")
    return Spot.from_dict(reader.header["spot"])


def save(
    source: Running | Solution | TableSolver | TableSolution | GameSolver | GameSolution,
    path: StrPath | BinaryIO,
    *,
    small: bool = False,
    extra: dict[str, Any] | None = None,
) -> None:
    """Write a solve. The file at `path` is replaced only once the new one is whole.

    A `Solver` is saved with its regrets, so that it can be resumed. `small` leaves those out, and
    the rivers of a turn or flop. A run on another thread waits until the file is written.
    `extra` is JSON-safe data of the caller's own, which is kept among the facts of `read_header`.
    """
    if hasattr(source, "table"):
        _tables().save_table(source, path, small)
        return
    if hasattr(getattr(source, "game", None), "histories"):
        _games().save_game(source, path, small, extra)
        return
    if not hasattr(source, "spot"):
        raise InputError("save: give the Solver or Solution of a Spot or a Table")
    running: Any = source if hasattr(source, "look") else None
    looking: Any = running.look() if running else contextlib.nullcontext(source)
    with looking as solution:
        kind = _kind(solution.quality.method)
        facts, arrays = kind.snapshot(solution, running, small)
        facts |= {"extra": extra} if extra else {}
        version = kind.version(solution)
        container.write(path, {"spot": solution.spot.to_dict(), "solve": facts}, arrays, version)


def load(path: StrPath, *, threads: int | None = None) -> Solution:
    """The solution of a spot, a table or a game. Only the strategy is kept in memory."""
    with container.reading(path) as reader:
        if "table" in reader.header:
            return _tables().load_table(reader)
        if "game" in reader.header:
            return _games().load_game(reader)
        spot, facts = Spot.from_dict(reader.header["spot"]), reader.header["solve"]
        if facts.get("rivers") is False and _NO_RIVERS not in facts["notes"]:
            facts["notes"].append(_NO_RIVERS)
        solution, arrays = _kind(method_in(facts)).blank_solution(reader, spot, facts, threads)
        reader.fill(arrays)
    return solution


def read_header(path: StrPath) -> tuple[Spot, dict[str, Any]]:
    """A save's spot and the facts of its solve, without reading the tables."""
    with container.reading(path) as reader:
        return _spot_in(reader), reader.header["solve"]


def resume(
    path: StrPath,
    spot: Spot | Table | ExtensiveGame | None = None,
    *,
    threads: int | None = None,
    max_memory: float | None = None,
    verify: bool = False,
) -> Running:
    """The solver as it was saved. If `spot` is given, the save must be of that spot."""
    with container.reading(path) as reader:
        if "table" in reader.header:
            return _tables().resume_table(reader, spot, threads, max_memory)
        if "game" in reader.header:
            return _games().resume_game(reader, spot, threads, max_memory)
        saved, facts = Spot.from_dict(reader.header["spot"]), reader.header["solve"]
        if spot is not None and not isinstance(spot, Spot):
            raise InputError("it was saved from a spot; resume it without a table or a game")
        if spot is not None and not same_game(spot, saved):
            ours, theirs = (each.to_dict() | {"version": None} for each in (spot, saved))
            keys = [key for key in ours | theirs if ours.get(key) != theirs.get(key)]
            raise InputError(
                f"it was saved from another spot, which differs in {', '.join(keys)}; "
                "resume without giving a spot, or solve the new one afresh"
            )
        if not facts["resumable"]:
            raise InputError(
                "it holds no regrets, so it can be shown but not resumed; to resume, save a "
                "solver in full (without --small) that uses meta or a classic algorithm"
            )
        saved = saved.with_notes(warnings_in(facts["notes"]))
        options = {"threads": threads, "max_memory": max_memory, "verify": verify}
        solver, arrays = _kind(method_in(facts)).blank_solver(reader, saved, facts, options)
        reader.fill(arrays)
    return solver
