"""Random tables, and the flops that the solver meets at them."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from metalearn.preflop.invented import between, draw_rake, draw_stack
from metalearn.preflop.labels import Leaf
from solver.errors import InputError
from solver.preflop.classes import CLASSES, PRIOR
from solver.preflop.network import FlopModel
from solver.preflop.seats import SEAT_NAMES
from solver.preflop.solution import TableNode, TableSolution
from solver.preflop.solver import TableSolver
from solver.preflop.table import Table
from solver.preflop.tree import fits

# The limits of what is drawn here, which a model carries so that a solve can warn of the rest.
TRAINED_FOR = {"stack": 300, "rake": 0.1}

_SEATS = {2: 0.2, 3: 0.16, 4: 0.16, 5: 0.1, 6: 0.28, 7: 0.04, 8: 0.03, 9: 0.03}
_MOST_NODES = 6000  # larger trees take longer to solve than their flops take to label
# Leaves that are drawn after so many iterations. The early ones show where a solve can stray.
_HARVEST = {12: 2, 32: 3, 80: 11}
_DISTURBED = 0.2  # of the leaves: the network must also know what a change of range does
_LEAST_DEPTH = 0.03  # in pots
_LEAST_RANGE = 1e-7  # of all hands


def _sizes(rng: np.random.Generator, names: tuple[str, ...], stack: float) -> dict[str, Any]:
    deep, shove = min(stack / 60, 1), ["a"] * (stack < rng.uniform(15, 50))
    opened = round(2 + deep * rng.exponential(0.5), 1)
    again = rng.uniform(2.3, 2.9) + deep * rng.uniform(0, 0.9)
    blinds = {"3bet": [f"{again + rng.uniform(0.3, 1.4):.1f}x", *shove]}
    return {
        "open": [opened, *shove * (stack < 25)],
        "3bet": [f"{again:.1f}x", *shove],
        "4bet": [f"{rng.uniform(2, 2.8):.1f}x", *["a"] * (stack < 70)],
        "5bet": "2.2x" if stack > 150 and len(names) < 5 else "a",
        "per_caller": round(rng.uniform(0.5, 2.5), 1),
        "SB": blinds | {"open": [round(opened + rng.uniform(0, 1), 1), *shove]},
        "BB": blinds,
    }


def _draw_keys(rng: np.random.Generator) -> dict[str, Any]:
    seats = int(rng.choice(list(_SEATS), p=list(_SEATS.values())))
    names, stack, (rate, cap) = SEAT_NAMES[-seats:], round(draw_stack(rng), 1), draw_rake(rng)
    keys: dict[str, Any] = {"seats": seats, "stack": stack, "sizes": _sizes(rng, names, stack)}
    keys["limps"] = ["none", "SB", "all"][rng.choice(3, p=(0.42, 0.48, 0.1))]
    keys["cold_calls"] = ["BB", "BTN,BB", "all"][rng.choice(3, p=(0.15, 0.4, 0.45))]
    keys["allin_threshold"], keys["max_players"] = 0.6, 3 if seats > 5 else 4
    if rng.random() < 0.25:
        keys["stacks"] = [min(round(stack * between(rng, (0.5, 2)), 1), 300) for _ in names]
    if rate:
        keys["rake"] = {"rate": rate, "cap": cap}
    elif rng.random() < 0.15:
        keys["icm"] = {"payouts": [50, 30, 20], "others": [stack] * int(rng.integers(1, 6))}
    if rng.random() < (0.1 if rate else 0.5):
        keys |= (
            {"bb_ante": 1} if rng.random() < 0.5 else {"ante": round(between(rng, (0.1, 0.4)), 2)}
        )
    if seats > 2 and rng.random() < 0.05:
        keys["straddle"] = 2
    return keys


def draw_table(rng: np.random.Generator) -> Table:
    while True:
        with contextlib.suppress(InputError):  # a stack is too short to post
            if fits(table := Table.from_dict(_draw_keys(rng)), _MOST_NODES):
                return table


def leaf_at(node: TableNode, seats: list[int]) -> Leaf:
    """Two of the seats that see the flop at a node, OOP first, as if they were alone in its pot."""
    table, bets = node.solution.table, node.solution.layout.tree.bets[node.index]
    ranges = np.array([node.range(table.names[seat]) for seat in seats])
    behind = min(table.limits[seat] - bets[seat] for seat in seats)
    cap = table.rake.cap / node.pot if table.rake.rate else 0.0
    return Leaf(ranges, behind / node.pot, table.rake.rate, cap)


def _draw_leaves(rng: np.random.Generator, solution: TableSolution, count: int) -> Iterator[Leaf]:
    """More often those whose values count for more, but the rare ones too."""
    table, tree = solution.table, solution.layout.tree
    nodes = np.flatnonzero(solution.layout.payoffs.bettors > 1)
    chances = (solution.probabilities[nodes] * tree.bets[nodes].sum(axis=1) + 1e-9) ** 0.7
    for index in rng.choice(nodes, count, p=chances / chances.sum()):
        live = tree.live_seats(index)
        seats = [
            s for s in table.postflop_order if s in live and tree.bets[index, s] < table.limits[s]
        ]
        pair = [seats[place] for place in np.sort(rng.choice(len(seats), 2, replace=False))]
        leaf = leaf_at(TableNode(solution, index), pair)
        if rng.random() < _DISTURBED:
            ranges = leaf.ranges / leaf.ranges.max(axis=1, keepdims=True, initial=_LEAST_RANGE)
            ranges *= np.exp(rng.normal(0, 0.7, (2, CLASSES)))
            ranges += rng.random((2, CLASSES)) ** 8 * (ranges @ PRIOR)[:, None] * rng.random((2, 1))
            leaf = leaf._replace(ranges=np.minimum(ranges, 1))
        if leaf.depth >= _LEAST_DEPTH and (leaf.ranges @ PRIOR).min() > _LEAST_RANGE:
            yield leaf


def solved_leaves(rng: np.random.Generator, model: FlopModel) -> Iterator[Leaf]:
    """Those of one random table. A short one, with few flops, gives fewer."""
    solver = TableSolver(draw_table(rng), value_model=model, threads=1, max_memory=1e9)
    if solver.model is None:
        return
    share = min(0.2 + np.median(solver.table.stacks) / 30, 1)
    for iterations, count in _HARVEST.items():
        solver.step(iterations - solver.iteration)
        yield from _draw_leaves(rng, solver.solution(), int(share * count + rng.random()))
