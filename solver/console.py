"""Notes and the progress bar. All of it goes to standard error."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import rich.progress


_SECONDS_BEFORE_BAR = 0.5
_SECONDS_BETWEEN_LOG_LINES = 15.0


class Progress(NamedTuple):
    iteration: int
    seconds: float
    exploitability_pct: float | None  # when it was last measured


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def say_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"Note: {note}")


def say_compiling() -> None:
    say("Compiling the kernels. Later runs skip this if a cache can be written.")


class ProgressBar:
    """A bar in a terminal, a line now and then in a log, and nothing during a short solve."""

    def __init__(self, iterations: int | None, target: float | None, seconds: float | None) -> None:
        self._iterations, self._target, self._seconds = iterations, target, seconds
        self._first: Progress | None = None
        self._exploitability: float | None = None
        self._logged = 0.0
        self._bar: rich.progress.Progress | None = None

    def __enter__(self) -> ProgressBar:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.stop()

    def update(self, progress: Progress) -> None:
        self._first = self._first or progress
        elapsed = progress.seconds - self._first.seconds
        status = f"iteration {progress.iteration:,}"
        if progress.exploitability_pct is not None:
            self._exploitability = progress.exploitability_pct
        if self._exploitability is not None:
            status += f", exploitability {self._exploitability:.3g}%"
            status += f" (target {self._target:g}%)" if self._target else ""
        if sys.stderr.isatty():
            if elapsed >= _SECONDS_BEFORE_BAR:
                self._draw(status, self._done(progress.iteration, elapsed))
        elif elapsed - self._logged >= _SECONDS_BETWEEN_LOG_LINES:
            self._logged = elapsed
            say(f"{progress.seconds:.0f} s, {status}")

    def _done(self, iteration: int, elapsed: float) -> float:
        """The share of the work that is done, by whichever limit is nearest."""
        shares = [0.0]
        if self._iterations:
            shares.append(iteration / self._iterations)
        if self._seconds:
            shares.append(elapsed / self._seconds)
        if self._target and self._exploitability:
            # Exploitability falls roughly as iterations to the power -1.5.
            shares.append(math.pow(self._target / self._exploitability, 2 / 3))
        return min(max(shares), 1.0)

    def _draw(self, status: str, done: float) -> None:
        if self._bar is None:
            from rich import progress
            from rich.console import Console

            self._bar = progress.Progress(
                progress.BarColumn(bar_width=20),
                progress.TimeElapsedColumn(),
                progress.TextColumn("{task.description}"),
                console=Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
            )
            self._bar.add_task(status, total=1.0)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done, description=status, refresh=True)
