"""The loop of a solve: its limits, when to measure, and how other threads get a word in.

It knows nothing of poker. Iterations run in *bursts* of a fraction of a second. Between two, the
tables are whole, so that is where a run stops, reports, and lets another thread look.
"""

from __future__ import annotations

import contextlib
import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar, Unpack

from solver.jit import clock
from solver.solving.events import Event, EventKind
from solver.solving.interrupts import Interrupt
from solver.solving.options import (
    DEFAULT_TARGET,
    RunOptions,
    check_count,
    check_names,
    positive_number,
)

_BURST_SECONDS = 0.2  # how long the kernel may keep a stop, a report or a look waiting
_BURST_ITERATIONS = 1024
_FIRST_CHECK = 12
_MISSED = "The target of {:g}% was not reached in {} iterations."
_FLOOR = (
    "It stopped after {:,} iterations, because the rounding of 16-bit tables keeps it from coming "
    "closer. Solve with --bits 32 to go further."
)

T = TypeVar("T")


class Reading(NamedTuple):
    iteration: int
    seconds: float
    gap: float  # in the unit of the pot


@dataclass
class Course:
    """How a solve has gone so far. With the tables, it is all that a resume needs."""

    iteration: int = 0
    iterating: float = 0.0  # seconds
    spent: float = 0.0  # adds building the game and measuring
    readings: list[Reading] = field(default_factory=list)
    trace: list[float] | None = None
    stopped: str = "iterations"


