"""The loop of every trainer: epochs, progress, checkpoints, and stopping so that it can go on."""

from __future__ import annotations

import contextlib
from abc import ABC, abstractmethod
from pathlib import Path

from metalearn.trainers.request import Request
from solver.console import ProgressBar, say
from solver.files import check_writable
from solver.solving.interrupts import Interrupt


class Run(ABC):
    """One model on its way to epoch `epochs`. A trainer fills in the steps, and calls `train`."""

    checkpoint_every = 1  # epochs
    leader = True  # of several processes, only the first writes files and reports
    # An epoch of minutes shows its own progress, and Ctrl-C abandons it instead of waiting for it.
    # So `advance` must then leave the model as it was until the epoch is whole.
    long_epochs = False

    def __init__(self, request: Request, subject: str, path: Path, epochs: int) -> None:
        """`subject` names what is trained, and `path` is the model, which is its own checkpoint."""
        check_writable(path)
        self.request, self.subject, self.path, self.epochs = request, subject, path, epochs

    @property
    @abstractmethod
    def epoch(self) -> int:
        """How many epochs the model has had."""

    @abstractmethod
    def working(self) -> contextlib.AbstractContextManager[object]:
        """Set up what the epochs need, on `request.cores` cores, and let it go afterwards."""

    @abstractmethod
    def advance(self) -> float | None:
        """Train for one epoch. Return its loss if the bar of epochs is to show it."""

    @abstractmethod
    def save(self) -> None:
        """Write, atomically, all that a resumed run needs to equal one that never stopped."""

    def checkpoint_due(self) -> bool:
        return self.epoch % self.checkpoint_every == 0

    def finish(self) -> None:
        """Every process calls this after the last epoch."""
        self.save()

    def in_any_process(self, condition: bool) -> bool:
        """Processes that train one model must all stop at the same epoch."""
        return condition

    def go_on(self) -> str:
        """The command that takes up this run."""
        return self.request.command(resume=self.path)

    def train(self) -> bool:
        """Return whether the last epoch was reached, which only `--time` prevents.

        Ctrl-C saves, and then raises KeyboardInterrupt.
        """
        if self.leader:
            start = f" from epoch {self.epoch:,}" * (self.epoch > 0)
            say(f"Training {self.subject}{start} to epoch {self.epochs:,}, into {self.path}")
        with self.working():
            interrupted = self._long_epochs() if self.long_epochs else self._short_epochs()
            if self.epoch >= self.epochs and not interrupted:
                self.finish()
                return True
            if self.leader:
                self.save()
        if self.leader:
            saved = f"Saved epoch {self.epoch:,} of {self.epochs:,}"
            say(f"{'' if interrupted else 'The time is up. '}{saved}. Go on with: {self.go_on()}")
        if interrupted:
            raise KeyboardInterrupt
        return False

    def _short_epochs(self) -> bool:
        with Interrupt() as ctrl_c:
            return self._epochs(ctrl_c)

    def _long_epochs(self) -> bool:
        self.save()  # so that even a first epoch that is killed leaves a run to go on with
        try:
            return self._epochs(Interrupt())
        except KeyboardInterrupt:
            return True

    def _epochs(self, ctrl_c: Interrupt) -> bool:
        """Return whether Ctrl-C ended them. However short the time, there is at least one."""
        with ProgressBar("Epochs", self.epochs, self.epoch) as bar:
            while self.epoch < self.epochs:
                loss = self.advance()
                if self.leader and loss is not None:
                    bar.advance(detail=f"loss {loss:.4f}")
                if self.in_any_process(ctrl_c.pressed):
                    return True
                if self.in_any_process(self.request.out_of_time()):
                    break
                if self.leader and self.checkpoint_due():
                    self.save()
        return False
