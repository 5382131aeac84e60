"""A batch that can be read while it runs, and stopped and started again. It prints nothing."""

from __future__ import annotations

import contextlib
import itertools
import queue
import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from solver.batch.choice import Choice
from solver.batch.focus import first_choice
from solver.batch.reports import page_data, write_batch_page
from solver.batch.running import failure_reason, notes_of_solves
from solver.batch.sharing import Lane
from solver.batch.sizing import bytes_a_job, require_one_playable
from solver.batch.store import Store
from solver.batch.tables import UNSOLVED, Accuracy, write_tables
from solver.batch.task import Task, solve_board
from solver.errors import InputError
from solver.report.plain import Record
from solver.solving.resources import format_bytes, shared_memory
from solver.spot import Spot

_BOARDS_TO_SIZE = 8


class Sweep:
    """Its folder is that of `metacfr batch`, which can take it over, and the reverse."""

    def __init__(
        self, folder: Path, spot: Spot, choice: Choice, options: Mapping[str, Any]
    ) -> None:
        self.folder, self.spot, self.choice, self._options = folder, spot, choice, dict(options)
        self._notes = [*choice.notes, *spot.notes]
        self._results: dict[str, Record] = {}
        self._recalled, self._lock = False, threading.Lock()

    def _task(self, board: str, threads: int = 1) -> Task:
        options = {"threads": threads} | self._options
        return Task(self.spot.replace(board=board), options, None, False)

    def check(self) -> int:
        """How many boards fit in memory at once. Raises if none does, or none can be played."""
        tasks, errors = [], []
        for board in self.choice.most_telling_first[:_BOARDS_TO_SIZE]:
            try:
                tasks.append(self._task(board))
            except InputError as error:
                errors.append(error)
        if not tasks:
            raise errors[0]
        require_one_playable(tasks)
        if (each := bytes_a_job(tasks)) > (room := shared_memory()):
            raise InputError(
                f"a board needs about {format_bytes(each)}, and there is {format_bytes(room)}; "
                "use --fast, or fewer sizes"
            )
        return room // each

    def results(self) -> dict[str, Record]:
        """By board, as they stand. The first call reads those that the folder holds."""
        with self._lock:
            if not self._recalled and self.folder.is_dir():
                store = Store(self.folder, self.spot, self._options, False)
                found = ((name, store.finished(name)) for name in self.choice.names)
                self._results = {name: result for name, result in found if result}
            self._recalled = True
            return dict(self._results)

    def progress(self) -> tuple[int, int]:
        """How many boards are done, and how many of those failed. It opens no file."""
        if not self._recalled:
            kept = {path.stem for path in self.folder.glob("boards/*.json")}
            return min(sum(name in kept for name, _ in self.choice.listed), self.choice.count), 0
        results = list(self._results.values())
        return len(results), sum("error" in result for result in results)

    def run(self, lane: Lane, stop: threading.Event) -> None:
        """Solve the boards that have no result, in an order such that those done stand for all."""
        solved = {name for name, result in self.results().items() if "error" not in result}
        self._results = {name: self._results[name] for name in solved}
        store = Store(self.folder, self.spot, self._options, False)
        if left := [name for name in self.choice.most_telling_first if name not in solved]:
            lane.most = min(lane.most, self.check(), len(left))
            for name, result in self._solved(iter(left), lane, stop):
                self._results[name] = store.put(name, result)
        if not stop.is_set():
            self.write()

    def _solved(
        self, boards: Iterator[str], lane: Lane, stop: threading.Event
    ) -> Iterator[tuple[str, Record]]:
        sent: dict[Future[Any], str] = {}
        done: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        while not stop.is_set():
            for board in itertools.islice(boards, 2 * lane.most - len(sent)):
                try:
                    task = self._task(board, max(1, lane.pool.workers // lane.most))
                    future = lane.submit(solve_board, task)
                except InputError as error:
                    (future := Future()).set_exception(error)
                sent[future] = board
                future.add_done_callback(done.put)
            if not sent:
                return
            with contextlib.suppress(queue.Empty):
                name = sent.pop(future := done.get(timeout=0.1))
                failure = future.exception()
                yield name, {"error": failure_reason(failure)} if failure else future.result()[0]

    def _gathered(self) -> tuple[list[Record], Accuracy, list[str], str]:
        """The rows, their accuracy, the notes and the line to show first."""
        results = self.results()
        rows, accuracy = self.choice.rows(results)
        notes = self._notes + notes_of_solves(self.choice.listed, results, self._notes)
        return rows, accuracy, notes, first_choice(self.spot, rows)

    def view(self, line: str | None) -> Record:
        """What its page shows so far, with the boards of this `line`, or else of the first."""
        rows, accuracy, notes, first = self._gathered()
        rows = [row for row in rows if row.get("error") != UNSOLVED]
        line = line if line is not None and any(row["line"] == line for row in rows) else first
        return page_data(self.spot, rows, accuracy, notes, first, line) | {"line": line}

    def write(self) -> None:
        """The tables and the page, as `metacfr batch` leaves them."""
        rows, accuracy, notes, first = self._gathered()
        write_tables(self.folder, rows, accuracy, None, first)
        write_batch_page(self.folder, page_data(self.spot, rows, accuracy, notes, first))
