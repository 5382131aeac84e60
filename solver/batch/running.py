"""Run a batch: find the boards still to solve, hand them to a pool, and write the tables."""

from __future__ import annotations

import contextlib
import queue
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError, Executor, Future
from typing import Any

from solver.batch.choice import Choice
from solver.batch.focus import find_line, first_choice
from solver.batch.pools import LocalPool, cluster_pool
from solver.batch.reports import PAGE, page_data, print_summary, write_batch_page
from solver.batch.selection import Board, BoardList
from solver.batch.sizing import rehearse, require_one_playable, share_machine
from solver.batch.store import Store
from solver.batch.tables import FILES, SUMMARY, write_tables
from solver.batch.task import Task, solve_board
from solver.batch.worker import WorkerDied
from solver.console import ProgressBar, say, say_notes
from solver.errors import InputError
from solver.files import StrPath, check_writable, file_hash
from solver.report.plain import Record
from solver.solving.options import check_count
from solver.spot import Spot


@contextlib.contextmanager
def _pool(
    tasks: Sequence[Task], jobs: int | None, scheduler: str | None
) -> Iterator[tuple[Executor, dict[str, Any]]]:
    """A pool, and the options that suit its workers."""
    if scheduler is not None:
        if jobs is not None:
            say_notes(["--jobs has no effect with --scheduler: each worker thread takes a board."])
        with cluster_pool(scheduler) as pool:
            yield pool, {"threads": 1}
    else:
        jobs, threads = share_machine(tasks, jobs)
        with contextlib.closing(LocalPool(jobs)) as pool:
            yield pool, {"threads": threads}


def failure_reason(error: BaseException) -> str:
    if isinstance(error, CancelledError):
        return "the cluster dropped it; check that the scheduler is running"
    explained = isinstance(error, InputError | WorkerDied)
    return str(error) if explained else f"{type(error).__name__}: {error}"


def _as_completed(futures: list[Future[Any]]) -> Iterator[Future[Any]]:
    """Like `as_completed`, but it wakes often: on Windows, Ctrl-C does not end a wait."""
    done: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
    left = len(futures)
    while futures:
        futures.pop().add_done_callback(done.put)
    while left:
        with contextlib.suppress(queue.Empty):
            yield done.get(timeout=0.2)
            left -= 1


def _solve_all(
    tasks: Sequence[Task], jobs: int | None, scheduler: str | None, keep: Callable[..., None]
) -> None:
    bar = ProgressBar("Boards", len(tasks))
    with _pool(tasks, jobs, scheduler) as (pool, defaults), bar:
        boards = {
            pool.submit(
                solve_board, task._replace(options=defaults | task.options)
            ): task.spot.board
            for task in tasks
        }
        for future in _as_completed(list(boards)):
            board = boards.pop(future)  # a future holds on to its result
            try:
                outcome = future.result()
            except Exception as error:
                outcome = {"error": failure_reason(error)}, None
            keep(board, *outcome)
            bar.advance()


def run_batch(
    spot: Spot,
    boards: StrPath | BoardList,
    out: StrPath,
    *,
    texture: str | None = None,
    subset: int | None = None,
    sample: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    options: Mapping[str, Any] | None = None,
    save: bool = False,
    line: str | None = None,
    stepper: Callable[[Spot], Any] | None = None,
) -> int:
    """Solve `spot` on each board, into the folder `out`, and return how many boards failed.

    `boards` is a file or "flops". `texture` narrows them, and `subset` is a number of weighted
    flops to stand for them. `options` are those of `solve`. Boards that `out` already holds for
    this spot and these options are skipped. `stepper(spot)` makes the algorithm, for one from
    outside `solver`. The summary is of the decision at `line`, which changes no result.
    """
    options = {key: value for key, value in (options or {}).items() if value is not None}
    choice = Choice(spot, boards, texture=texture, sample=sample, seed=seed, subset=subset)
    notes = [*choice.notes, *spot.notes]
    jobs = None if jobs is None else check_count("jobs", jobs, 1)
    line = None if line is None else find_line(spot, choice.listed, line)
    rehearse(Task(spot, options, stepper, save))
    store = Store(out, spot, options, save)
    model_hash = file_hash(options["model"]) if "model" in options else None
    if "value_model" in options:  # it travels with each task, so workers need no file
        from solver.search.model import read_model

        options["value_model"] = read_model(options["value_model"])
    for name in (*FILES, PAGE):
        check_writable(store.folder / name)

    say_notes(notes)
    if choice.is_subset:
        say(f"Choosing {choice.count:,} of the flops for these ranges.")
    results = {name: result for name in choice.names if (result := store.finished(name))}
    if results:
        say(f"{len(results):,} of {choice.count:,} boards are already solved.")
    if store.outdated:
        say(f"The spot or the options changed: solving {store.outdated:,} of the boards again.")

    def keep(board: str, result: Record, saved: bytes | None = None) -> None:
        results[board] = store.put(board, result, saved)
        if "error" in result:
            say(f"{board} failed: {result['error']}")

    try:
        tasks = []
        for name in [name for name in choice.names if name not in results]:
            try:
                tasks.append(Task(spot.replace(board=name), options, stepper, save, model_hash))
            except InputError as error:
                keep(name, {"error": str(error)})
        if not results:
            require_one_playable(tasks)
        if tasks:
            _solve_all(tasks, jobs, scheduler, keep)
    except KeyboardInterrupt:
        _report(store, spot, choice, results, notes, line)
        raise
    return _report(store, spot, choice, results, notes, line)


def notes_of_solves(
    boards: Sequence[Board], results: Mapping[str, Record], said: Sequence[str]
) -> list[str]:
    found = (note for name, _ in boards for note in results.get(name, {}).get("notes", ()))
    return [note for note in dict.fromkeys(found) if note not in said]


def _report(
    store: Store,
    spot: Spot,
    choice: Choice,
    results: dict[str, Record],
    said: list[str],
    line: str | None,
) -> int:
    """Write the tables and the page, print the summary, and count the boards not solved."""
    notes = notes_of_solves(choice.listed, results, said)
    rows, accuracy = choice.rows(results)
    shown = first_choice(spot, rows) if line is None else line
    write_tables(store.folder, rows, accuracy, line, shown)
    write_batch_page(store.folder, page_data(spot, rows, accuracy, said + notes, shown))
    say_notes(notes)
    print_summary(spot, rows, accuracy, shown)
    missing = sum("error" in row for row in rows)
    print(f"\nSolved {choice.count - missing:,} of {choice.count:,} boards.", end=" ")
    print(f"See {store.folder / PAGE} or {store.folder / SUMMARY}.")
    if missing:
        say("The same command tries the other boards again.")
    return missing
