"""What `solve_partial` solves: the game below one node, for the ranges that reach it.

A part is a spot of its own. It starts on the node's street, with the actions up to the node forced.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

import solver
from solver.betting.lines import join
from solver.betting.tree import DECISION
from solver.poker.cards import CARD_NAMES
from solver.spot import Icm, Spot
from solver.upi.lines import only_these_lines
from solver.upi.places import Place
from solver.upi.strategies import Fixed

if TYPE_CHECKING:
    from solver import Node, Solution
    from solver.solving.options import SolveOptions


@dataclass(eq=False)
class Part:
    top: Place
    spot: Spot
    options: SolveOptions
    current: bool = True  # nothing that bears on its EVs has been changed since

    @cached_property
    def solution(self) -> Solution:
        """A solve always gives the same result, so a save need only keep what was asked for."""
        options: SolveOptions = {**self.options, "planned_target": None}  # one width for any limit
        return solver.solve(self.spot, **options)

    def at(self, place: Place) -> Node:
        return self.solution.at(_line_in_part(self.top, place))

    def to_plain(self) -> dict[str, Any]:
        return {
            "node": self.top.id,
            "spot": self.spot.to_dict(),
            "iterations": self.solution.iterations,
            "current": self.current,
        }

    @classmethod
    def from_plain(cls, plain: dict[str, Any], root: Place) -> Part:
        top, spot = root.find(plain["node"]), Spot.from_dict(plain["spot"])
        return cls(top, spot, {"iterations": plain["iterations"]}, plain["current"])


def part_spot(spot: Spot, top: Place, ranges: np.ndarray, locks: Iterable[Fixed]) -> Spot:
    settled = _street_start(top).node.spent[0]
    icm = spot.icm and _after_paying(spot.icm, settled)
    own_locks = []
    for lock in locks:
        held = Fixed(lock.place, lock.strategy * (ranges[lock.place.player] > 0))
        if lock.place.is_within(top) and held.hands.any():
            own_locks.append(held.lock() | {"line": _line_in_part(top, lock.place)})
    keys = {
        "board": [CARD_NAMES[card] for card in top.cards],
        "oop": ranges[0] / ranges[0].max(),
        "ip": ranges[1] / ranges[1].max(),
        "pot": spot.pot + 2 * settled,
        "stack": spot.stack - settled,
    }
    return Spot.from_dict(keys | _lines(top) | {"rake": spot.rake, "icm": icm, "locks": own_locks})


def _after_paying(icm: Icm, chips: float) -> Icm:
    return replace(icm, stacks=(icm.stacks[0] - chips, icm.stacks[1] - chips))


def _street_start(place: Place) -> Place:
    while place.parent is not None and place.parent.kind.endswith("_DEC"):
        place = place.parent
    return place


def _line_in_part(top: Place, place: Place) -> str:
    return place.line.removeprefix(_street_start(top).line).lstrip("/")


def _lines(top: Place) -> dict[str, Any]:
    """The whole tree's own actions at and below `top`, and above it only those that lead there."""
    nodes, start = top.tree.nodes, _street_start(top).index
    leading = [child.index for _, child in top.path() if child.index > start][::-1]
    kept = dict.fromkeys([start, *leading, *range(top.index, top.tree.subtree_end(top.index))])
    lines, added, removed = {start: ""}, list[str](), list[str]()
    for index in kept:
        node = nodes[index]
        if node.kind != DECISION:
            lines |= dict.fromkeys(node.children, lines[index])
            continue
        passives = ["check"] if node.spent[0] == node.spent[1] else ["fold", "call"]
        for child in filter(kept.__contains__, node.children):
            label = nodes[child].action
            lines[child] = join(lines[index], label)
            if label in passives:
                passives.remove(label)
            else:
                added.append(lines[child])
        removed += [join(lines[index], label) for label in passives]
    return only_these_lines(added, removed)
