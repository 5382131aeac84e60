"""A table's betting tree. It is counted before it is built, and refused if it is too large."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from solver.errors import InputError
from solver.preflop.betting import OVER, Move, Round, after, offered, opening
from solver.preflop.raises import LEVELS
from solver.preflop.table import Table
from solver.solving.options import positive_number
from solver.solving.resources import available_memory, format_bytes

MAX_NODES = 1_000_000
BYTES_A_NODE = 7000  # the tables, their copies in a result, and the flops' values
_MAX_ACTIONS_IN_A_HAND = 200
_PROBES = 300

Menu = Callable[[Table, Round], list[Move]]  # a decision's moves, from the most passive up


def merged(state: Round) -> Round:
    """As a `Menu` is asked about it: without the bets of those who have folded."""
    bets = (bet if state.live >> seat & 1 else 0.0 for seat, bet in enumerate(state.bets))
    return state._replace(bets=tuple(bets))


class _TooLarge(Exception):
    pass


class _Rounds:
    """The distinct states of the betting. Those that differ only in folded bets are one."""

    def __init__(self, table: Table, limit: int, menu: Menu) -> None:
        self._table, self._limit, self._numbers = table, limit, dict[Round, int]()
        self._menu = menu
        self.states: list[Round] = []
        self.moves: list[list[Move]] = []
        self.children: list[list[int]] = []
        self.sizes: list[int] = []
        self._counted = 0
        self.root = self._add(opening(table), 0)

    def _add(self, state: Round, depth: int) -> int:
        if (number := self._numbers.get(state)) is not None:
            self._counted += self.sizes[number]
            return number
        self._counted += 1
        if self._counted > self._limit or depth > _MAX_ACTIONS_IN_A_HAND:
            raise _TooLarge
        moves, children = [] if state.seat == OVER else self._menu(self._table, state), []
        for move in moves:
            child = after(self._table, state, move)
            children.append(self._add(merged(child) if move.verb == "fold" else child, depth + 1))
        self._numbers[state] = len(self.states)
        self.states.append(state)
        self.moves.append(moves)
        self.children.append(children)
        self.sizes.append(1 + sum(self.sizes[child] for child in children))
        return len(self.states) - 1


def _rounds_within(table: Table, limit: int, menu: Menu = offered) -> _Rounds | None:
    try:
        rounds = _Rounds(table, limit, menu)
    except _TooLarge:
        return None
    return rounds if rounds.sizes[rounds.root] <= limit else None


def fits(table: Table, nodes: int, menu: Menu = offered) -> bool:
    return _rounds_within(table, nodes, menu) is not None


def _rough_size(table: Table) -> float:
    """Knuth's estimate from random lines. It is seldom much too high, and often too low."""
    rng, total = random.Random(0), 0.0
    for _ in range(_PROBES):
        state, width = opening(table), 1.0
        for _ in range(_MAX_ACTIONS_IN_A_HAND):
            if state.seat == OVER:
                break
            moves = offered(table, state)
            width *= len(moves)
            state, total = after(table, state, rng.choice(moves)), total + width
    return total / _PROBES


def _longest_war(table: Table, menu: Menu) -> int:
    """The actions in the line of the smallest raises, counted to just past the limit."""
    state, actions = opening(table), 0
    while state.seat != OVER and actions <= _MAX_ACTIONS_IN_A_HAND:
        moves = menu(table, state)
        raising = next((move for move in moves if move.verb == "raise"), moves[-1])
        state, actions = after(table, state, raising), actions + 1
    return actions


def _first_sizes(table: Table, levels: tuple[str, ...]) -> dict[str, Any]:
    """The key `sizes`, with only the first size of these levels, and all-in after them."""
    menus = [menu.to_plain() | {"5bet": "a"} for menu in table.sizes]
    cut = [menu | {level: menu[level].split(",")[0] for level in levels} for menu in menus]
    return {"sizes": dict(zip(table.names, cut, strict=True))}


def _smaller(table: Table) -> Iterator[tuple[str, dict[str, Any]]]:
    """Changes that shrink a tree, the mildest first, in words and as keys."""
    late = "set `5bet: a` and keep the first 4bet size", _first_sizes(table, ("4bet",))
    every = "set `5bet: a` and keep the first size of each raise", _first_sizes(table, LEVELS)
    for (words, keys), limits in (("", {}), (4, 3)), (late, (4, 3)), (every, (4, 3, 2)):
        if keys:
            yield words, keys
        for most in (most for most in limits if most < table.max_players):
            both = filter(None, (f"set `max_players: {most}`", words))
            yield ", and ".join(both), keys | {"max_players": most}


