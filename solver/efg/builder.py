"""Checks a game's nodes, and gathers them into sequence form. Every source of games ends here."""

from __future__ import annotations

import functools
import math
from array import array
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from solver.efg.game import ExtensiveGame, Infostates
from solver.errors import InputError, quoted
from solver.solving.options import positive_number

MOST_HISTORIES = 30_000_000
MOST_DEPTH = 5_000
LARGEST_PAYOFF = 1e100
_CHANCE_SLACK = 1e-5  # files write a third as 0.333333
_SUM_SLACK = 1e-9  # as a share of the payoffs
# The peak of reading and then solving, in bytes for each of these
_HISTORY_BYTES, _INFOSTATE_BYTES, _SEQUENCE_BYTES = 120, 400, 120
_ALWAYS_FITS = 32 << 20


class SizeError(InputError):
    """The game is too large, which is no one node's fault."""


class Budget:
    """The memory that a game may take. The machine is asked only once the game is large."""

    def __init__(self, limit: float | None) -> None:
        self._limit = None if limit is None else positive_number("max_memory", limit)
        self._surely_fits = self._limit or _ALWAYS_FITS
        self._used = 0

    @functools.cached_property
    def room(self) -> float:
        from solver.solving.resources import available_memory

        return self._limit or available_memory()

    def take(self, size: int) -> None:
        self._used += size
        if self._used > self._surely_fits and self._used > self.room:
            raise self.exceeded()

    def exceeded(self) -> SizeError:
        from solver.solving.resources import format_bytes

        what = "available" if self._limit is None else "allowed by --max-memory"
        return SizeError(
            f"memory: the game needs more than the {format_bytes(self.room)} {what}; "
            "use a smaller game"
        )


def require_two_players(count: int) -> None:
    if count != 2:
        raise InputError(f"the game has {count} player{'s' * (count != 1)}; give a game of two")


def too_large(size: str) -> SizeError:
    return SizeError(
        f"the game has {size} histories, and the limit is {MOST_HISTORIES:,}; use a smaller game"
    )


def distinct(labels: Sequence[str], numbers: Sequence[Any]) -> tuple[str, ...]:
    """The labels, with its number after each that is blank or shared."""
    uses = Counter(labels)
    names = tuple(
        label if label and uses[label] == 1 else f"{label} #{number}".lstrip()
        for label, number in zip(labels, numbers, strict=True)
    )
    if len(set(names)) == len(names):
        return names
    return tuple(f"{label} #{number}" for label, number in zip(labels, numbers, strict=True))


class _Player:
    def __init__(self) -> None:
        self.index: dict[Hashable, int] = {}
        self.names: list[str] = []
        self.moves: list[tuple] = []
        self.actions: list[tuple[str, ...]] = []
        self.parents: list[int] = []
        self.firsts: list[int] = []
        self.chances: list[float] = []
        self.sequences = 1

    def describe(self, sequence: int) -> str:
        if not sequence:
            return "no move of theirs"
        infostate = int(np.searchsorted(self.firsts, sequence, "right")) - 1
        action = self.actions[infostate][sequence - self.firsts[infostate]]
        return f"{quoted(action)} at {self.title(infostate)}"

    def title(self, infostate: int) -> str:
        return f"infostate {quoted(self.names[infostate] or list(self.index)[infostate])}"

    def finish(self, coded: bool) -> Infostates:
        names = self.names
        if names != list(self.index):
            names = list(distinct(names, list(self.index)))
        parents, chances = np.array(self.parents, np.int64), np.array(self.chances, np.float64)
        return Infostates(names, self.actions, parents, chances, self.moves if coded else None)


