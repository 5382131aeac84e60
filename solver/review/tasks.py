"""What a worker does for a review: solve a table, or grade some hands that were played at one."""

from __future__ import annotations

import functools
import io
import tempfile
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from solver import jit
from solver.batch.running import failure_reason
from solver.preflop.table import Table
from solver.review import grading
from solver.review.histories import History
from solver.review.records import Grading
from solver.storage import load, save


class Work(NamedTuple):
    """What all the tasks of a run share."""

    payouts: tuple[float, ...] | None
    threads: int
    on_compile: Callable[[], None] | None


_opened = threading.local()  # the last table that this thread used: its hands come together
_listen = functools.cache(jit.on_compile)  # once in each process


def solve_table(work: Work, table: Table) -> bytes:
    """Its save. Hands are graded against a loaded save even in the first run, so all runs agree."""
    if work.on_compile:
        _listen(work.on_compile)
    save(grading.solve_table(table, threads=work.threads), file := io.BytesIO(), small=True)
    return file.getvalue()


def _solution(path: Path, carried: bytes | None) -> Any:
    if getattr(_opened, "path", None) != path:
        if carried is None:
            _opened.solution = load(path)
        else:
            with tempfile.TemporaryDirectory() as folder:
                Path(folder, path.name).write_bytes(carried)
                _opened.solution = load(Path(folder, path.name))
        _opened.path = path
    return _opened.solution


def grade_hands(
    work: Work, hands: Sequence[History], table: Path | None, carried: bytes | None
) -> list[Grading | str]:
    """Each hand's grades, or why that failed. A worker on another machine is `carried` the save."""
    if work.on_compile:
        _listen(work.on_compile)
    preflop, outcomes = _solution(table, carried) if table else None, list[Grading | str]()
    for hand in hands:
        try:
            outcomes.append(
                grading.grade(hand, preflop, payouts=work.payouts, threads=work.threads)
            )
        except Exception as error:  # one hand stops no other
            outcomes.append(failure_reason(error))
    return outcomes
