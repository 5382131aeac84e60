"""The leaves of a flop's betting, and what the network is told of the betting that follows them."""

from __future__ import annotations

import math

import numpy as np

from solver.betting.tree import CHANCE, DECISION, Tree
from solver.games.game import Game

_DESCRIBED = 10  # later decisions, each by the four numbers of `_describe_sizes`
CONTEXT = 8 + 4 * _DESCRIBED


def turn_leaves(tree: Tree) -> list[int]:
    """The flop's chance nodes after which there is more betting."""
    found, pending = [], [0]
    while pending:
        node = tree.nodes[index := pending.pop()]
        if node.kind == DECISION:
            pending += reversed(node.children)
        elif node.kind == CHANCE and tree.nodes[node.children[0]].kind == DECISION:
            found.append(index)
    return found


def _decision_after(tree: Tree, index: int | None, *moves: str) -> int | None:
    """The decision that some moves lead to. `pass` checks or calls; `bet` takes a middling size."""
    for move in moves:
        if index is None:
            break
        node = tree.nodes[index]
        raising = [c for c in node.children if max(tree.nodes[c].spent) > max(node.spent)]
        calling = [c for c in node.children if tree.nodes[c].action in ("check", "call")]
        choices = calling if move == "pass" else raising
        index = choices[(len(choices) - 1) // 2] if choices else None
        while index is not None and tree.nodes[index].kind == CHANCE:
            index = tree.nodes[index].children[0]
        if index is not None and tree.nodes[index].kind != DECISION:
            index = None
    return index


def _describe_sizes(tree: Tree, index: int | None) -> list[float]:
    """How many sizes a decision has, and the least, the most short of all-in and the most."""
    if index is None:
        return [0.0] * 4
    faced = max(tree.nodes[index].spent)
    totals = [max(tree.nodes[child].spent) for child in tree.nodes[index].children]
    sizes = [
        math.log1p((total - faced) / tree.pot_after_call(index))
        for total in totals
        if total > faced
    ]
    if not sizes:
        return [0.0] * 4
    largest_short_of_all_in = (
        sizes[-2] if len(sizes) > 1 and totals[-1] >= tree.stack else sizes[-1]
    )
    return [1 - 0.5 ** len(sizes), sizes[0], largest_short_of_all_in, sizes[-1] / 2]


def depth_at(tree: Tree, leaf: int) -> float:
    """The logarithm of one plus the stack in pots."""
    return math.log1p((tree.stack - tree.nodes[leaf].spent[0]) / tree.pot_after_call(leaf))


def context(game: Game, leaf: int) -> np.ndarray:
    """`CONTEXT` numbers for the stack, the rake and the later streets' sizes at a leaf.

    The sizes are read from the tree, so whatever rule shaped it is seen by what it did.
    """
    tree, root = game.tree, leaf + 1
    pot, behind = tree.pot_after_call(leaf), tree.stack - tree.nodes[leaf].spent[0]
    lines = ((), ("pass",), ("bet",), ("pass", "bet"))  # both players' bets, then their raises
    river, river_after_calling = (
        _decision_after(tree, root, "pass", "pass"),
        _decision_after(tree, root, "pass", "bet", "pass"),
    )
    described = [_decision_after(tree, start, *line) for start in (root, river) for line in lines]
    described += [river_after_calling, _decision_after(tree, root, "bet", "bet")]
    depth = depth_at(tree, leaf)
    # The most that checks, calls and the largest sizes can bring in, which a raise cap limits.
    most_spent = max(max(node.spent) for node in tree.nodes[root : tree.subtree_end(root)])
    depths = [
        depth / 2,
        pot / (pot + behind),
        math.log1p((most_spent - tree.stack + behind) / pot) / 2,
    ]
    depths.append(min(depth, 1.0))
    rakes = [
        10 * min(game.rake_rate, game.rake_cap / (pot + 2 * min(grown * pot, behind)))
        for grown in (0, 1, 4, math.inf)
    ]
    sizes = [number for index in described for number in _describe_sizes(tree, index)]
    return np.array([*depths, *rakes, *sizes], np.float32)