class Builder:
    """Give it the nodes in prefix order: each one, and then the subtree of each of its actions.

    An error says what is wrong with the node. The source adds where that is.
    """

    def __init__(self, budget: Budget) -> None:
        self.histories = 1  # counting those that are still to come
        # Of each node to come, last first: chance's probability, both sequences, and the depth.
        self.pending = [(1.0, 0, 0, 0)]
        self._budget, self._players = budget, (_Player(), _Player())
        self._rows, self._columns, self._payoffs = array("q"), array("q"), array("d")
        self._sum: float | None = None
        self._lowest, self._highest, self._largest = math.inf, -math.inf, 0.0
        self._shared: dict[tuple, tuple] = {}  # most infostates repeat a list of actions

    def _branch(self, count: int, depth: int) -> None:
        if not count:
            raise InputError("it has no actions; give it one, or make it a terminal")
        if depth >= MOST_DEPTH:
            raise InputError(f"the game goes on past {MOST_DEPTH:,} moves; make it end sooner")
        self.histories += count
        if self.histories > MOST_HISTORIES:
            raise too_large("too many")
        self._budget.take(count * _HISTORY_BYTES)

    def chance(self, probabilities: Sequence[float]) -> None:
        reach, row, column, depth = self.pending.pop()
        self._branch(len(probabilities), depth)
        for probability in probabilities:
            if not probability >= 0:
                raise InputError(f"it has a chance of {probability:g}; give each from 0 to 1")
        if not abs((total := sum(probabilities)) - 1) <= _CHANCE_SLACK:
            raise InputError(f"its chances sum to {total:.9g}; make them sum to 1")
        reach /= total
        self.pending += [(reach * each, row, column, depth + 1) for each in probabilities[::-1]]

    def knows(self, player: int, key: Hashable) -> bool:
        return key in self._players[player].index

    def declare(
        self, player: int, key: Hashable, name: str, moves: tuple, labels: Sequence[str]
    ) -> None:
        """Add the infostate of the next node. `moves` are the source's own form of the actions."""
        own, labels = self._players[player], tuple(labels)
        self._budget.take(_INFOSTATE_BYTES + len(name) + len(moves) * _SEQUENCE_BYTES)
        if (moves, labels) not in self._shared:
            self._shared[moves, labels] = moves, distinct(labels, range(1, len(labels) + 1))
        moves, actions = self._shared[moves, labels]
        own.index[key] = len(own.names)
        own.names.append(name)
        own.moves.append(moves)
        own.actions.append(actions)
        _, row, column, _ = self.pending[-1]
        own.parents.append(column if player else row)
        own.firsts.append(own.sequences)
        own.chances.append(0.0)
        own.sequences += len(moves)

    def decision(self, player: int, key: Hashable, moves: tuple) -> None:
        reach, row, column, depth = self.pending.pop()
        self._branch(len(moves), depth)
        own, last = self._players[player], column if player else row
        infostate = own.index[key]
        if own.parents[infostate] != last:
            raise InputError(
                f"the {('first', 'second')[player]} player reaches {own.title(infostate)} both "
                f"after {own.describe(own.parents[infostate])} and after {own.describe(last)}, "
                "which is imperfect recall; let infostates tell apart all that the player saw "
                "and did"
            )
        if own.moves[infostate] != moves:
            raise InputError(
                f"{own.title(infostate)} has the actions {quoted(list(moves))} here and "
                f"{quoted(list(own.moves[infostate]))} elsewhere; give it the same everywhere"
            )
        own.chances[infostate] += reach
        first, depth = own.firsts[infostate], depth + 1
        sequences = range(first + len(moves) - 1, first - 1, -1)
        if player:
            self.pending += [(reach, row, sequence, depth) for sequence in sequences]
        else:
            self.pending += [(reach, sequence, column, depth) for sequence in sequences]

    def terminal(self, first: float, second: float) -> None:
        reach, row, column, _ = self.pending.pop()
        if not self._lowest <= first <= self._highest or first + second != self._sum:
            self._check_payoffs(first, second)
        self._rows.append(row)
        self._columns.append(column)
        self._payoffs.append(reach * first)

    def _check_payoffs(self, first: float, second: float) -> None:
        if not (abs(first) <= LARGEST_PAYOFF and abs(second) <= LARGEST_PAYOFF):
            raise InputError(
                f"its payoffs are {first:g} and {second:g}; keep them within {LARGEST_PAYOFF:g}"
            )
        self._lowest, self._highest = min(self._lowest, first), max(self._highest, first)
        self._largest = max(self._largest, abs(first), abs(second))
        if self._sum is None:
            self._sum = first + second
        if abs(first + second - self._sum) > _SUM_SLACK * self._largest:
            raise InputError(
                f"its payoffs sum to {first + second:.12g} and the first terminal's to "
                f"{self._sum:.12g}, so the game is not constant-sum; give every terminal one sum"
            )

    def finish(self, name: str, coded: bool = False) -> ExtensiveGame:
        """If `coded`, the game keeps the source's own form of the actions."""
        assert not self.pending
        first, second = (player.finish(coded) for player in self._players)
        cells = np.asarray(self._rows) * second.sequences + np.asarray(self._columns)
        cells, which = np.unique(cells, return_inverse=True)
        payoffs = np.bincount(which, np.asarray(self._payoffs))
        rows, columns = np.divmod(cells[payoffs != 0], second.sequences)
        return ExtensiveGame(
            name=name,
            players=(first, second),
            rows=rows,
            columns=columns,
            payoffs=payoffs[payoffs != 0],
            payoff_range=self._highest - self._lowest,
            histories=self.histories,
        )
