"""The result of a solve."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from solver.betting.tree import Tree
from solver.engine.analysis import Analysis
from solver.errors import InputError, in_field
from solver.ranges import load_range
from solver.results.node import Node, Pair
from solver.results.position import Position
from solver.results.quality import Method, Quality
from solver.spot import Spot


class Seconds(NamedTuple):
    """Wall time, without imports and without compiling or loading kernels."""

    iterate: float
    solve: float  # adds building the game and measuring exploitability


class Check(NamedTuple):
    iteration: int
    seconds: float
    exploitability: float  # in chips, or with ICM in prizes


class Resolver(Protocol):
    def at(self, line: str, hands: np.ndarray | None) -> Position:
        """`Solution.at` with `resolve`. `hands` says of each combo whether it was asked about."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution:
    """The average strategy after some iterations. Later iterations do not change it.

    EVs and exploitability are in `unit`. `stopped` is `target`, `iterations`, `time`, `floor` or
    `interrupt`. After a search, whatever needs the full game is None unless it was verified.
    """

    algorithm: str
    updates: str
    iterations: int
    exploitability: float | None  # the mean over both players of what a best response would gain
    ev: Pair[float]
    best_response: Pair[float] | None  # each player's EV if it alone changed to its best reply
    seconds: Seconds
    checks: Sequence[tuple[int, float, float]]  # each `Check`, or each reading of a search's gap
    trace: list[float] | None  # the exploitability after each iteration, if asked for
    stopped: str
    notes: tuple[str, ...]
    solved_by: Method
    search_gap_pct: float | None = None  # the distance from equilibrium in the network's game
    analysis: Analysis  # for this package's own use: it is not part of the API
    resolver: Resolver  # likewise
    _spot: Spot | None

    def __repr__(self) -> str:
        name, gap = self.quality.headline
        solved = f"{self.algorithm}, {self.iterations} iterations"
        return f"<Solution: {solved}, {name} {gap:.3g}% of the pot>"

    @property
    def method(self) -> str:
        return self.solved_by.name

    @property
    def bits(self) -> int:
        """The width of the table that holds the strategy."""
        return int(self.analysis.average.itemsize) * 8

    @property
    def quality(self) -> Quality:
        exact, estimate = self.exploitability_pct, self.search_gap_pct
        return Quality(
            method=self.solved_by,
            gap_pct=(exact if estimate is None else estimate) or 0.0,
            exploitability_pct=exact,
            stored_streets=self.stored_streets,
        )

    @property
    def spot(self) -> Spot:
        if self._spot is None:
            raise AttributeError("a toy game has no spot")
        return self._spot

    @property
    def tree(self) -> Tree:
        return self.analysis.game.tree

    @property
    def unit(self) -> str:
        """`chips`, or with ICM `prizes`."""
        return self.analysis.game.payoffs.unit

    @property
    def pot_worth(self) -> float:
        """The starting pot in that unit."""
        return self.analysis.game.payoffs.pot

    @property
    def risk_premium(self) -> Pair[float] | None:
        """With ICM: the equity each needs to call an all-in at the root, less that in chips."""
        premiums = self._spot.risk_premium if self._spot else None
        return None if premiums is None else Pair(*premiums)

    @property
    def prize_equity(self) -> Pair[float] | None:
        """With ICM: what each can expect of the prizes, which is its EV plus that after a fold."""
        if (utility := self.analysis.game.utility) is None:
            return None
        return Pair(*(utility(player, 0.0) + ev for player, ev in enumerate(self.ev)))

    @property
    def exploitability_pct(self) -> float | None:
        if self.exploitability is None:
            return None
        return 100 * self.exploitability / self.pot_worth

    @property
    def stored_streets(self) -> int | None:
        """How many streets a small save or a search holds; None when the solve is whole."""
        return self.analysis.stored_streets

    @property
    def hands(self) -> Pair[int]:
        return Pair(*map(len, self.analysis.game.hands))

    @cached_property
    def equity(self) -> Pair[float]:
        oop = self.at().oop.mean_equity
        return Pair(oop, 1 - oop)

    def at(self, line: str = "", *, resolve: bool = False, hands: object = None) -> Node:
        """The node at the end of a line such as `check/bet 94/call/7s`.

        With `resolve` the line may hold any legal sizes, and any hand can be looked up. Those of
        the range `hands` are also listed, with their best play if they do not come here.
        """
        if hands is not None and not resolve:
            raise InputError("hands: only a re-solved node takes them; add resolve=True")
        if not resolve:
            return Node(Position(self.analysis, line))
        if self._spot is None:
            raise InputError("resolve: a toy game has only its own sizes; drop it")
        with in_field("hands"):
            asked = None if hands is None else load_range(hands).weights > 0
        return Node(self.resolver.at(line, asked))
