"""Saves during a long solve: at intervals, and when the system asks the process to end."""

from __future__ import annotations

import signal
import threading
import time
from typing import TYPE_CHECKING, Any

from solver.console import say
from solver.errors import InputError
from solver.files import StrPath
from solver.storage.saves import save

if TYPE_CHECKING:
    from solver.solving.solver import Solver

DEFAULT_SECONDS = 300.0


class Keeper:
    """Call `tick` between iterations. Inside the block, SIGTERM stops the solve as Ctrl-C does."""

    def __init__(self, solver: Solver, path: StrPath, seconds: float | None) -> None:
        self._solver, self._path, self._seconds = solver, path, seconds or DEFAULT_SECONDS
        self._due = time.monotonic() + self._seconds
        self._terminated = threading.Event()
        self._previous_handler: Any = None

    def __enter__(self) -> Keeper:
        if threading.current_thread() is threading.main_thread():
            self._previous_handler = signal.signal(
                signal.SIGTERM, lambda *_: self._terminated.set()
            )
        return self

    def __exit__(self, *exception: object) -> None:
        if self._previous_handler is not None:
            signal.signal(signal.SIGTERM, self._previous_handler)

    def tick(self) -> None:
        if self._terminated.is_set():
            raise KeyboardInterrupt
        if time.monotonic() < self._due:
            return
        try:
            save(self._solver, self._path)
        except InputError as error:  # a full disk must not cost the solve as well
            say(f"Warning: {error}. The solve goes on, and saving will be tried again.")
        self._due = time.monotonic() + self._seconds
