"""All that one client has set, and the table of commands."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

from solver.errors import InputError
from solver.formats.pio_words import IcmTables
from solver.solving.options import Limits, SolverOptions, opening
from solver.spot import Spot
from solver.upi.lines import Lines
from solver.upi.loaded import LoadedTree
from solver.upi.wire import NO_TREE, REFUSED, CommandError, Output

if TYPE_CHECKING:
    from solver.upi.running import Run

# It takes the session and the line's words, and returns the lines of its reply, or None for `ok!`.
Handler = Callable[..., "list[str] | None"]
H = TypeVar("H", bound=Handler)

COMMANDS: dict[str, Handler] = {}
_SET_BY = {
    "board": "set_board",
    "oop": "set_range OOP",
    "ip": "set_range IP",
    "pot": "set_pot",
    "stack": "set_eff_stack",
}


def command(handler: H) -> H:
    """Answer the command of this function's name."""
    COMMANDS[handler.__name__] = handler
    return handler


class Session:
    def __init__(self, output: Output, version: str, began: float) -> None:
        self.output, self.version = output, version
        self.began = began  # by `time.monotonic`
        self.failed = False  # whether any command got an error
        self.keys: dict[str, Any] = {}  # of the spot that `build_tree` makes
        self.lines = Lines()
        self.info: list[str] = []
        self.icm_tables = IcmTables()
        self.isomorphism = "1", "0"  # Pio's switches for flop and turn trees
        self.max_memory: int | None = None
        self.threads = 0
        self.accuracy: tuple[float, str] | None = None  # and its unit
        self.info_freq = 25
        self.loaded: LoadedTree | None = None
        self.run: Run | None = None
        self.after_reply: Callable[[], None] | None = None
        self.scripts: set[str] = set()  # the files that are being run
        self.skipping_to: str | None = None  # a label

    @property
    def tree(self) -> LoadedTree:
        if self.loaded is None:
            raise CommandError(NO_TREE, "send build_tree or load_tree first")
        return self.loaded

    @property
    def idle_tree(self) -> LoadedTree:
        self.require_idle()
        return self.tree

    def require_idle(self) -> None:
        if self.loaded and self.loaded.running:
            raise CommandError(REFUSED, "the solver is running; send stop or wait_for_solver first")
        self.wait()

    def wait(self) -> None:
        if self.run:
            self.run.join()
            self.run = None

    def stop(self) -> None:
        if self.run:
            self.run.stop()
        self.wait()

    def given(self, *keys: str) -> dict[str, Any]:
        if missing := [_SET_BY[key] for key in keys if key not in self.keys]:
            raise InputError(f"send {', '.join(missing)} first")
        return {key: self.keys[key] for key in keys}

    def planned_spot(self) -> Spot:
        return Spot.from_dict(self.given(*_SET_BY) | self.lines.spot_keys())

    def limits(self, pot: float, steps: int | None = None, seconds: float | None = None) -> Limits:
        """Those of a `go`, whose `iterations` do not yet count the ones already run."""
        limits: Limits = {"iterations": steps, "time": seconds}
        if self.accuracy is not None:
            amount, unit = self.accuracy
            if target := 100 * amount / (pot if unit == "chips" else 1):
                limits["target"] = min(target, sys.float_info.max)
            elif not steps and not seconds:
                limits["iterations"] = sys.maxsize
        return limits

    def options(self, limits: Limits) -> SolverOptions:
        given = {
            "threads": self.threads or None,
            "isomorphism": "1" in self.isomorphism,
            "max_memory": self.max_memory,
        }
        return cast(SolverOptions, opening({**given, **limits}, SolverOptions))
