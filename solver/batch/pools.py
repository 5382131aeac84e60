"""Where boards are solved. Local processes and a Dask cluster are both an `Executor`."""

from __future__ import annotations

import contextlib
import functools
import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any

from solver.batch.worker import Worker, WorkerDied
from solver.console import say
from solver.errors import InputError

_ATTEMPTS = 3
_SECONDS_TO_CONNECT = 10


class LocalPool(ThreadPoolExecutor):
    """Each thread drives one worker process, and replaces it if it dies."""

    def __init__(self, jobs: int, *, background: bool = False) -> None:
        super().__init__(jobs)
        self._background = background
        self._workers: dict[int, Worker] = {}  # by thread
        self._guard, self._closed = threading.Lock(), False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._run, functools.partial(fn, *args, **kwargs))

    def _run(self, call: Callable[[], Any]) -> Any:
        thread = threading.get_ident()
        for _ in range(_ATTEMPTS):
            with self._guard:
                if self._closed:
                    break
                if thread not in self._workers:
                    self._workers[thread] = Worker(self._background)
            try:
                return self._workers[thread].call(call)
            except WorkerDied:
                with self._guard:
                    self._workers.pop(thread).close()
        raise WorkerDied(
            f"its worker died {_ATTEMPTS} times; if memory ran out, try fewer --jobs or --bits 16"
        )

    def close(self) -> None:
        """Drop the boards that wait and end the workers, busy or not."""
        with self._guard:
            self._closed = True
            for worker in self._workers.values():
                worker.process.kill()
        self.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            worker.close()


@contextlib.contextmanager
def cluster_pool(address: str) -> Iterator[Executor]:
    """Dask itself gives the boards of a lost worker to another."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "scheduler: Dask is not installed; add it with: pip install 'dask[distributed]'"
        ) from None
    # A lost scheduler is reported with the boards that it dropped; Dask would add a traceback.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    # One that fails must be closed too. Left to the garbage collector, it can block the next one.
    client = Client.__new__(Client)
    try:
        Client.__init__(client, address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        client.close()
        raise InputError(
            f"scheduler: cannot reach {address!r} ({error}). "
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from None
    with client:
        if not client.nthreads():
            say(f"The cluster has no workers yet. Start one with: dask worker {address}")
        yield client.get_executor(pure=False)
