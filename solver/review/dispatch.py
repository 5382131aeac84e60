"""Hand a review's work to a pool: each table once, and then the hands that were played at it."""

from __future__ import annotations

import collections
import contextlib
import functools
import itertools
import queue
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from typing import Any, NamedTuple

from solver.batch.pools import LocalPool, cluster_pool
from solver.batch.running import failure_reason
from solver.preflop.table import Table
from solver.review.histories import History
from solver.review.records import Grading
from solver.review.store import Store
from solver.review.tasks import Work, grade_hands, solve_table
from solver.solving.resources import available_cores, shared_memory

BYTES_A_JOB = 800_000_000  # a worker with its kernels, a table and a flop's search
_PREFLOP_HANDS_A_TASK = 25
_TASKS_AT_A_CLUSTER, _BYTES_AT_A_CLUSTER = 512, 500_000_000  # sent and not yet done


class Workers(NamedTuple):
    pool: Executor
    room: int  # how many tasks it is given at once
    threads: int  # for each
    remote: bool  # whether they may lack this machine's files


@contextlib.contextmanager
def workers(jobs: int | None, scheduler: str | None, hands: int) -> Iterator[Workers]:
    if scheduler is not None:
        with cluster_pool(scheduler) as pool:
            yield Workers(pool, _TASKS_AT_A_CLUSTER, 1, remote=True)
        return
    cores = available_cores()
    jobs = max(1, min(jobs or cores, hands, shared_memory() // BYTES_A_JOB))
    with contextlib.closing(LocalPool(jobs)) as pool:
        yield Workers(pool, jobs, max(1, cores // jobs), remote=False)


def _shares(hands: Sequence[History]) -> Iterator[Sequence[History]]:
    """The hands of one flop are a task, so that they share its search. The rest go last, in lots.

    The largest pots go first, as the most can be lost in them.
    """
    quick, by_flop = [], collections.defaultdict(list)
    for hand in sorted(hands, key=lambda hand: -hand.pot / hand.big_blind):
        if any(step.street and step.seat == hand.hero for step in hand.replayed.steps):
            by_flop[frozenset(hand.replayed.board_cards[:3])].append(hand)
        else:
            quick.append(hand)
    yield from (sorted(same, key=lambda hand: hand.replayed.line) for same in by_flop.values())
    for start in range(0, len(quick), _PREFLOP_HANDS_A_TASK):
        yield quick[start : start + _PREFLOP_HANDS_A_TASK]


class _Task(NamedTuple):
    call: Callable[[], Any]
    hands: Sequence[History]
    solves: Table | None = None
    carries: int = 0  # bytes


def grade_all(
    groups: Mapping[Table | None, Sequence[History]],
    store: Store,
    team: Workers,
    work: Work,
    stop: threading.Event,
) -> Iterator[dict[str, Grading | str]]:
    """By key, the grades of some hands or why they failed, as they come. Each table is stored."""
    tables = collections.deque(sorted(groups, key=lambda table: -len(groups[table])))
    ready = collections.deque[_Task]()
    sent: dict[Future[Any], _Task] = {}
    done: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()

    def hand_tasks(table: Table | None) -> Iterator[_Task]:
        shelf = None if team.remote else store.tables
        carried = {table: store.tables.path(table).read_bytes()} if table and team.remote else {}
        for hands in _shares(groups[table]):
            call = functools.partial(grade_hands, work, hands, shelf, carried)
            yield _Task(call, hands, carries=sum(map(len, carried.values())))

    def has_room() -> bool:
        carrying = sum(task.carries for task in sent.values())
        return len(sent) < team.room and carrying < _BYTES_AT_A_CLUSTER

    while (tables or ready or sent) and not stop.is_set():
        while (tables or ready) and has_room():
            if ready:
                task = ready.popleft()
                try:
                    future = team.pool.submit(task.call)
                except Exception as error:  # a cluster that has gone
                    (future := Future()).set_exception(error)
                sent[future] = task
                future.add_done_callback(done.put)
            elif (table := tables.popleft()) is None or store.tables.get(table):
                ready += hand_tasks(table)
            else:
                ready.append(
                    _Task(functools.partial(solve_table, work, table), groups[table], table)
                )
        try:
            task = sent.pop(future := done.get(timeout=0.2))  # on Windows, Ctrl-C ends no wait
        except queue.Empty:
            continue
        try:
            outcomes = future.result()
        except Exception as error:
            outcomes = itertools.repeat(failure_reason(error))
        else:
            if task.solves:
                store.tables.put(task.solves, None, outcomes)
                ready += hand_tasks(task.solves)
                continue
        yield {hand.key: outcome for hand, outcome in zip(task.hands, outcomes, strict=False)}
