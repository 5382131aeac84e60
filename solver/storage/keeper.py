"""Saves during a long solve: at intervals, and when the system asks the process to end."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from solver.errors import InputError
from solver.files import StrPath
from solver.storage.saves import save

if TYPE_CHECKING:
    from solver.efg.solver import GameSolver
    from solver.methods import Running
    from solver.preflop.solver import TableSolver

DEFAULT_SECONDS = 300.0


class Keeper:
    """Call `tick` between iterations. Inside the block, SIGTERM stops the solve as Ctrl-C does.

    A full disk must not cost the solve as well, so a save that fails is only told to `warn`.
    """

    def __init__(
        self,
        solver: Running | TableSolver | GameSolver,
        path: StrPath,
        seconds: float | None,
        warn: Callable[[str], None],
    ) -> None:
        self._solver, self._path, self._seconds = solver, path, seconds or DEFAULT_SECONDS
        self._due, self._warn = time.monotonic() + self._seconds, warn
        self._previous_handler: Any = None

    def __enter__(self) -> Keeper:
        if threading.current_thread() is threading.main_thread():
            self._previous_handler = signal.signal(signal.SIGTERM, lambda *_: self._solver.stop())
        return self

    def __exit__(self, *exception: object) -> None:
        if self._previous_handler is not None:
            signal.signal(signal.SIGTERM, self._previous_handler)

    def tick(self) -> None:
        if time.monotonic() < self._due:
            return
        try:
            save(self._solver, self._path)
        except InputError as error:
            self._warn(f"Warning: {error}. The solve goes on, and saving will be tried again.")
        self._due = time.monotonic() + self._seconds
