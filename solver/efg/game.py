"""A two-player constant-sum game with perfect recall, in sequence form.

A *sequence* is an infostate with one of its actions, or the empty sequence, which is number 0. A
*plan* gives each sequence the product of the player's own probabilities on the way to it. The
first player's payoff is then bilinear in the two plans, so all that is kept of the histories is
one sparse matrix.
"""

from __future__ import annotations

import functools
import json
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.errors import quoted


@dataclass(frozen=True, eq=False)
class Infostates:
    """One player's, each after the one that leads to it."""

    names: list[str]
    actions: list[tuple[str, ...]]
    parents: np.ndarray  # the player's last sequence on the way to each
    chances: np.ndarray  # chance's probability of its histories, summed
    codes: list[tuple[int, ...]] | None = None  # OpenSpiel's numbers for the actions

    @functools.cached_property
    def counts(self) -> np.ndarray:
        return np.fromiter(map(len, self.actions), np.int64, len(self.actions))

    @functools.cached_property
    def firsts(self) -> np.ndarray:
        """The sequence of each infostate's first action."""
        return 1 + self.counts.cumsum() - self.counts

    @property
    def sequences(self) -> int:
        return 1 + int(self.counts.sum())

    @functools.cached_property
    def depths(self) -> np.ndarray:
        """How often the player has acted before each."""
        owners = np.repeat(np.arange(-1, len(self.names)), np.append(1, self.counts))
        depths: list[int] = []
        for above in owners[self.parents].tolist():
            depths.append(0 if above < 0 else depths[above] + 1)
        return np.array(depths, np.int64)

    @functools.cached_property
    def inner(self) -> np.ndarray:
        """Whether each is the last before one in which the player has a choice."""
        parents = self.parents[(self.counts > 1) & (self.parents > 0)]
        owners = np.searchsorted(self.firsts, parents, "right") - 1
        return np.bincount(owners, minlength=len(self.names)) > 0

    def padded(self, width: int) -> np.ndarray:
        """`[infostate, action]`: the sequences, and 0 for an action that an infostate lacks."""
        actions = np.arange(width)
        return np.where(actions < self.counts[:, None], self.firsts[:, None] + actions, 0)


@dataclass(frozen=True, eq=False, repr=False)
class ExtensiveGame:
    """What `read_game` and `build_game` give, and `solve` takes."""

    name: str
    players: tuple[Infostates, Infostates]
    rows: np.ndarray  # the first player's sequence in each entry of the matrix
    columns: np.ndarray  # the second player's
    payoffs: np.ndarray  # the first player's, times chance's probability
    payoff_range: float  # the first player's greatest payoff less the least
    histories: int
    openspiel: Any = None  # the turn-based game that it came from or, out of a save, its name

    def __repr__(self) -> str:
        first, second = (len(player.names) for player in self.players)
        sizes = f"{self.histories:,} histories, {first:,} and {second:,} infostates"
        return f"<game {quoted(self.name)}: {sizes}>"

    @functools.cached_property
    def tree_checksum(self) -> int:
        """It covers the infostates, their actions and their order, but no chance or payoff."""
        tree = [(each.names, each.actions, each.parents.tolist()) for each in self.players]
        return zlib.crc32(json.dumps(tree).encode())

    def same_as(self, other: ExtensiveGame) -> bool:
        return self.tree_checksum == other.tree_checksum and all(
            np.array_equal(getattr(self, name), getattr(other, name))
            for name in ("rows", "columns", "payoffs")
        )
