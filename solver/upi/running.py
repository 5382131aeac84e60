"""A solve in the background, and what it prints."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING

from solver.upi.loaded import LoadedTree
from solver.upi.wire import Output

if TYPE_CHECKING:
    from solver import Solution, Solver
    from solver.solving.events import Progress
    from solver.solving.options import Limits

_REASONS = {
    "target": "required accuracy reached",
    "iterations": "required number of steps done",
    "time": "required time elapsed",
    "interrupt": "requested",
    "floor": "16-bit tables come no closer",
}


def results(solution: Solution) -> list[str]:
    assert solution.best_response is not None
    names = "EV OOP", "EV IP", "OOP's MES", "IP's MES", "Exploitable for"
    values = *solution.ev, *solution.best_response, solution.exploitability
    decimals = 3 if solution.unit == "chips" else 6
    return [f"{name}: {value:.{decimals}f}" for name, value in zip(names, values, strict=True)]


class Run(threading.Thread):
    """Reports at the end, and whenever `every` iterations have passed since the last report."""

    def __init__(
        self, tree: LoadedTree, solver: Solver, limits: Limits, every: int, output: Output
    ) -> None:
        super().__init__()
        self._tree, self._solver, self._limits = tree, solver, limits
        self._every, self._output, self._reported = every, output, solver.iteration
        solver.cancel_stop()
        tree.running = True

    def stop(self) -> None:
        self._solver.stop()

    def run(self) -> None:
        self._output.say("SOLVER: started")
        try:
            reason = self._solve()
        except Exception as error:  # a client waits for the last line, whatever happened
            reason = f"failed: {error!r}"
        self._tree.running = False
        self._output.say(f"SOLVER: stopped ({reason})")

    def _solve(self) -> str:
        solution = self._solver.run(**self._limits, progress=self._follow)
        self._output.reply(_report(solution))
        return _REASONS[solution.stopped]

    def _follow(self, progress: Progress) -> None:
        if self._every and progress.iteration >= self._reported + self._every:
            self._reported = progress.iteration
            with self._solver.look() as solution:
                report = _report(solution)
            self._output.reply(report)
        if self._output.broken:
            self.stop()


def _report(solution: Solution) -> list[str]:
    return ["SOLVER:", f"running time: {solution.seconds.solve:.3f}", *results(solution)]
