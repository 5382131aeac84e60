"""What the solver asks of an algorithm."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np
from numpy.typing import DTypeLike

from solver.engine.kernels.records import LANES, Tables
from solver.engine.layout import aligned_zeros
from solver.engine.traverser import Traverser
from solver.games.game import Game


class Learner(Protocol):
    """An algorithm at work on one game."""

    tables: Tables

    def advance(self, done: int, count: int) -> None:
        """Run `count` iterations after the first `done`, and update `tables.average` in place."""


class Algorithm(ABC):
    """The classic rules, `meta` and the paper's networks all reach the solver as one of these."""

    name: str
    updates: str  # the order that it is known by
    tables = 1  # how many numbers it stores for each action of each hand
    notes: tuple[str, ...] = ()  # what the user should know, once it has started
    pooled = False  # whether it needs the scratch of `Layout.pooled`
    compiled = False  # whether it runs inside the traversal, where all that it knows is in tables
    short: type[np.integer] = np.int16  # which of the two 16-bit stores it keeps
    most_iterations = 100_000  # with no other limit: rake or rounding may put a target out of reach

    def check(self, game: Game, bits: int) -> None:  # noqa: B027 (most can solve anything)
        """Raise `InputError` if it cannot solve this game in tables of this width."""

    def store(self, bits: int) -> DTypeLike:
        return {16: self.short, 32: np.float32, 64: np.float64}[bits]

    @abstractmethod
    def start(self, traverser: Traverser, alternating: bool, dtype: DTypeLike) -> Learner: ...


def new_table(traverser: Traverser, dtype: DTypeLike) -> np.ndarray:
    return aligned_zeros((traverser.layout.rows, LANES), dtype)
