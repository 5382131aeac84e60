"""Cuts a betting tree into chunks and writes them in sequence form; see `kernels.records`."""

from __future__ import annotations

import functools
import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from solver.betting.tree import CHANCE, FOLD, SHOWDOWN, SMALL_NODES, Tree
from solver.betting.tree import DECISION as DECISION_NODE
from solver.engine.kernels.records import (
    CHUNK,
    DECISION,
    IDLE_SLOT,
    LANES,
    LEAF,
    PAYOFF_ROWS,
    ROW_SLOT,
)
from solver.games.game import Game

_IDLE = [IDLE_SLOT + lane for lane in range(LANES) for _ in range(2)]
_ROWS = LANES * np.arange(2 * PAYOFF_ROWS)  # where a terminal's payoffs are, from its first

_Decision = tuple[int, int, int, float]
_Shape = tuple[tuple[int, int, int, int], ...]  # each node's kind, player, street and parent


def as_records(numbers: np.ndarray, record: np.dtype) -> np.ndarray:
    """As `view`, whose checks take longer than a small river's iteration."""
    return np.ndarray(numbers.nbytes // record.itemsize, record, numbers)


class Demand(NamedTuple):
    """The most that any chunk asks of the scratch."""

    reach: tuple[int, ...]  # groups, by level
    value: tuple[int, ...]
    showdown_groups: int
    groups: int
    rows: int
    actions: int  # of one decision


def program_for(tree: Tree) -> Program:
    """Small trees that differ only in their amounts share one, which nobody may change."""
    shape = tuple([(node.kind, node.player, node.street, node.parent) for node in tree.nodes])
    return _kept(shape) if len(shape) <= SMALL_NODES else Program(shape)


class Program:
    """The same on every board of a street. A decision with one action needs no row.

    It knows no amounts: `priced` adds those of a game.
    """

    def __init__(self, shape: _Shape) -> None:
        self._shape = shape
        self._children: list[list[int]] = [[] for _ in shape]
        for index in range(1, len(shape)):
            self._children[shape[index][3]].append(index)
        self.chunk_of = [0] * len(shape)  # by node
        self.row_of = [-1] * len(shape)  # a decision's first row in its chunk
        self.members: list[list[int]] = []  # by chunk: its nodes, parents first
        self.deals: list[list[int]] = []  # by chunk: its chance nodes, in the order of their lanes
        self.below: list[range] = []  # by chunk: the chunk that each chance group leads to
        self.street_rows = [(0, 0)] * 3  # [street][player]
        self._first_rows: list[tuple[int, int]] = []
        self.streets: list[int] = []  # by chunk
        self._queue = [([0], 0)]  # roots and parent of each chunk
        self._chunks: list[tuple[Any, ...]] = []
        self._decisions: list[_Decision] = []
        self._leaves: list[int] = []  # flat, since NumPy is slow to read nested lists
        self._deciding: list[int] = []  # the node of each DECISION
        self._terminals: list[int] = []
        self._lanes: list[int] = []  # each terminal's, counting through all groups
        for roots, parent in self._queue:  # grows as chunks are added
            self._add_chunk(roots, parent)
        self.chunks = np.array(self._chunks, CHUNK)
        self.decisions = np.array(self._decisions, DECISION)
        self.leaves = as_records(np.array(self._leaves, np.uint32), LEAF).reshape(-1, LANES)
        firsts = [lane // LANES * LANES * len(_ROWS) + lane % LANES for lane in self._lanes]
        self._payoff_places = (np.array(firsts, np.intp)[:, None] + _ROWS).ravel()
        self.first_row = np.array(self._first_rows, np.int64)  # [chunk, player], within the street

    def priced(self, game: Game, real: DTypeLike) -> tuple[np.ndarray, np.ndarray]:
        """The decisions with their prices, and the payoffs, as `GameArrays` has them."""
        nodes, pot, prices = game.tree.nodes, game.tree.pot, []
        for index in self._deciding:
            node = nodes[index]
            own, faced = node.spent[::-1] if node.player else node.spent
            prices.append((faced - own) / (pot + 2 * faced) if faced > own else 0.0)
        paid = game.payoffs.listed(self._terminals)
        decisions = self.decisions.copy()
        decisions["price"] = prices
        payoffs = np.zeros((len(self.leaves), 2, PAYOFF_ROWS, LANES), real)
        payoffs.put(self._payoff_places, paid)
        return decisions, payoffs

    @functools.cached_property
    def demand(self) -> Demand:
        _, _, rows, _, _, chance, showdown, groups = zip(*self._chunks, strict=True)

        def most(counts: tuple[int, ...], street: int) -> int:
            """Below the first board a traversal may begin on any street, so a level holds any."""
            pairs = zip(counts, self.streets, strict=True)
            return max([count for count, on in pairs if on >= street], default=0)

        first = max([groups[0], *itertools.compress(groups, chance)])
        reach = first, most(groups, 1), most(groups, 2)
        value = most(chance, 0), most(chance, 1), most(chance, 2)
        actions = max(map(len, self._children))
        return Demand(reach, value, max(showdown), max(groups), max(map(max, rows)), actions)

    def _add_chunk(self, roots: list[int], parent: int) -> None:
        chunk, deciding = len(self._chunks), (list[int](), list[int]())
        rows, members = [0, 0], []
        decisions: tuple[list[_Decision], ...] = ([], [])
        leaves: dict[int, list[tuple[int, tuple[int, int]]]] = {CHANCE: [], SHOWDOWN: [], FOLD: []}
        pending = [(root, (lane, lane)) for lane, root in enumerate(roots)][::-1]
        while pending:
            index, slots = pending.pop()
            (kind, player, _, _), children = self._shape[index], self._children[index]
            members.append(index)
            self.chunk_of[index] = chunk
            if kind != DECISION_NODE:
                leaves[kind].append((index, slots))
            elif (count := len(children)) == 1:
                pending.append((children[0], slots))
            else:
                self.row_of[index] = row = rows[player]
                decisions[player].append((slots[player], row, count, 0.0))
                deciding[player].append(index)
                rows[player] += count
                for action in reversed(range(count)):
                    slot = ROW_SLOT + row + action
                    after = (slots[0], slot) if player else (slot, slots[1])
                    pending.append((children[action], after))

        start, group = len(self._decisions), len(self._leaves) // (2 * LANES)
        self._decisions += decisions[0] + decisions[1]
        self._deciding += deciding[0] + deciding[1]
        middle = start + len(decisions[0])
        chance_groups = self._add_leaves(leaves[CHANCE])
        groups = chance_groups + self._add_leaves(leaves[SHOWDOWN] + leaves[FOLD])
        showdown_groups = chance_groups - (-len(leaves[SHOWDOWN]) // LANES)
        spans = (start, middle), (middle, len(self._decisions))
        self._chunks.append((*spans, rows, parent, group, chance_groups, showdown_groups, groups))

        self.streets.append(street := self._shape[roots[0]][2])
        self._first_rows.append(first := self.street_rows[street])
        self.street_rows[street] = first[0] + rows[0], first[1] + rows[1]
        deals = [index for index, _ in leaves[CHANCE]]
        self.members.append(members)
        self.deals.append(deals)
        # In a tree that is cut off at a deal, nothing follows: its values come from outside.
        following = [child for index in deals for child in self._children[index]]
        below = [
            (following[lane : lane + LANES], chunk) for lane in range(0, len(following), LANES)
        ]
        self.below.append(range(len(self._queue), len(self._queue) + len(below)))
        self._queue += below

    def _add_leaves(self, leaves: list[tuple[int, tuple[int, int]]]) -> int:
        """Add whole groups for these leaves, and say how many."""
        for index, slots in leaves:
            if self._shape[index][0] != CHANCE:
                self._terminals.append(index)
                self._lanes.append(len(self._leaves) // 2)
            self._leaves += slots
        idle = -len(leaves) % LANES
        self._leaves += _IDLE[: 2 * idle]
        return (len(leaves) + idle) // LANES


_kept = functools.lru_cache(maxsize=128)(Program)
