"""Solving one turn after a searched flop, so that the turn cannot undo the flop's promises.

A turn solved from the two ranges alone is only a best guess about hands that are in them: an
opponent may bring any other hand, and do better than the search reckoned. So each player's strategy
comes from a solve of its own, in which every opposing hand chooses between entering the turn and
taking what the search promised it. After Burch, Johanson and Bowling, *Solving Imperfect
Information Games Using Decomposition* (2014), with the gifts of Brown and Sandholm, *Safe and
Nested Subgame Solving for Imperfect-Information Games* (2017).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.engine.algorithms.classic import Rule
from solver.engine.algorithms.minimizer import new_table
from solver.engine.traverser import Traverser
from solver.games.payoffs import ratio

K: dict = dict(iterations=40, rate=1.0, leak=0.05, floor=0.5, gift=1.0, scale=0.0)


class Promise(NamedTuple):
    """One player's hands at the start of a turn. Arrays are `[hand]`."""

    start: np.ndarray  # the range at the root of the flop, less the hands that the card blocks
    arrival: np.ndarray  # the chance that each hand takes its actions on the way here
    ev: np.ndarray  # what it may have in place of the turn: in the turn's pots, net of half


def _against(traverser: Traverser, rule: Rule, player: int, promise: Promise) -> np.ndarray:
    game, other = traverser.layout.game, 1 - player
    facing = game.facing(other, game.reach[player])
    learner = rule.start(traverser, True, np.float32)
    traverser.start_with(player, game.reach[player])
    entering = promise.arrival
    mass = promise.start @ promise.arrival / promise.start.sum()
    rate = K["rate"] * (mass + 0.01) ** K["scale"]
    for done in range(K["iterations"]):
        traverser.start_with(
            other, promise.start * entering / (promise.start.sum() * (mass + 0.01))
        )
        learner.advance(done, 1)
        excess = ratio(traverser.root_values(other), facing) - promise.ev * (facing > 0)
        entering = entering + rate * excess + K["leak"] * (promise.arrival - entering)
        entering = np.clip(entering, K["floor"] * promise.arrival, 1)
    return learner.tables.average


def resolve(traverser: Traverser, rule: Rule, promises: list[Promise]) -> np.ndarray:
    """The table of both players' strategies in the traverser's game."""
    layout, table = traverser.layout, new_table(traverser, np.float32)
    for player in range(2):
        average = _against(traverser, rule, player, promises[1 - player])
        for first, following in zip(
            layout.first_row[:, player],
            np.append(layout.first_row.ravel(), layout.rows)[player + 1 :: 2],
            strict=True,
        ):
            table[first:following] = average[first:following]
    for player, reach in enumerate(layout.game.reach):
        traverser.start_with(player, reach)
    return table
