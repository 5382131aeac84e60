"""Who gets the next worker. The workers here do nothing until a test ends their task."""

import os
from concurrent.futures import Future

import psutil
import pytest

from solver.batch import sharing
from solver.batch.sharing import SharedPool


@pytest.fixture
def running(monkeypatch):
    """The futures of the tasks under way, by name."""
    tasks = {}

    class Idle:
        def __init__(self, jobs, background):
            self.name = None

        def submit(self, call):
            self.name = call()
            return tasks.setdefault(self.name, Future())

        def close(self):
            tasks.pop(self.name, None)

    monkeypatch.setattr(sharing, "LocalPool", Idle)
    return tasks


def lane_of(pool, letter, watched):
    lane = pool.lane(lambda: letter in watched)
    return lane, [lane.submit(str, f"{letter}{number}") for number in range(9)]


def finish(running, name):
    running.pop(name).set_result(name)
    return sorted(running)


def test_jobs_share_the_workers_and_the_one_that_is_watched_goes_first(running):
    pool, watched = SharedPool(2), set()
    (first, results), _ = lane_of(pool, "a", watched), lane_of(pool, "b", watched)
    assert finish(running, "a0") == ["a1", "b0"] and results[0].result() == "a0"
    assert finish(running, "a1") == ["a2", "b0"]
    watched.add("b")
    assert finish(running, "a2") == ["b0", "b1"]
    watched ^= {"a", "b"}
    pool.dispatch()
    assert sorted(running) == ["a3", "b0", "b1"], "it does not wait for another's task to end"
    assert finish(running, "b0") == ["a3", "b1"]
    first.shutdown()
    assert sorted(running) == ["b1", "b2"]


def test_while_the_user_waits_for_something_else_jobs_keep_to_one_worker(running):
    busy = [True]
    pool = SharedPool(3, busy=lambda: any(busy))
    lane, _ = lane_of(pool, "a", ())
    assert finish(running, "a0") == ["a1"]
    busy.clear()
    lane.most = 2
    assert finish(running, "a1") == ["a2", "a3"]


@pytest.mark.skipif(os.name != "posix", reason="priorities are numbers only there")
def test_a_real_worker_gives_way_and_ends_with_the_last_job():
    with SharedPool(1).lane(lambda: False) as lane:
        worker = psutil.Process(lane.submit(os.getpid).result())
        assert worker.nice() >= 15
    assert not worker.is_running()
