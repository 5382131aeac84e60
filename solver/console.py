"""Notes and the progress bar. All of it goes to standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterable
from typing import TYPE_CHECKING

from solver.errors import warnings_in

if TYPE_CHECKING:
    import rich.progress


_SECONDS_BEFORE_BAR = 0.5
_SECONDS_BETWEEN_LOG_LINES = 15.0


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def say_notes(notes: Iterable[str]) -> None:
    """Routine notes, and then each warning, set apart."""
    notes = list(notes)
    warnings = warnings_in(notes)
    for note in notes:
        if note not in warnings:
            say(f"Note: {note}")
    for warning in warnings:
        say(f"\nWARNING: {warning}\n")


def say_compiling() -> None:
    say("Compiling the kernels. Later runs skip this if a cache can be written.")


class ProgressBar:
    """A bar in a terminal, a line now and then in a log, and nothing during a short job.

    Use it in a `with` block. Either `advance` it through `total` steps, or `show` any share.
    """

    def __init__(self, what: str = "", total: int = 1, done: int = 0) -> None:
        self._what, self._total, self._done = what, total, done
        self._began, self._logged = time.monotonic(), 0.0
        self._bar: rich.progress.Progress | None = None

    def __enter__(self) -> ProgressBar:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.stop()

    def advance(self, steps: int = 1, detail: str = "") -> None:
        self._done += steps
        status = f"{self._what}: {self._done:,} of {self._total:,}" + f", {detail}" * bool(detail)
        self.show(self._done / max(self._total, 1), status)

    def show(self, share: float, status: str) -> None:
        elapsed = time.monotonic() - self._began
        if sys.stderr.isatty():
            if elapsed >= _SECONDS_BEFORE_BAR:
                bar = self._bar = self._bar or self._open(status)
                bar.update(bar.task_ids[0], completed=share, description=status)
        elif elapsed - self._logged >= _SECONDS_BETWEEN_LOG_LINES:
            self._logged = elapsed
            say(f"{elapsed:.0f} s, {status}")

    def _open(self, status: str) -> rich.progress.Progress:
        from rich import console, progress

        # Only a count of like steps says how long the rest will take.
        left = [progress.TimeRemainingColumn()] * (self._total > 1)
        bar = progress.Progress(
            progress.BarColumn(bar_width=20),
            progress.TimeElapsedColumn(),
            *left,
            progress.TextColumn("{task.description}", markup=False),
            console=console.Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=4,
            speed_estimate_period=3600,
            get_time=time.monotonic,
        )
        bar.add_task(status, total=1.0)
        bar.tasks[0].start_time = self._began
        bar.start()
        return bar
