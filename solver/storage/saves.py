"""Saving a solve, opening it, and going on with it. Reading a header does not load the engine."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING, Any, BinaryIO

from solver.betting import same_game
from solver.errors import InputError, warnings_in
from solver.files import StrPath
from solver.spot import Spot
from solver.storage import container

if TYPE_CHECKING:
    from solver.results.solution import Solution
    from solver.solving.solver import Solver

_NO_RIVERS = (
    "this save leaves out the rivers; one that you open is solved again from the ranges that "
    "reach it, so its strategy may differ from the one that was measured"
)


def save(source: Solver | Solution, path: StrPath | BinaryIO, *, small: bool = False) -> None:
    """Write a solve. The file at `path` is replaced only once the new one is whole.

    A `Solver` is saved with its regrets, so that it can be resumed. `small` leaves those out, and
    the rivers of a turn or flop. A run on another thread waits until the file is written.
    """
    from solver.solving.solver import Solver
    from solver.storage.snapshot import snapshot

    if not hasattr(source, "spot"):
        raise InputError("save: give the Solver or Solution of a Spot")
    running = source if isinstance(source, Solver) else None
    with source.look() if hasattr(source, "look") else contextlib.nullcontext(source) as solution:
        facts, arrays = snapshot(solution, running, small)
        container.write(path, {"spot": solution.spot.to_dict(), "solve": facts}, arrays)


def load(path: StrPath) -> Solution:
    """The solution in a save. Only the strategy is kept in memory."""
    from solver.storage.snapshot import blank_solution

    with container.reading(path) as reader:
        facts = reader.header["solve"]
        if not facts["rivers"] and _NO_RIVERS not in facts["notes"]:
            facts["notes"].append(_NO_RIVERS)
        solution, arrays = blank_solution(Spot.from_dict(reader.header["spot"]), facts)
        reader.fill(arrays)
    return solution


def read_header(path: StrPath) -> tuple[Spot, dict[str, Any]]:
    """A save's spot and the facts of its solve, without reading the tables."""
    with container.reading(path) as reader:
        return Spot.from_dict(reader.header["spot"]), reader.header["solve"]


def resume(
    path: StrPath,
    spot: Spot | None = None,
    *,
    threads: int | None = None,
    max_memory: float | None = None,
) -> Solver:
    """The solver as it was saved. If `spot` is given, the save must be of that spot."""
    from solver.storage.snapshot import blank_solver

    with container.reading(path) as reader:
        saved, facts = Spot.from_dict(reader.header["spot"]), reader.header["solve"]
        if spot is not None and not same_game(spot, saved):
            ours, theirs = spot.to_dict(), saved.to_dict()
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
        solver, arrays = blank_solver(saved, facts, threads, max_memory)
        reader.fill(arrays)
    return solver