def next_check(readings: list[Reading], goal: float) -> int:
    """The iteration at which to measure next, given that the last reading missed the goal.

    A check costs half of an iteration, so follow the power law of the last two most of the way
    to the goal. Going all the way would overshoot half the time.
    """
    t, _, gap = readings[-1]
    if t < _FIRST_CHECK:
        return _FIRST_CHECK
    earlier = [reading for reading in readings if 0 < reading.iteration <= t / 1.5]
    rate = 2.4
    if earlier and earlier[-1].gap > gap > 0:
        measured = math.log(earlier[-1].gap / gap) / math.log(t / earlier[-1].iteration)
        rate = min(max(measured, 2.0), 3.0)
    factor = min((gap / goal) ** (0.8 / rate), 2.5)
    return max(math.ceil(t * factor), t + max(1, t // 20))


class _FairLock:
    """Re-entrant, and whoever waits goes next. A plain lock would let a run take it back."""

    def __init__(self) -> None:
        self._next, self._lock = threading.Lock(), threading.Lock()
        self._holder, self._depth = 0, 0

    def __enter__(self) -> None:
        if self._holder != threading.get_ident():
            with self._next:
                self._lock.acquire()
            self._holder = threading.get_ident()
        self._depth += 1

    def __exit__(self, *exception: object) -> None:
        self._depth -= 1
        if not self._depth:
            self._holder = 0
            self._lock.release()


class _Run:
    """The limits of one call of `run`, and its listeners."""

    def __init__(
        self, options: RunOptions, usual: float, most: int, pot: float, measure: str
    ) -> None:
        check_names(RunOptions, options)
        end, target, time = options.get("iterations"), options.get("target"), options.get("time")
        if end is None and time is None:
            end, target = most, usual if target is None else target
        self.end = math.inf if end is None else check_count("iterations", end, 0)
        self.target = None if target is None else positive_number("target", target)
        self.goal = None if self.target is None else self.target / 100 * pot
        self._time = math.inf if time is None else positive_number("time", time)
        self._began = clock()
        self.deadline = self._began + self._time
        self._progress, self._events = options.get("progress"), options.get("events")
        self._pot, self._measure, self._done = pot, measure, 0.0

    def tell(self, kind: EventKind, course: Course) -> None:
        progress = self._progress if kind == "iterate" else None
        if progress is None and self._events is None:
            return
        gap = 100 * course.readings[-1].gap / self._pot if course.readings else None
        shares = [course.iteration / max(self.end, 1), (clock() - self._began) / self._time]
        if self.target and gap:  # the gap falls roughly as iterations to the power -1.5
            shares.append((self.target / gap) ** (2 / 3))
        stopped = course.stopped if kind == "finish" else None
        done = 1.0 if stopped not in (None, "interrupt") else min(max(self._done, *shares), 1.0)
        self._done, facts = done, (course.iteration, course.spent, self._measure, gap, self.target)
        event = Event(kind, *facts, done, stopped)
        if progress is not None:
            progress(event.progress)
        if self._events is not None:
            self._events(event)


class Loop(ABC, Generic[T]):
    """Something that iterates towards an equilibrium, and can measure its *gap*: how far off it is.

    A subclass gives the three abstract methods, which are called by one thread at a time. `measure`
    is what its gap is called, and a target is a percentage of `pot`. `most_iterations` is the limit
    of a run that was given only a target. `quick` promises that a dozen iterations take no time.
    """

    first_check = _FIRST_CHECK  # the iteration at which a run with a target first measures
    closing_iterations = 2.0  # whose time the last measurement and the result take
    default_target = DEFAULT_TARGET  # of a run that is given no limit

    def __init__(self, measure: str, pot: float, most_iterations: int, quick: bool = False) -> None:
        self.course = Course()
        self._measure, self._pot, self._most = measure, pot, most_iterations
        self._safe_burst = _FIRST_CHECK if quick else 1
        self._pace = math.inf  # seconds an iteration
        self._held = _FairLock()
        self._stopping = False  # not an Event, whose lock a signal handler could find taken

    @abstractmethod
    def _advance(self, done: int, count: int) -> None:
        """Run `count` iterations after the first `done`."""

    @abstractmethod
    def _gap(self) -> float:
        """That of the average strategy now, in the unit of the pot."""

    @abstractmethod
    def _result(self, notes: tuple[str, ...]) -> T:
        """The result now, with these further notes. Later iterations must not change it."""

    def _first_due(self, goal: float) -> int:
        return self.first_check

    def _next_check(self, readings: list[Reading], goal: float) -> int:
        return next_check(readings, goal)

    def _affordable(self, deadline: float) -> float:
        """How many more iterations leave time for the result. The next burst runs half of them."""
        if self._pace == math.inf:
            return 1
        return (deadline - clock()) / self._pace - self.closing_iterations

    def _next_floor_check(self) -> float:
        """The next iteration at which to ask `_at_floor`, whatever the run's limits are."""
        return math.inf

    def _at_floor(self) -> bool:
        """Whether rounding has stopped the gap from falling."""
        return False

    def _missed(self, target: float) -> str:
        """The note of a run that ended short of this target."""
        return _MISSED.format(target, self.iteration)

    def _before_burst(self) -> None:
        """Work that does not count as iterating."""

    @property
    def iteration(self) -> int:
        return self.course.iteration

    @iteration.setter
    def iteration(self, count: int) -> None:
        self.course.iteration = count

    def gap(self) -> float:
        """Measured at most once an iteration."""
        with self._held:
            course = self.course
            if not course.readings or course.readings[-1].iteration < course.iteration:
                began, gap = clock(), self._gap()
                course.spent += clock() - began
                course.readings.append(Reading(course.iteration, course.spent, gap))
            return course.readings[-1].gap

    def solution(self) -> T:
        """The result so far."""
        with self._held:
            return self._result(())

    @contextlib.contextmanager
    def look(self, *, measure: bool = True) -> Iterator[T]:
        """The result so far, for use inside the block. A run on another thread waits meanwhile."""
        with self._held:
            yield self._result(())

    def stop(self) -> None:
        """Make `run` return soon, as Ctrl-C does. Any thread or signal handler may call this.

        A stop is never lost: if no run is going, it ends the next one at its start.
        """
        self._stopping = True

    def cancel_stop(self) -> None:
        """Withdraw a stop that came too late for the run that it was meant for."""
        self._stopping = False

    def step(self, count: int = 1) -> None:
        """Run exactly `count` more iterations."""
        end = self.iteration + check_count("count", count, 0)
        self.course.trace = None
        with Interrupt() as ctrl_c:
            while self.iteration < end and not ctrl_c.pressed:
                self._burst(end - self.iteration)
        if ctrl_c.pressed:
            raise KeyboardInterrupt

    def run(self, **options: Unpack[RunOptions]) -> T:
        """Iterate until the first of the given limits, or with none to the `default_target`.

        `iterations` counts those already run, `target` is in percent of the starting pot, and
        `time` is in seconds from now. `progress` and `events` are called between iterations, a few
        times a second. Ctrl-C and `stop` return the result so far.
        """
        run = _Run(options, self.default_target, self._most, self._pot, self._measure)
        course = self.course
        course.trace = (course.trace or []) if options.get("trace") else None
        with Interrupt() as ctrl_c:
            try:
                course.stopped = self._iterate(run, ctrl_c)
            except KeyboardInterrupt:  # raised by a listener
                course.stopped = "interrupt"
            finally:
                self._stopping = False
            notes = []
            if run.target is not None and course.stopped == "iterations":
                notes.append(self._missed(run.target))
            if course.stopped == "floor":
                notes.append(_FLOOR.format(course.iteration))
            with self._held:
                result = self._result(tuple(notes))
            self._stopping = False  # one that came while the result was measured
            with contextlib.suppress(KeyboardInterrupt):
                run.tell("finish", course)
            return result

    def _iterate(self, run: _Run, ctrl_c: Interrupt) -> str:
        """Returns why it ended."""
        course, tracing = self.course, self.course.trace is not None
        due = math.inf if run.goal is None else course.iteration or self._first_due(run.goal)
        own = []  # what a listener or another thread measures must not move the stopping point
        run.tell("start", course)
        while True:
            checking = course.iteration >= min(due, run.end) or (tracing and course.iteration)
            if run.goal is not None and checking:
                own.append(Reading(course.iteration, course.spent, self.gap()))
                run.tell("measure", course)
                if own[-1].gap <= run.goal:
                    return "target"
                due = self._next_check(own, run.goal)
            if course.iteration >= run.end:
                return "iterations"
            if ctrl_c.pressed or self._stopping:
                return "interrupt"
            affordable = self._affordable(run.deadline) if run.deadline < math.inf else math.inf
            if affordable < 1:
                return "time"
            floor_due = self._next_floor_check()
            count = min(min(run.end, due, floor_due) - course.iteration, max(1, affordable / 2))
            self._burst(1 if tracing else int(min(count, _BURST_ITERATIONS)))
            run.tell("iterate", course)
            if course.iteration == floor_due < run.end and self._at_floor():
                return "floor" if run.goal is None or self.gap() > run.goal else "target"

    def _burst(self, most: int) -> None:
        """Run up to `most` iterations at once."""
        count = max(self._safe_burst, int(_BURST_SECONDS / self._pace))
        count, course = min(count, most, _BURST_ITERATIONS), self.course
        with self._held:
            began = clock()
            self._before_burst()
            started = clock()
            self._advance(course.iteration, count)
            ended = clock()
            self._pace = max(ended - started, 1e-9) / count
            course.iteration += count
            course.iterating += ended - started
            course.spent += ended - began
            course.stopped = "iterations"
            if course.trace is not None:
                course.trace.append(self.gap())
