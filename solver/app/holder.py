"""The process that holds one solve.

It reads calls from standard input, one JSON object a line, and writes their replies and its own
status to standard output. During a run it takes calls between iterations. When the input ends,
because the app has ended in any way at all, it saves what is not yet saved and exits.
"""

from __future__ import annotations

import contextlib
import gc
import queue
import shutil
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO

from solver.app import practice, questions
from solver.app.desk import OUT_OF_MEMORY, BaseDesk, run_desk
from solver.app.folder import Stamp, stamp_of
from solver.app.settings import Settings
from solver.app.status import quality_record
from solver.console import say
from solver.errors import WARNING, InputError
from solver.files import atomic_write
from solver.methods import Running, start
from solver.report.plain import Record
from solver.results.quality import EXACT, SEARCH
from solver.results.solution import Solution
from solver.search.search import Search
from solver.solving.events import Event
from solver.solving.options import DEFAULT_TARGET, SolverOptions, opening
from solver.spot import Spot
from solver.storage.saves import load, read_header, resume, save
from solver.view.description import measured_gaps, thin_curve

_QUESTIONS: dict[str, Callable[..., Record]] = {
    "street": questions.street,
    "node": questions.node,
    "runouts": questions.runouts,
    "practice": practice.play,
}
_CURVE_POINTS = 200
_USUAL_TARGET = {EXACT: DEFAULT_TARGET, SEARCH: Search.default_target}
_FURTHER_ITERATIONS = {EXACT: 100_000, SEARCH: 200}  # as a target may be out of reach
_WORK_PER_MEASURE = 10  # the live curve takes at most a tenth of the time


