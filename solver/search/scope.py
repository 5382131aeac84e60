"""What a search can and cannot see, and what it says of its own quality."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

from solver.betting.builder import shared_tree
from solver.betting.tree import DECISION, Tree
from solver.errors import UNTRAINED
from solver.search.model import ValueModel
from solver.search.setup import as_searched
from solver.spot import Spot

NOT_ADAPTED = (
    "The flop of this search did not adapt to the locks and edited lines of the turn and river: "
    "they act when that street is opened. An exact solve adapts every street."
)
_ALIKE = 2.0  # flops are alike if their stacks, in pots, are within this factor
_SLACK = 1.1  # for sizes, which are rounded to chips


def _later_sizes(tree: Tree) -> Iterator[tuple[int, bool, list[float]]]:
    """Each later decision, whether it faces a bet, and its sizes short of all-in, in pots."""
    for index, node in enumerate(tree.nodes):
        if node.street and node.kind == DECISION:
            faced, pot = max(node.spent), tree.pot_after_call(index)
            totals = (max(tree.nodes[child].spent) for child in node.children)
            sizes = [(total - faced) / pot for total in totals if faced < total < tree.stack]
            yield index, faced > min(node.spent), sizes


def _untrained_menus(tree: Tree, limits: Mapping[str, Any]) -> Iterator[str]:
    for index, facing, sizes in _later_sizes(tree):
        node, what = tree.nodes[index], "raise" if facing else "bet"
        (least, most), count = limits[f"{what}s"]
        if len(sizes) > count:
            yield f"more than {count} {what} size{'s' * (count > 1)} on a turn or river"
        if sizes and (sizes[0] * _SLACK < least or sizes[-1] > most * _SLACK):
            yield f"turn or river {what}s outside {least:.0%} to {most:.0%} of the pot"
        if len(node.children) == 1 and node.player and max(node.spent) < tree.stack:
            yield "a turn or river on which IP cannot bet"


def _untrained(spot: Spot, tree: Tree, limits: Mapping[str, Any]) -> Iterator[str]:
    if spot.stack > limits["depth"] * spot.pot:
        yield f"a stack of more than {limits['depth']:g} pots"
    if spot.rake.rate > limits["rake"]:
        yield f"a rake of more than {limits['rake']:.0%}"
    if (spot.weights.sum(axis=1) < limits["hands"] * spot.weights.max(axis=1)).any():
        yield f"a range of fewer than {limits['hands']} hands"
    for rule, (least, most) in limits["rules"].items():
        given = getattr(spot.rules, rule)
        values = given[1:] if isinstance(given, tuple) else [given]
        if any(value is not None and not least <= value <= most for value in values):
            yield f"this {rule}"
    yield from _untrained_menus(tree, limits)


def _measured_loss(spot: Spot, losses: list[list[float]]) -> str:
    """`losses` has each measured flop's stack in pots, and its flop loss in percent of the pot."""
    if not losses:
        return "This model's loss has not been measured."
    depth = max(spot.stack / spot.pot, 1e-9)
    nearest = sorted(losses, key=lambda flop: abs(math.log(flop[0] / depth)))
    alike = [flop for flop in nearest if abs(math.log(flop[0] / depth)) <= math.log(_ALIKE)]
    depths, lost = zip(*(alike if len(alike) >= 3 else nearest[:3]), strict=True)
    return (
        f"On {len(lost)} flops that it was not trained on, with stacks of {min(depths):.0f} to "
        f"{max(depths):.0f} pots, its flop strategy lost {sum(lost) / len(lost):.2f}% of the pot "
        f"on average and {max(lost):.2f}% at worst, at the default settings."
    )


def search_notes(spot: Spot, tree: Tree, model: ValueModel) -> tuple[str, ...]:
    loss = _measured_loss(spot, model.training.get("losses", []))
    notes = [f"This is a search, not an exact solve: a network estimated the turns. {loss}"]
    if (searched := as_searched(spot)) is not spot:
        notes.append(NOT_ADAPTED)
        spot, tree = searched, shared_tree(searched)
    if untrained := list(dict.fromkeys(_untrained(spot, tree, model.training["trained_for"]))):
        notes.append(f"{UNTRAINED}{'; '.join(untrained)}. An exact solve has no such limit")
    return tuple(notes)