def _remedy(table: Table, limit: int) -> str:
    for words, keys in _smaller(table):
        smaller = table.replace(**keys)
        if _rough_size(smaller) <= limit and (rounds := _rounds_within(smaller, limit)):
            return f"{words}, which leaves {rounds.sizes[rounds.root]:,}"
    return "give fewer seats, sizes, limps or cold calls"


class Tree:
    """Node 0 is the root. Parents come before children, and a node's children are consecutive."""

    def __init__(self, table: Table, max_memory: float | None = None, menu: Menu = offered) -> None:
        """`max_memory` is the bytes that its solve may take, by default all that are free."""
        memory = available_memory() if max_memory is None else max_memory
        limit = min(int(positive_number("max_memory", memory) // BYTES_A_NODE), MAX_NODES)
        cause = "which is the limit" if limit == MAX_NODES else f"which fill {format_bytes(memory)}"
        if (rounds := _rounds_within(table, limit, menu)) is None:
            mend = _remedy(table, limit)
            problem = f"more than {limit:,} nodes, {cause}"
            if _longest_war(table, menu) > _MAX_ACTIONS_IN_A_HAND:
                problem = f"a line of more than {_MAX_ACTIONS_IN_A_HAND} actions"
            raise InputError(f"the tree has {problem}; {mend}")
        if all(len(moves) < 2 for moves in rounds.moves):
            raise InputError(
                "sizes: no seat ever has a choice; give an `open` size, or some `limps`"
            )
        self.table, self._moves = table, rounds.moves
        counts = np.array([len(moves) for moves in rounds.moves])
        starts = np.cumsum(counts) - counts
        children = np.array([child for each in rounds.children for child in each])
        totals = np.array([move.total for moves in rounds.moves for move in moves])
        seats = np.array([state.seat for state in rounds.states])

        # Level by level: a list each, with an array for every depth.
        states, parents, done = [np.array([rounds.root])], [np.array([-1])], 0
        bets, last_moves = [np.array([table.blinds])], [np.full((1, table.seats), -1, np.int32)]
        while counts[states[-1]].any():
            level = states[-1]
            above = np.repeat(np.arange(len(level)), counts[level])
            new = np.arange(len(above))
            edges = (starts[level] - np.cumsum(counts[level]) + counts[level])[above] + new
            parents.append(done + above)
            done += len(level)
            for by_seat, values in (bets, totals[edges]), (last_moves, done + new):
                by_seat.append(by_seat[-1][above])
                by_seat[-1][new, seats[level][above]] = values
            states.append(children[edges])

        self._states, self.depth = np.concatenate(states), len(states)
        self.parent = np.concatenate(parents)
        self.bets = np.concatenate(bets)  # [node, seat]
        self.last_move = np.concatenate(last_moves)  # [node, seat]: the node it led to, or -1
        self.seat, self.count = seats[self._states], counts[self._states]  # OVER and 0 at the end
        self.first = 1 + np.cumsum(self.count) - self.count
        self.live = np.array([state.live for state in rounds.states])[self._states]
        self.size = np.array(rounds.sizes)[self._states]  # of each subtree

    def __len__(self) -> int:
        return len(self.parent)

    def moves(self, node: int) -> list[Move]:
        return self._moves[self._states[node]]

    def labels(self, node: int) -> list[str]:
        return [move.label for move in self.moves(node)]

    def children(self, node: int) -> range:
        return range(self.first[node], self.first[node] + self.count[node])

    def move_to(self, node: int) -> Move:
        parent = self.parent[node]
        return self.moves(parent)[node - self.first[parent]]

    def path(self, node: int) -> list[int]:
        """The nodes after the root on the way to this one, which is the last."""
        nodes = []
        while node > 0:
            nodes.append(int(node))
            node = self.parent[node]
        return nodes[::-1]

    def live_seats(self, node: int) -> list[int]:
        return [seat for seat in range(self.table.seats) if self.live[node] >> seat & 1]

    def matched(self, nodes: np.ndarray | int) -> np.ndarray:
        """Bets `[..., seat]` less the part that nobody called."""
        bets = self.bets[nodes]
        return np.minimum(bets, np.sort(bets)[..., -2:-1])
