"""The process that solves tables, keeps them in the folder and answers questions about them.

Calls are taken between iterations, so solved tables can be read meanwhile. A table that is asked
for during another's solve is solved first, as it is the one that the user is looking at.
"""

from __future__ import annotations

import contextlib
import os
import queue
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TextIO, cast

from solver.app import table_lines
from solver.app.desk import BaseDesk, run_desk
from solver.app.folder import table_in
from solver.console import say
from solver.errors import InputError, warnings_in
from solver.play.preflop import Preflops
from solver.preflop.presolved import presolved
from solver.preflop.solution import TableSolution
from solver.preflop.solver import TableSolver
from solver.preflop.table import Table
from solver.report.plain import Record
from solver.report.table_plain import estimates, ev_decimals, summary_record
from solver.solving.events import Event
from solver.solving.setup import chosen_threads
from solver.storage.saves import load, resume, save

_HELD = 4  # solved tables in memory, beside any that the folder could not take


def saved_solution(table: Table, path: str) -> TableSolution | None:
    """None if there is no such file. One that holds something else is refused, not replaced."""
    if not os.path.exists(path):
        return None
    solution = load(path)
    if not (isinstance(solution, TableSolution) and solution.table == table):
        raise InputError(f"{path} is not a solve of this table; move it away, or remove it")
    return solution


@dataclass
class _Held:
    solution: TableSolution
    solver: TableSolver | None = None  # of one that was stopped, until a file has its regrets
    written: bool = True


class TableDesk(BaseDesk):
    """A table is given by its keys and the `path` of its save."""

    def __init__(self, calls: queue.SimpleQueue[Record | None], out: TextIO) -> None:
        super().__init__(calls, out)
        self._held: dict[str, _Held] = {}  # by path, the latest last
        self._running: dict[str, TableSolver] = {}
        self._dropped: set[str] = set()  # of those that are running
        self._preflops = Preflops(None, chosen_threads(None))

    def serve(self) -> None:
        while not self._ending:
            self._take(self._calls.get())
        for path, held in self._held.items():
            if not held.written and (failure := self._keep(path, held)):
                say(f"Error: {failure}")

    def on_compile(self) -> None:
        self._write({"compiling": True})

    def _answer(self, name: str, arguments: Record) -> Any:
        if name in ("line", "flop"):
            solution = self._table(arguments.pop("table"), arguments.pop("path")).solution
            question: Any = table_lines.view if name == "line" else table_lines.flop
            return question(solution, self._preflops, **arguments)
        actions: dict[str, Callable[..., Any]] = {
            "about": self._about,
            "go on": self._go_on,
            "stop": self._stop,
            "drop": self._drop,
            "check": table_lines.check,
        }
        return actions[name](**arguments)

    def _table(self, keys: Record, path: str) -> _Held:
        if (held := self._held.pop(path, None)) is None:
            table = Table.from_dict(keys)
            if solution := saved_solution(table, path):
                held = _Held(solution)
            elif solution := presolved(table):
                self._keep(path, held := _Held(solution, written=False))
            else:
                held = self._run(TableSolver(table), path)
        self._held[path] = held
        for old in [each for each, kept in self._held.items() if kept.written][:-_HELD]:
            del self._held[old]
        return held

    def _run(self, solver: TableSolver, path: str) -> _Held:
        def between(event: Event) -> None:
            progress = {"iterations": event.iteration, "gain": event.gap_pct, "done": event.done}
            self._write({"path": path, "progress": progress})
            self._take_waiting()
            if self._ending:
                solver.stop()

        self._running[path] = solver
        try:
            solution = solver.run(events=between)
        finally:
            self._running.pop(path, None)
        if path in self._dropped:
            self._dropped.remove(path)
            raise InputError("that table was removed while it was being solved")
        held = _Held(solution, solver if solution.stopped == "interrupt" else None, written=False)
        self._keep(path, held)
        return held

    def _keep(self, path: str, held: _Held) -> str | None:
        """Write it if the folder lacks it. Gives the reason if that fails."""
        if not (held.written and os.path.exists(path)):
            try:
                save(held.solver or held.solution, path)
            except InputError as error:
                held.written = False
                return str(error)
            held.solver, held.written = None, True
        return None

    def _about(self, table: Record, path: str) -> Record:
        held = self._table(table, path)
        solution, record = held.solution, summary_record(held.solution)
        others = [note for note in solution.notes if note not in warnings_in(solution.notes)]
        return {key: record[key] for key in record if key not in ("version", "table")} | {
            "notes": [*estimates(solution), *others],
            "stacks": dict(zip(solution.table.names, solution.table.stacks, strict=True)),
            "decimals": ev_decimals(solution),
            "not_kept": self._keep(path, held),
        }

    def _go_on(self, table: Record, path: str) -> None:
        held = self._table(table, path)
        if held.solution.stopped != "interrupt":
            return
        solver = held.solver
        if solver is None and table_in(path) == table:
            with contextlib.suppress(InputError):  # without regrets, it starts afresh
                solver = cast(TableSolver, resume(path))
        self._held[path] = self._run(solver or TableSolver(held.solution.table), path)

    def _stop(self, path: str) -> None:
        if path in self._running:
            self._running[path].stop()

    def _drop(self, path: str) -> None:
        self._held.pop(path, None)
        if path in self._running:
            self._dropped.add(path)
            self._stop(path)


if __name__ == "__main__":
    run_desk(TableDesk)
