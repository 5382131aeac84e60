"""A local worker process: pickled calls in on standard input, their outcomes out.

`multiprocessing` would import the caller's script again in each worker, which runs the whole batch
again unless the script guards against it, and would leave workers behind when a batch is killed.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import IO, Any, cast

import psutil

# Ctrl-C is for the batch, which then ends its workers.
_PROGRAM = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "from solver.batch.worker import serve; serve()"
)


_LOW_PRIORITY = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 15)


class WorkerDied(Exception):
    pass


class Worker:
    def __init__(self, background: bool = False) -> None:
        """In the `background`, it gives way to other processes."""
        # Idle BLAS threads spin, on cores that the other workers need.
        quiet = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=quiet | dict(os.environ, PYTHONPATH=os.pathsep.join(sys.path)),
            # Windows would otherwise send Ctrl-C to a worker that does not ignore it yet.
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        if background:
            with contextlib.suppress(psutil.Error):
                psutil.Process(self.process.pid).nice(_LOW_PRIORITY)
        self._calls = cast(IO[bytes], self.process.stdin)
        self._outcomes = cast(IO[bytes], self.process.stdout)

    def call(self, function: Callable[[], Any]) -> Any:
        try:
            _send(pickle.dumps(function), self._calls)
            error, result = pickle.load(self._outcomes)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise WorkerDied from None
        if error is not None:
            raise error
        return result

    def close(self) -> None:
        with contextlib.suppress(OSError), self.process:
            self.process.kill()


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _listen(pipe: IO[bytes], calls: queue.SimpleQueue[bytes]) -> None:
    """The pipe closes when the batch ends, however it ends, and this process ends with it."""
    try:
        while True:
            calls.put(pickle.load(pipe))
    finally:
        os._exit(0)


def serve() -> None:
    outcomes = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing printed is taken for an outcome
    # On Windows, loading some libraries hangs while a thread waits on standard input.
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, calls), daemon=True).start()
    while True:
        try:
            _send((None, pickle.loads(calls.get())()), outcomes)
        except Exception as error:
            _send((error, None), outcomes)