class Desk(BaseDesk):
    """A solver, or a solution that was opened from a file, and what the page is told of it."""

    def __init__(self, calls: queue.SimpleQueue[Record | None], out: TextIO) -> None:
        super().__init__(calls, out)
        self._solver: Running | None = None
        self._solution: Solution | None = None  # None during a run
        self._method = EXACT
        self._settings = Settings(name="")
        self._source: Path | None = None  # the file that has its regrets, while there is no solver
        self._stamps: dict[Path, Stamp] = {}  # of each file as it was opened or written
        self._file: Path | None = None  # the last of those
        self._whole: Path | None = None  # the last that has all of it, as a small save may not
        self._rescue: Path | None = None  # where it goes if the app ends
        self._due = False  # whether a run is about to begin
        self._status: Record = {}
        self._gaps: dict[int, float] = {}
        self._first_street: Record | None = None  # the dearest to work out, and the most asked for
        self._next_measure = 0.0
        self._verifying = False  # from the call until the end of that work

    def serve(self) -> None:
        while not self._ending:
            self._take(self._calls.get())
            if self._due and not self._ending:
                self._run()
            if self._verifying and not self._ending:
                self._run_verification()
        try:
            if (self._solver or self._solution) and self._keep():
                say(f"Saved {self._rescue}")
        except InputError as error:
            say(f"Error: {error}")

    def tell(self, **changes: Any) -> None:
        """The server watches the files itself, as they can go while this process sleeps."""
        self._status |= changes
        files = {"file": self._file, "source": self._source, "whole": self._whole}
        stamps = {role: [str(path), self._stamps[path]] for role, path in files.items() if path}
        self._write({"status": self._status, "stamps": stamps})

    def on_compile(self) -> None:
        self.tell(compiling=True)

    def _answer(self, name: str, arguments: Record) -> Any:
        return (self._ask if name in _QUESTIONS else self._do)(name, arguments)

    def _do(self, name: str, arguments: Record) -> object:
        actions: dict[str, Callable[..., object]] = {
            "start": self._start,
            "open": self._open,
            "go on": self._go_on,
            "verify": self._verify,
            "stop": self._stop,
            "save": self._save,
            "keep": self._keep,
        }
        return actions[name](**arguments)

    @contextlib.contextmanager
    def _look(self) -> Iterator[Solution]:
        if self._solution is not None:
            yield self._solution
        else:
            assert self._solver is not None
            with self._solver.look(measure=False) as solution:
                yield solution

    def _ask(self, name: str, arguments: Record) -> Record:
        if name == "practice" and self._solution is None:
            raise InputError("the solve is still running; stop it, or wait for it to finish")
        keep = name == "street" and not arguments["line"] and self._solution is not None
        if keep and self._first_street is not None:
            return self._first_street
        began = time.perf_counter()
        with self._look() as solution:
            answer = _QUESTIONS[name](solution, **arguments)
            if solution.notes != self._status.get("notes"):
                self.tell(notes=solution.notes)
        if name == "street":  # the page spaces its looks at a running solve by their cost
            answer["seconds"] = time.perf_counter() - began
        if keep:
            self._first_street = answer
        return answer

    def _start(self, spot: Record, method: str, settings: Record, rescue: str) -> None:
        self._settings = Settings(**settings)
        made = Spot.from_dict(spot).with_notes(self._settings.given_notes)
        fast, options = method == SEARCH.name, self._settings.options
        given = opening(options, SolverOptions)
        self._solver = start(made, options.get("algorithm"), fast=fast, **given)
        self._method, self._rescue, self._due = self._solver.method, Path(rescue), True
        about = {"algorithm": self._solver.algorithm, "resumable": True}
        self.tell(state="running", **about, **self._quality(None))

    def _open(self, path: str, settings: Record, rescue: str) -> None:
        self._settings, self._rescue = Settings(**settings), Path(rescue)
        self._source = self._whole = Path(path)
        self._take_file(self._source)
        resumable, solution = read_header(path)[1]["resumable"], load(path)
        limits = self._settings.limits or {"target": _USUAL_TARGET[solution.quality.method]}
        stopped = "interrupt" if self._settings.unfinished else solution.stopped
        facts = {"saved": True, "file": self._source.name, "resumable": resumable}
        self._rest(solution, **facts, target=limits.get("target"), stopped=stopped)

    def _take_file(self, path: Path) -> None:
        self._file, self._stamps[path] = path, stamp_of(path)

    def _is_intact(self, path: Path | None) -> bool:
        return path is not None and stamp_of(path) == self._stamps[path]

    def _has_regrets(self) -> bool:
        """Those of an opened save are only in its file, which may have changed since."""
        return self._solver is not None or (
            self._status["resumable"] and self._is_intact(self._source)
        )

    def _holds_more_than_a_small_save(self) -> bool:
        if self._has_regrets():
            return True
        assert self._solution is not None
        return self._solution.quality.stored_streets is None and len(self._solution.spot.cards) < 5

    def _take_up(self) -> None:
        """Have a solver that is at rest, from the save if need be."""
        if self._solution is None or self._status.get("verifying") is not None:
            raise InputError("the solve is already running")
        if not self._has_regrets():
            raise InputError(
                "its save holds no regrets, or was moved or replaced, so it cannot go on; "
                "open the save again, or solve it again"
            )
        if self._solver is None:
            assert self._source is not None
            threads = self._settings.options.get("threads")
            self._solver = resume(self._source, self._solution.spot, threads=threads)
            self._source = None

    def _go_on(self, limits: Record) -> None:
        self._take_up()
        self._solution = self._first_street = self._whole = None
        gc.collect()  # while a node of it is left, the solver would go on in a copy of its table
        limits = limits or self._further_limits()
        self._settings, self._due = replace(self._settings, limits=limits, unfinished=False), True
        self.tell(state="running", stopped=None, done=0, saved=False)

    def _further_limits(self) -> Record:
        """Those of a run that was stopped; or the target that was missed; or half of the gap."""
        if self._status["stopped"] == "interrupt" and self._settings.limits:
            return self._settings.limits
        target = self._status.get("target") or _USUAL_TARGET[self._method]
        gap = self._status["quality"]["gap_pct"]
        target = float(f"{gap / 2:.2g}") if 0 < gap <= target else target
        more = _FURTHER_ITERATIONS[self._method]
        return {"target": target, "iterations": self._status["iterations"] + more}

    def _verify(self) -> None:
        if self._method is not SEARCH:
            raise InputError("only a search is verified; this solve's exploitability is exact")
        if not self._verifying and self._status["exploitability_pct"] is None:
            self._take_up()
            self._verifying = True
            self.tell(verifying=0.0)

    def _run_verification(self) -> None:
        """The strategy stays as it is, so the page can go on asking about it."""
        assert isinstance(self._solver, Search) and self._solution is not None

        def between(event: Event) -> None:
            self.tell(verifying=event.done, compiling=False)
            self._take_waiting()
            if self._ending or not self._verifying:
                raise KeyboardInterrupt

        try:
            verified = self._solver.verified(self._solution, between)
            if verified.exploitability is not None:
                self._whole = None
                self._rest(verified, saved=False)
        except (InputError, MemoryError) as error:
            note = f"{WARNING}it could not be verified: {str(error) or OUT_OF_MEMORY}"
            self.tell(notes=[*self._status["notes"], note])
        self._verifying = False
        self.tell(verifying=None)

    def _stop(self) -> None:
        self._verifying = False
        if self._solver is not None and self._solution is None:
            self._solver.stop()
            self.tell(state="stopping")

    def _save(self, path: str, small: bool) -> None:
        target, held = Path(path), self._solver or self._solution
        assert held is not None
        unfinished = self._solution is None or self._settings.unfinished
        whole = self._solution is not None and not (small and self._holds_more_than_a_small_save())
        if self._solver is not None or small or not self._has_regrets():
            extra = replace(self._settings, unfinished=unfinished).extra()
            save(held, target, small=small, extra=extra)
            if target == self._source:
                self._status["resumable"] = False
        else:
            assert self._source is not None
            with atomic_write(target) as copy, open(self._source, "rb") as source:
                shutil.copyfileobj(source, copy)
            self._source = target
        if whole:
            self._whole = target
        elif target == self._whole:
            self._whole = None
        self._take_file(target)
        self.tell(file=target.name, saved=self._solution is not None)

    def _keep(self) -> bool:
        """Write it under its own new name, unless a file holds all of it as it stands."""
        needed = not (self._is_intact(self._whole) and self._is_intact(self._file))
        if needed:
            self._save(str(self._rescue), small=False)
        return needed

    def _run(self) -> None:
        assert self._solver is not None
        self._due = False
        try:
            solution = self._solver.run(**self._settings.limits, events=self._between)
            self._rest(solution, saved=False, stopped=solution.stopped)
        except MemoryError:
            self.tell(state="failed", error=OUT_OF_MEMORY)
            self._solver, self._ending = None, True

    def _between(self, event: Event) -> None:
        assert self._solver is not None
        if event.kind == "finish":
            return
        last = max(self._gaps, default=0)
        sparse = event.iteration > 1.1 * last and time.monotonic() >= self._next_measure
        if event.kind == "measure" or (event.kind == "iterate" and sparse):
            began = time.monotonic()
            self._gaps[event.iteration] = 100 * self._solver.gap() / self._solver.spot.pot_worth
            if event.kind == "iterate":
                self._next_measure = began + _WORK_PER_MEASURE * (time.monotonic() - began)
        facts: Record = {"iterations": event.iteration, "seconds": event.seconds}
        facts["target"] = event.target
        facts |= self._quality(self._gaps[max(self._gaps)] if self._gaps else None)
        curve = thin_curve(self._gaps, _CURVE_POINTS)
        self.tell(**facts, curve=curve, done=event.done, compiling=False)
        self._take_waiting()
        if self._ending:
            self._solver.stop()

    def _quality(self, gap_pct: float | None, exploitability_pct: float | None = None) -> Record:
        """A search has an exploitability as well as its gap only if it was verified."""
        method = self._method
        figures = {"exploitability_pct": exploitability_pct, method.gap_key: gap_pct}
        quality = quality_record(method, gap_pct)
        return {"method": method.name, "search_gap_pct": None, "quality": quality} | figures

    def _rest(self, solution: Solution, **facts: Any) -> None:
        quality = solution.quality
        self._solution, self._method = solution, quality.method
        self._gaps |= measured_gaps(solution)
        self.tell(
            **facts,
            **self._quality(quality.gap_pct, quality.exploitability_pct),
            curve=thin_curve(self._gaps, _CURVE_POINTS),
            state="idle",
            algorithm=solution.algorithm,
            bits=solution.bits,
            iterations=solution.iterations,
            seconds=solution.seconds.solve,
            notes=solution.notes,
            compiling=False,
        )


if __name__ == "__main__":
    run_desk(Desk)
