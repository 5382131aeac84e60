"""The options of a solve. The Python API, the commands and a batch all go by these lists.

docs/python.md says what each means. An option that is left out, or is None, takes its default.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypedDict

from solver.errors import InputError, suggest
from solver.files import StrPath

if TYPE_CHECKING:
    from solver.solving.events import Event, Progress

DEFAULT_TARGET = 0.1  # percent of the pot
_WHOLE, _REAL = (int, numbers.Integral), (float, numbers.Real)  # the first is far quicker to test


class SolverOptions(TypedDict, total=False):
    """What a `Solver` is made with, beside its algorithm."""

    updates: str | None
    model: StrPath | None
    threads: int | None
    bits: int | None
    isomorphism: bool
    max_memory: float | None  # bytes
    planned_target: float | None  # what it will be run to, which may allow narrow tables


class SearchOptions(SolverOptions, total=False):
    value_model: Any  # a file, or a `ValueModel` that was read from one
    verify: bool


class StartOptions(SearchOptions, total=False):
    fast: bool


class Limits(TypedDict, total=False):
    iterations: int | None  # counting those already run
    target: float | None  # percent of the starting pot
    time: float | None  # seconds from now


class RunOptions(Limits, total=False):
    trace: bool
    progress: Callable[[Progress], None] | None
    events: Callable[[Event], None] | None


class SolveOptions(StartOptions, RunOptions, total=False):
    """All that `solve` takes. A flag of the same name is passed on to it."""


def pick(kind: type, options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `options` that are of one of the kinds above, and were given."""
    names = kind.__annotations__
    return {name: value for name, value in options.items() if value is not None and name in names}


def check_names(kind: type, options: Mapping[str, Any]) -> None:
    for name in options:
        if name not in kind.__annotations__:
            raise TypeError(
                f"{name!r} is not an option here; {suggest(name, kind.__annotations__)}"
            )


def check_count(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, _WHOLE) or int(value) < least:
        raise InputError(f"{name}: {value!r} is not a whole number of at least {least}")
    return int(value)


def positive_number(name: str, value: Any) -> float:
    real = isinstance(value, _REAL) and not isinstance(value, bool)
    if not real or not 0 < float(value) < math.inf:
        raise InputError(f"{name}: {value!r} is not a finite number above 0")
    return float(value)


def opening(options: Mapping[str, Any], kind: type = StartOptions) -> dict[str, Any]:
    """As `pick`, for a solve that will be run with the `Limits` among the same options."""
    limits = pick(Limits, options)
    planned = limits.get("target") if limits else DEFAULT_TARGET
    if planned is not None:
        planned = positive_number("target", planned)
    return pick(kind, {"planned_target": planned, **options})
