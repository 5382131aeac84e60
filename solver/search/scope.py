"""What a search can and cannot see, and what it says of its own quality."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

from solver.betting.lines import describe_node, split_line
from solver.betting.tree import DECISION, Tree
from solver.errors import UNTRAINED, InputError, quoted
from solver.games.game import Game
from solver.poker.names import parse_action
from solver.search.leaves import pot_at
from solver.search.model import ValueModel
from solver.spot import Spot

_EXACT = "a search cannot see past the flop. Drop --fast to solve this spot exactly"
_ALIKE = 2.0  # flops are alike if their stacks, in pots, are within this factor
_SLACK = 1.1  # for sizes, which are rounded to chips


def refuse_hidden(spot: Spot, game: Game) -> None:
    """The network stands for the later streets as their size menus make them, and no other way."""
    for lock in game.locks:
        if game.tree.nodes[lock.node].street:
            raise InputError(f"locks: one is {describe_node(game.tree, lock.node)}, and {_EXACT}")
    for key in ("add_lines", "remove_lines"):
        for line in getattr(spot.rules, key):
            if _leaves_flop(split_line(line)):
                raise InputError(f"{key}: {quoted(line, 200)} goes past the flop, and {_EXACT}")


def _leaves_flop(tokens: list[str]) -> bool:
    """Whether an action follows the call or the second check that closes the flop."""
    verbs = [action.verb for token in tokens if (action := parse_action(token))]
    return "call" in verbs[:-1] or "check" in verbs[1:-1]


def _later_wagers(tree: Tree) -> Iterator[tuple[int, bool, list[float]]]:
    """Each later decision, whether it faces a bet, and its sizes short of all-in, in pots."""
    for index, node in enumerate(tree.nodes):
        if node.street and node.kind == DECISION:
            faced, pot = max(node.spent), pot_at(tree, index)
            totals = (max(tree.nodes[child].spent) for child in node.children)
            sizes = [(total - faced) / pot for total in totals if faced < total < tree.stack]
            yield index, faced > min(node.spent), sizes


def _strange_menus(tree: Tree, known: Mapping[str, Any]) -> Iterator[str]:
    for index, facing, sizes in _later_wagers(tree):
        node, what = tree.nodes[index], "raise" if facing else "bet"
        (least, most), count = known[f"{what}s"]
        if len(sizes) > count:
            yield f"more than {count} {what} size{'s' * (count > 1)} on a turn or river"
        if sizes and (sizes[0] * _SLACK < least or sizes[-1] > most * _SLACK):
            yield f"turn or river {what}s outside {least:.0%} to {most:.0%} of the pot"
        if len(node.children) == 1 and node.player and max(node.spent) < tree.stack:
            yield "a turn or river on which IP cannot bet"


def _strange(spot: Spot, tree: Tree, known: Mapping[str, Any]) -> Iterator[str]:
    if spot.stack > known["depth"] * spot.pot:
        yield f"a stack of more than {known['depth']:g} pots"
    if spot.rake.rate > known["rake"]:
        yield f"a rake of more than {known['rake']:.0%}"
    if (spot.weights.sum(axis=1) < known["hands"] * spot.weights.max(axis=1)).any():
        yield f"a range of fewer than {known['hands']} hands"
    for rule, (least, most) in known["rules"].items():
        given = getattr(spot.rules, rule)
        values = given[1:] if isinstance(given, tuple) else [given]
        if any(value is not None and not least <= value <= most for value in values):
            yield f"this {rule}"
    yield from _strange_menus(tree, known)


def _quality(spot: Spot, losses: list[list[float]]) -> str:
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
    quality = _quality(spot, model.training.get("losses", []))
    notes = [f"This is a search, not an exact solve: a network estimated the turns. {quality}"]
    if strange := list(dict.fromkeys(_strange(spot, tree, model.training["trained_for"]))):
        notes.append(f"{UNTRAINED}{'; '.join(strange)}. An exact solve has no such limit")
    return tuple(notes)
