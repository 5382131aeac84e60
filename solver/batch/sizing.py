"""Checks before a batch starts, and how many boards fit on this machine at once."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from solver.batch.task import Task
from solver.console import say
from solver.errors import InputError
from solver.methods import estimate
from solver.solving.options import opening
from solver.solving.resources import available_cores, format_bytes, shared_memory
from solver.spot import Spot

_INTERPRETER_BYTES = 300_000_000  # a worker with its kernels loaded, and the result it builds
_TORCH_BYTES = 500_000_000
_ESTIMATED_BOARDS = 24


def rehearse(task: Task) -> None:
    """Try the options on a tiny spot.

    A mistake in them is then refused once instead of failing every board, and the kernels are
    compiled once instead of in every worker.
    """
    options = task.options | {"iterations": min(task.options.get("iterations", 1), 1)}
    board = "2c2d2h" if options.get("fast") else "2c2d2h3c3d"
    tiny = task._replace(spot=Spot(board, oop="AA,QQ", ip="KK", stack=1), options=options)
    _ = tiny.solve()[1].equity


def _needed_bytes(task: Task) -> int:
    sizing = "bits", "isomorphism", "fast", "updates", "planned_target"
    options = {key: value for key, value in opening(task.options).items() if key in sizing}
    algorithm = None if task.stepper else task.options.get("algorithm")
    return estimate(task.spot, algorithm, **options).total_bytes


def require_one_playable(tasks: Sequence[Task]) -> None:
    """A tree or a lock that is wrong on every board is a mistake in the spot."""
    errors = []
    for task in tasks[:_ESTIMATED_BOARDS]:
        try:
            _needed_bytes(task)
            return
        except InputError as error:
            errors.append(error)
    if len({str(error) for error in errors}) == 1:
        raise errors[0]


def _bulk(task: Task) -> tuple[int, int, int]:
    """A solve grows with the cards to come, the suits that differ, and the hands."""
    cards = task.spot.cards
    suits = {frozenset(card // 4 for card in cards if card % 4 == suit) for suit in range(4)}
    return -len(cards), len(suits), int((task.spot.weights > 0).sum())


def bytes_a_job(tasks: Sequence[Task]) -> int:
    """What a worker needs for the largest of these boards."""
    largest = 0
    for task in sorted(tasks, key=_bulk)[-_ESTIMATED_BOARDS:]:
        with contextlib.suppress(InputError):  # that board will fail alone
            largest = max(largest, _needed_bytes(task))
    return largest + _INTERPRETER_BYTES + (_TORCH_BYTES if tasks[0].stepper else 0)


def share_machine(tasks: Sequence[Task], wanted: int | None) -> tuple[int, int]:
    """How many jobs to run, and the threads of each. Every job has room for the largest board."""
    each = bytes_a_job(tasks)
    room = tasks[0].options.get("max_memory") or shared_memory()
    cores, threads = available_cores(), tasks[0].options.get("threads", 1)
    asked = min(wanted or max(1, cores // threads), len(tasks))
    jobs = max(1, min(asked, int(room // each)))
    if jobs < asked:
        say(
            f"Solving {jobs} at a time instead of {asked}: a job needs about {format_bytes(each)}, "
            f"and there is {format_bytes(room)}."
        )
    return jobs, max(1, cores // jobs)
