"""The result of a solve."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from solver.betting.tree import Tree
from solver.engine.analysis import Analysis
from solver.results.node import Node, Pair
from solver.spot import Spot


class Seconds(NamedTuple):
    """Wall time, without imports and without compiling or loading kernels."""

    iterate: float
    solve: float  # adds building the game and measuring exploitability


class Check(NamedTuple):
    iteration: int
    seconds: float
    exploitability: float  # in chips


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The average strategy after some iterations. Later iterations do not change it.

    Amounts are in chips. `stopped` is `target`, `iterations`, `time` or `interrupt`.
    """

    algorithm: str
    updates: str
    iterations: int
    exploitability: float  # the mean over both players of what a best response would gain
    ev: Pair[float]
    best_response: Pair[float]  # each player's EV if it alone changed to its best reply
    seconds: Seconds
    checks: list[Check]  # every time that exploitability was measured
    trace: list[float] | None  # the exploitability after each iteration, if asked for
    stopped: str
    notes: tuple[str, ...]
    _spot: Spot | None = field(kw_only=True)
    _analysis: Analysis = field(kw_only=True)

    def __repr__(self) -> str:
        return (
            f"<Solution: {self.algorithm}, {self.iterations} iterations, "
            f"exploitability {self.exploitability_pct:.3g}% of the pot>"
        )

    @property
    def spot(self) -> Spot:
        if self._spot is None:
            raise AttributeError("a toy game has no spot")
        return self._spot

    @property
    def tree(self) -> Tree:
        return self._analysis.game.tree

    @property
    def exploitability_pct(self) -> float:
        return 100 * self.exploitability / self._analysis.game.payoffs.pot

    @property
    def stored_streets(self) -> int | None:
        """How many streets a small save holds; None when the solve is whole."""
        return self._analysis.stored_streets

    @property
    def hands(self) -> Pair[int]:
        return Pair(*map(len, self._analysis.game.hands))

    @cached_property
    def equity(self) -> Pair[float]:
        oop = self.at().oop.mean_equity
        return Pair(oop, 1 - oop)

    def at(self, line: str = "") -> Node:
        """The node at the end of a line such as `check/bet 94/call/7s`."""
        return Node(self._analysis, line)
