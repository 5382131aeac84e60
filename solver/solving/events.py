"""What a run tells those who follow it."""

from __future__ import annotations

from typing import Literal, NamedTuple

from solver.results.quality import EXPLOITABILITY

EventKind = Literal["start", "iterate", "measure", "finish", "verify"]


class Progress(NamedTuple):
    iteration: int
    seconds: float
    exploitability_pct: float | None  # when it was last measured


class Event(NamedTuple):
    """Read it by name: it may gain fields."""

    kind: EventKind
    iteration: int
    seconds: float
    measure: str  # what to call the gap, the distance from equilibrium that this solve goes by
    gap_pct: float | None  # in percent of the pot, when it was last measured
    target: float | None  # likewise
    done: float  # an estimate of the share of this run that is over; it never falls
    stopped: str | None  # at the finish, as `Solution.stopped`

    @property
    def status(self) -> str:
        """As in `iteration 200, exploitability 0.5% (target 0.1%)`."""
        if self.kind == "verify":
            return f"verifying the turns, {self.done:.0%} done"
        text = f"iteration {self.iteration:,}"
        if self.gap_pct is not None:
            text += f", {self.measure} {self.gap_pct:.3g}%"
            text += f" (target {self.target:g}%)" if self.target else ""
        return text

    @property
    def progress(self) -> Progress:
        exact = self.gap_pct if self.measure == EXPLOITABILITY else None
        return Progress(self.iteration, self.seconds, exact)
