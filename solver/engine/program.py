"""Cuts a betting tree into chunks and writes them in sequence form; see `kernels.records`."""

from __future__ import annotations

import numpy as np

from solver.betting.tree import CHANCE, FOLD, SHOWDOWN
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
_NO_PAYOFF = (0.0,) * (2 * PAYOFF_ROWS)

_Decision = tuple[int, int, int, float]


class Program:
    """The same on every board of a street. A decision with one action needs no row."""

    def __init__(self, game: Game) -> None:
        self.tree = tree = game.tree
        self._payoffs_at = game.payoffs.at
        self.chunk_of = [0] * len(tree.nodes)  # by node
        self.row_of = [-1] * len(tree.nodes)  # a decision's first row in its chunk
        self.members: list[list[int]] = []  # by chunk: its nodes, parents first
        self.deals: list[list[int]] = []  # by chunk: its chance nodes, in the order of their lanes
        self.below: list[range] = []  # by chunk: the chunk that each chance group leads to
        self._street_rows, self._first_rows = [(0, 0)] * 3, list[tuple[int, int]]()
        self.streets: list[int] = []  # by chunk
        self._queue = [([0], 0)]  # roots and parent of each chunk
        self._chunks: list[tuple[object, ...]] = []
        self._decisions: list[_Decision] = []
        self._leaves: list[int] = []  # flat, since NumPy is slow to read nested lists
        self._payoffs: list[float] = []
        for roots, parent in self._queue:  # grows as chunks are added
            self._add_chunk(roots, parent)
        self.chunks = np.array(self._chunks, CHUNK)
        self.decisions = np.array(self._decisions, DECISION)
        self.leaves = np.array(self._leaves, np.uint32).view(LEAF).reshape(-1, LANES)
        by_lane = np.array(self._payoffs, float).reshape(-1, LANES, 2, PAYOFF_ROWS)
        self.payoffs = np.ascontiguousarray(by_lane.transpose(0, 2, 3, 1))
        self.first_row = np.array(self._first_rows, np.int64)  # [chunk, player], within the street
        self.street_rows = np.array(self._street_rows, np.int64)  # [street, player]

    def _add_chunk(self, roots: list[int], parent: int) -> None:
        nodes, chunk = self.tree.nodes, len(self._chunks)
        rows, members = [0, 0], []
        decisions: tuple[list[_Decision], ...] = ([], [])
        leaves: dict[int, list[tuple[int, tuple[int, int]]]] = {CHANCE: [], SHOWDOWN: [], FOLD: []}
        pending = [(root, (lane, lane)) for lane, root in enumerate(roots)][::-1]
        while pending:
            index, slots = pending.pop()
            node = nodes[index]
            members.append(index)
            self.chunk_of[index] = chunk
            if node.kind != DECISION_NODE:
                leaves[node.kind].append((index, slots))
            elif len(node.children) == 1:
                pending.append((node.children[0], slots))
            else:
                player, count = node.player, len(node.children)
                self.row_of[index] = row = rows[player]
                faced = max(node.spent)
                price = (faced - node.spent[player]) / (self.tree.pot + 2 * faced)
                decisions[player].append((slots[player], row, count, price))
                rows[player] += count
                for action in reversed(range(count)):
                    slot = ROW_SLOT + row + action
                    after = (slots[0], slot) if player else (slot, slots[1])
                    pending.append((node.children[action], after))

        start, group = len(self._decisions), len(self._leaves) // (2 * LANES)
        self._decisions += decisions[0] + decisions[1]
        middle = start + len(decisions[0])
        chance_groups = self._add_leaves(leaves[CHANCE])
        groups = chance_groups + self._add_leaves(leaves[SHOWDOWN] + leaves[FOLD])
        showdown_groups = chance_groups - (-len(leaves[SHOWDOWN]) // LANES)
        spans = (start, middle), (middle, len(self._decisions))
        self._chunks.append((*spans, rows, parent, group, chance_groups, showdown_groups, groups))

        self.streets.append(street := nodes[roots[0]].street)
        self._first_rows.append(first := self._street_rows[street])
        self._street_rows[street] = first[0] + rows[0], first[1] + rows[1]
        deals = [index for index, _ in leaves[CHANCE]]
        self.members.append(members)
        self.deals.append(deals)
        # In a tree that is cut off at a deal, nothing follows: its values come from outside.
        following = [child for index in deals for child in nodes[index].children]
        below = [
            (following[lane : lane + LANES], chunk) for lane in range(0, len(following), LANES)
        ]
        self.below.append(range(len(self._queue), len(self._queue) + len(below)))
        self._queue += below

    def _add_leaves(self, leaves: list[tuple[int, tuple[int, int]]]) -> int:
        """Add whole groups for these leaves, and say how many."""
        for index, slots in leaves:
            self._leaves += slots
            if self.tree.nodes[index].kind == CHANCE:
                self._payoffs += _NO_PAYOFF
            else:
                oop, ip = self._payoffs_at(index)
                self._payoffs += oop + ip
        idle = -len(leaves) % LANES
        self._leaves += _IDLE[: 2 * idle]
        self._payoffs += _NO_PAYOFF * idle
        return (len(leaves) + idle) // LANES
