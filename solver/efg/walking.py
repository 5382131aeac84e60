"""Games that are given by their rules, and are found by walking every history."""

from __future__ import annotations

import bisect
import itertools
import random
import statistics
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from solver.efg.builder import MOST_DEPTH, MOST_HISTORIES, Budget, Builder, SizeError, too_large
from solver.efg.game import ExtensiveGame
from solver.errors import InputError, quoted

_ESTIMATE_AFTER = 20_000  # histories; a smaller game is walked sooner than it is estimated
_ESTIMATES, _MARGIN, _SAMPLE, _FAR_TOO_MANY = 10, 2, 128, 1e12


class Rules(ABC):
    """A game as states that lead to states."""

    root: Any

    @abstractmethod
    def add(self, state: Any, builder: Builder) -> Sequence[Any]:
        """Give this state's node to the builder, and return its moves."""

    @abstractmethod
    def moves(self, state: Any) -> Sequence[Any]: ...

    @abstractmethod
    def child(self, state: Any, move: Any) -> Any: ...

    @abstractmethod
    def line(self, state: Any) -> list[str]:
        """The names of the moves that lead to it."""


def _estimated_histories(rules: Rules, rng: random.Random) -> float:
    """By stochastic enumeration: the tree is walked a level at a time, keeping a sample of each.

    The mean is the true size. So it is for random playouts, but those nearly always fall far short
    where most moves end the game soon, as in Liar's dice.
    """
    level, weight, size = [rules.root], 1.0, 1.0  # each state stands for `weight` histories
    for _ in range(MOST_DEPTH):
        moves = [rules.moves(state) for state in level]
        starts = [0, *itertools.accumulate(map(len, moves))]
        size += weight * (children := starts[-1])
        if not children or size > _FAR_TOO_MANY:
            break
        kept = rng.sample(range(children), min(children, _SAMPLE))
        weight *= children / len(kept)
        parents = (bisect.bisect(starts, child) - 1 for child in kept)
        level = [
            rules.child(level[parent], moves[parent][child - starts[parent]])
            for parent, child in zip(parents, kept, strict=True)
        ]
    return size


def _refuse_if_too_large(rules: Rules) -> None:
    """By Markov's inequality, a game within the limit has under one chance in 1,000 of refusal."""
    rng, sizes = random.Random(0), []
    for _ in range(_ESTIMATES):
        sizes.append(_estimated_histories(rules, rng))
        if sizes[-1] <= _MARGIN * MOST_HISTORIES:
            return
    size = statistics.median(sizes)
    vast = size > _FAR_TOO_MANY
    raise too_large(f"an estimated {_FAR_TOO_MANY if vast else size:.0e}" + " or more" * vast)


def walk(rules: Rules, budget: Budget) -> Builder:
    builder, state, estimated = Builder(budget), rules.root, False
    waiting: list[tuple[Any, Any]] = []  # a state and a move, last first
    while True:
        try:
            moves = rules.add(state, builder)
        except SizeError:
            raise
        except InputError as error:
            line = rules.line(state)
            line = line if len(line) <= 16 else [*line[:8], "...", *line[-7:]]
            place = f"after {quoted('/'.join(line), 300)}" if line else "at the root"
            raise InputError(f"the node {place}: {error}") from None
        if moves:
            waiting += [(state, move) for move in moves[::-1]]
            if not estimated and builder.histories > _ESTIMATE_AFTER:
                estimated = True
                _refuse_if_too_large(rules)
        if not waiting:
            return builder
        state = rules.child(*waiting.pop())


@dataclass(frozen=True)
class Chance:
    """A node at which chance moves: the probability of each outcome."""

    outcomes: Mapping[Any, float]


@dataclass(frozen=True)
class Decision:
    """A node at which `player`, 0 or 1, chooses an action and knows only `infostate`."""

    player: int
    infostate: Hashable
    actions: Iterable[Any]


def _number(value: Any, what: str) -> float:
    try:
        if not isinstance(value, str | bytes):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{quoted(value)} is not {what}")


class _Function(Rules):
    root = ()

    def __init__(self, function: Callable[[tuple], Any]) -> None:
        self._function = function

    def add(self, state: tuple, builder: Builder) -> Sequence[Any]:
        node = self._function(state)
        if isinstance(node, Decision):
            if node.player not in (0, 1):
                raise InputError(f"its player is {quoted(node.player)}; a game has players 0 and 1")
            player, name, moves = int(node.player), str(node.infostate), self._moves(node)
            if not builder.knows(player, name):
                try:
                    builder.declare(player, name, name, moves, [str(move) for move in moves])
                except TypeError:
                    raise InputError("give actions such as strings, numbers or tuples") from None
            builder.decision(player, name, moves)
            return moves
        if isinstance(node, Chance):
            moves = self._moves(node)
            builder.chance([_number(each, "a probability") for each in node.outcomes.values()])
            return moves
        what = "a payoff; return a Chance, a Decision, the first player's payoff or both players'"
        if (isinstance(node, tuple | list) and len(node) == 2) or getattr(node, "shape", 0) == (2,):
            builder.terminal(_number(node[0], what), _number(node[1], what))
        else:
            payoff = _number(node, what)
            builder.terminal(payoff, -payoff)
        return ()

    @staticmethod
    def _moves(node: Any) -> tuple:
        if isinstance(node, Chance):
            if not isinstance(node.outcomes, Mapping):
                raise InputError('give Chance a mapping, as in {"heads": 0.5, "tails": 0.5}')
            return tuple(node.outcomes)
        if not isinstance(node, Decision):
            return ()
        if not isinstance(node.actions, Iterable) or isinstance(node.actions, set | frozenset):
            raise InputError("give Decision its actions in order, as a list")
        return tuple(node.actions)

    def moves(self, state: tuple) -> Sequence[Any]:
        return self._moves(self._function(state))

    def child(self, state: tuple, move: Any) -> tuple:
        return (*state, move)

    def line(self, state: tuple) -> list[str]:
        return [str(move) for move in state]


def build_game(
    node: Callable[[tuple], Any], name: str | None = None, *, max_memory: float | None = None
) -> ExtensiveGame:
    """The game in which `node(history)` says what happens after a tuple of moves.

    It returns a `Chance`, a `Decision`, or at the end the first player's payoff or a pair of both.
    """
    if not callable(node):
        raise InputError(f"node: give a function of the history, not {type(node).__name__}")
    builder = walk(_Function(node), Budget(max_memory))
    return builder.finish(str(name or getattr(node, "__name__", "game")))
