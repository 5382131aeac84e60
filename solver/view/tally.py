"""Progress through a known number of steps, on standard error."""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

from solver.console import say

_SECONDS_BETWEEN_LOG_LINES = 15.0


@contextlib.contextmanager
def tally(what: str, total: int) -> Iterator[Callable[[], None]]:
    """Gives a function to call after each step. A terminal gets a bar, and a log a few lines."""
    if sys.stderr.isatty():
        from rich import console, progress

        columns = (*progress.Progress.get_default_columns(), progress.MofNCompleteColumn())
        stderr = console.Console(stderr=True)
        with progress.Progress(
            *columns, console=stderr, transient=True, speed_estimate_period=3600
        ) as bar:
            task = bar.add_task(what, total=total)
            yield lambda: bar.advance(task)
        return

    done, logged = 0, time.monotonic()

    def advance() -> None:
        nonlocal done, logged
        done += 1
        if time.monotonic() - logged >= _SECONDS_BETWEEN_LOG_LINES:
            logged = time.monotonic()
            say(f"{what}: {done:,} of {total:,}")

    yield advance
