"""What a decision may spend, how its solves share that, and how fine each can then afford to be."""

from __future__ import annotations

import math
from typing import NamedTuple

from solver.jit import clock

ITERATIONS = 96  # of each solve, if there is no limit on time
RARE = 0.02  # of a range: an action that a solve takes less often is not trusted to have an answer
# How solves share a decision's time, by street from before the flop to the river.
WEIGHTS = (2.0, 3.0, 3.0, 0.5)
_SPARED = 0.04  # of the time, and `_SPARED_SECONDS`, for reading the answer and for hiccups
_SPARED_SECONDS = 0.004
_LEAST_BUCKETS = 48
_MOST_ITERATIONS = 320  # with time to spare
_LEAN_SECONDS, _LEAN_ITERATIONS = 1.0, 48  # with less, a turn has one bet size


class Cost(NamedTuple):
    """Of a solve: `fixed + pace * buckets * size * (iterations + set_up)` seconds on one core."""

    fixed: float
    pace: float
    set_up: float
    buckets: int  # for each iteration, if there is no limit on time


COSTS = {3: Cost(0.015, 6e-7, 17, 4), 4: Cost(0.01, 9e-8, 12, 8)}  # by cards on the board


class Budget(NamedTuple):
    """`time` is the whole decision's, and `deadline` may be that of a part of it.

    Without `time`, each solve runs `iterations`, and the clock has no say in any strategy.
    """

    time: float | None = None
    iterations: int = ITERATIONS
    deadline: float = math.inf

    @classmethod
    def starting(cls, time: float | None, iterations: int | None = None) -> Budget:
        if time is None:
            return cls(None, iterations or ITERATIONS)
        deadline = clock() + (1 - _SPARED) * time - _SPARED_SECONDS
        return cls(time, iterations or _MOST_ITERATIONS, deadline)

    @property
    def left(self) -> float:
        return max(self.deadline - clock(), 0)

    @property
    def lean(self) -> bool:
        if self.time is None:
            return self.iterations < _LEAN_ITERATIONS
        return self.time < _LEAN_SECONDS

    def part(self, weight: float, later: float) -> Budget:
        """A solve's share of what is left, beside the weight of those that may follow it."""
        if self.time is None:
            return self
        return self._replace(deadline=clock() + self.left * weight / (weight + later))

    def covers(self, other: Budget) -> bool:
        """Whether a solve that had this budget is good enough for one who has the other."""
        if other.time is None:
            return self.time is None and self.iterations == other.iterations
        return self.iterations >= ITERATIONS if self.time is None else self.time >= other.time


class Pace:
    """Chooses how many buckets fit a budget, from how fast this machine has just been."""

    def __init__(self) -> None:
        self._paces = {cards: cost.pace for cards, cost in COSTS.items()}

    def buckets(self, cards: int, size: float, budget: Budget) -> int:
        """A few iterations on many buckets are worth less than enough on fewer."""
        cost = COSTS[cards]
        if budget.time is None:
            return max(cost.buckets * budget.iterations, _LEAST_BUCKETS)
        wanted = min(max(64 * budget.left**0.35, 16), 128, budget.iterations)
        affordable = (budget.left - cost.fixed) / (
            self._paces[cards] * size * (wanted + cost.set_up)
        )
        return max(int(affordable), _LEAST_BUCKETS)

    def learn(self, cards: int, work: float, iterations: int, seconds: float) -> None:
        """`work` is the buckets times the size. Being slower is believed sooner."""
        cost, known = COSTS[cards], self._paces[cards]
        pace = max(seconds - cost.fixed, seconds / 2) / (work * (iterations + cost.set_up))
        self._paces[cards] = known * (pace / known) ** (0.5 if pace > known else 0.25)
