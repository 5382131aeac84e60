"""Long jobs side by side on one machine's workers, with the one that is being watched first."""

from __future__ import annotations

import collections
import functools
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

from solver.batch.pools import LocalPool
from solver.errors import InputError
from solver.solving.resources import available_cores

_SECONDS_WATCHED = 5  # after a look


class Lane(Executor):
    """One job's way into a `SharedPool`. Leaving it ends the tasks that are under way."""

    def __init__(self, pool: SharedPool, watched: Callable[[], bool]) -> None:
        self.pool, self.watched = pool, watched
        self.most = pool.workers  # tasks at once; a job that needs much memory lowers it
        self.waiting = collections.deque[tuple[Callable[[], Any], Future[Any]]]()
        self.running: set[LocalPool] = set()
        self.served = 0.0  # when a task of it last began

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        self.waiting.append((functools.partial(fn, *args, **kwargs), future := Future[Any]()))
        self.pool.dispatch()
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self.pool.leave(self)


class SharedPool:
    """A free worker goes to a lane that is watched, and otherwise to the lanes in turn.

    A watched lane never waits for another's task to end: if it has no worker, it gets one more.
    While `busy()`, something else has the user's attention, and the unwatched share one worker.
    """

    def __init__(self, workers: int | None = None, busy: Callable[[], bool] = lambda: False):
        self.workers, self._busy = workers or available_cores(), busy
        self._lanes: list[Lane] = []
        self._idle: list[LocalPool] = []  # each of one worker, so that it can be ended alone
        self._lock = threading.RLock()

    def lane(self, watched: Callable[[], bool]) -> Lane:
        with self._lock:
            self._lanes.append(lane := Lane(self, watched))
        return lane

    def _next(self) -> Lane | None:
        running = sum(len(lane.running) for lane in self._lanes)
        wanting = [lane for lane in self._lanes if lane.waiting and len(lane.running) < lane.most]
        wanting.sort(key=lambda lane: (not lane.watched(), len(lane.running), lane.served))
        if not wanting:
            return None
        if (first := wanting[0]).watched():
            return first if running < self.workers or not first.running else None
        return first if running < (1 if self._busy() else self.workers) else None

    def dispatch(self) -> None:
        with self._lock:
            while lane := self._next():
                call, future = lane.waiting.popleft()
                worker = self._idle.pop() if self._idle else LocalPool(1, background=True)
                lane.running.add(worker)
                lane.served = time.monotonic()
                done = functools.partial(self._done, lane, worker, future)
                worker.submit(call).add_done_callback(done)

    def _done(self, lane: Lane, worker: LocalPool, future: Future[Any], ran: Future[Any]) -> None:
        with self._lock:
            if worker not in lane.running:  # the lane was left, and the worker ended
                return
            lane.running.remove(worker)
            self._idle.append(worker)
            self.dispatch()
        if (error := ran.exception()) is None:
            future.set_result(ran.result())
        else:
            future.set_exception(error)

    def leave(self, lane: Lane) -> None:
        """With the last lane go all the workers, and their memory."""
        with self._lock:
            self._lanes.remove(lane)
            ending, lane.running = list(lane.running), set()
            if not self._lanes:
                ending, self._idle = ending + self._idle, []
            self.dispatch()
        for worker in ending:
            worker.close()


class Job:
    """Calls `work(lane, stop)` on a thread of its own, which is to return soon once `stop` is set.

    `work` keeps what it finishes, so that starting again goes on from there.
    """

    def __init__(self, pool: SharedPool, work: Callable[[Lane, threading.Event], None]) -> None:
        self._pool, self._work = pool, work
        self._thread: threading.Thread | None = None
        self._stop, self._lock = threading.Event(), threading.Lock()
        self._watched_until = 0.0
        self.error: str | None = None  # why it ended early

    @property
    def running(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    def watch(self) -> None:
        """Someone is looking at it, so for a few seconds it goes first."""
        self._watched_until = time.monotonic() + _SECONDS_WATCHED
        self._pool.dispatch()

    def unwatch(self) -> None:
        self._watched_until = 0.0

    def start(self) -> None:
        with self._lock:
            if not self.running:
                self._stop.clear()
                self.error, self._thread = None, threading.Thread(target=self._run, daemon=True)
                self._thread.start()

    def stop(self) -> None:
        with self._lock:
            self._stop.set()
            if self._thread:
                self._thread.join()

    def _run(self) -> None:
        try:
            with self._pool.lane(lambda: time.monotonic() < self._watched_until) as lane:
                self._work(lane, self._stop)
        except InputError as error:
            self.error = str(error)
        except Exception as error:  # nobody else would hear of it
            traceback.print_exc()
            self.error = f"a fault in metacfr: {error!r}"
