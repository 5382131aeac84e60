"""What each of the app's processes does: answer the server's calls, one line of JSON at a time."""

from __future__ import annotations

import contextlib
import json
import os
import queue
import signal
import sys
import threading
import traceback
from pathlib import Path
from typing import Any, TextIO

from solver.errors import InputError
from solver.jit import on_compile
from solver.report.plain import Record, dumps

OUT_OF_MEMORY = "The solve ran out of memory. Use fewer sizes, or close other solves."


class BaseDesk:
    """A call of None says that the app is ending."""

    def __init__(self, calls: queue.SimpleQueue[Record | None], out: TextIO) -> None:
        self._calls, self._out = calls, out
        self._ending = False

    def serve(self) -> None:
        raise NotImplementedError

    def on_compile(self) -> None:
        """A kernel is about to be compiled, which takes long."""

    def _answer(self, name: str, arguments: Record) -> Any:
        raise NotImplementedError

    def _write(self, message: Record) -> None:
        with contextlib.suppress(OSError):  # the app is gone, but a solve is still to be saved
            print(dumps(message), file=self._out, flush=True)

    def _take(self, call: Record | None) -> None:
        if call is None:
            self._ending = True
            return
        reply = {"id": call["id"]}
        try:
            self._write(reply | {"result": self._answer(call["name"], call["arguments"])})
        except InputError as error:
            self._write(reply | {"error": str(error), "code": 400})
        except MemoryError:
            self._write(reply | {"error": OUT_OF_MEMORY, "code": 507})
        except Exception as error:  # a fault in one answer must not cost the solve
            traceback.print_exc()
            self._write(reply | {"error": f"a fault in metacfr: {error!r}", "code": 500})

    def _take_waiting(self) -> None:
        """Only the calls that wait now, or a stream of them would starve the work in hand."""
        for _ in range(self._calls.qsize()):
            with contextlib.suppress(queue.Empty):  # a call may have taken those behind it
                self._take(self._calls.get_nowait())


def run_desk(kind: type[BaseDesk]) -> None:
    """The whole life of a process."""
    with contextlib.suppress(OSError):  # if memory runs out, Linux should end this and not the app
        Path("/proc/self/oom_score_adj").write_text("1000")
    calls: queue.SimpleQueue[Record | None] = queue.SimpleQueue()

    def listen() -> None:
        # Not sys.stdin, whose lock this thread would still hold when the process exits.
        with open(os.dup(0), "rb") as lines:
            for line in lines:
                if line.endswith(b"\n"):
                    calls.put(json.loads(line))
        calls.put(None)

    threading.Thread(target=listen, daemon=True).start()
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, lambda *_: calls.put(None))
    with open(os.dup(1), "w", encoding="ascii") as out, contextlib.redirect_stdout(sys.stderr):
        desk = kind(calls, out)
        on_compile(desk.on_compile)
        desk.serve()
        os._exit(0)  # the system frees gigabytes faster than Python, and `out` may be broken
