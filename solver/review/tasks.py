"""What a worker does for a review: solve a table, or grade some hands that were played at one."""

from __future__ import annotations

import functools
import io
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, cast

from solver import jit
from solver.batch.running import failure_reason
from solver.preflop.solution import TableSolution
from solver.preflop.table import Table
from solver.review import grading
from solver.review.histories import History
from solver.review.records import Grading
from solver.review.store import TableShelf
from solver.storage import load, save


class Work(NamedTuple):
    """What all the tasks of a run share."""

    payouts: tuple[float, ...] | None
    threads: int
    on_compile: Callable[[], None] | None


_KEPT_TABLES = 4
_opened = threading.local()  # this thread's latest solves of tables: their hands come together
_listen = functools.cache(jit.on_compile)  # once in each process


def solve_table(work: Work, table: Table, algorithm: str | None = None) -> bytes:
    """Its save. Hands are graded against a loaded save even in the first run, so all runs agree."""
    if work.on_compile:
        _listen(work.on_compile)
    save(grading.solve_table(table, work.threads, algorithm), file := io.BytesIO(), small=True)
    return file.getvalue()


def _solved(work: Work, shelf: TableShelf, table: Table, algorithm: str | None) -> TableSolution:
    """From memory, or from the shelf, or else solved and put there."""
    kept: dict[str, TableSolution] = vars(_opened)
    if (solution := kept.pop(name := str(shelf.path(table, algorithm)), None)) is None:
        solution = shelf.get(table, algorithm, work.threads)
    if solution is None:
        shelf.put(table, algorithm, solve_table(work, table, algorithm))
        solution = cast(TableSolution, load(name, threads=work.threads))
    kept[name] = solution
    if len(kept) > _KEPT_TABLES:
        del kept[next(iter(kept))]
    return solution


@functools.cache
def _own_folder() -> tempfile.TemporaryDirectory[str]:
    """Where a worker on another machine keeps its solves, until it ends."""
    return tempfile.TemporaryDirectory(prefix="metacfr-tables-")


def grade_hands(
    work: Work, hands: Sequence[History], shelf: TableShelf | None, carried: Mapping[Table, bytes]
) -> list[Grading | str]:
    """Each hand's grades, or why that failed.

    A worker on another machine is given no `shelf`, and is `carried` the save of the hands' table.
    """
    if work.on_compile:
        _listen(work.on_compile)
    shelf = shelf or TableShelf(Path(_own_folder().name), grading.VERSION)
    for table, data in carried.items():
        if not shelf.path(table).exists():
            shelf.put(table, None, data)
    solved, outcomes = functools.partial(_solved, work, shelf), list[Grading | str]()
    for hand in hands:
        try:
            outcomes.append(grading.grade(hand, solved, payouts=work.payouts, threads=work.threads))
        except Exception as error:  # one hand stops no other
            outcomes.append(failure_reason(error))
    return outcomes
