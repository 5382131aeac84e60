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
from solver.engine.traverser import Traverser
from solver.games.payoffs import ratio

_RARE = 0.01  # added to the share of a range that comes, so that steps never vanish


class Resolver(NamedTuple):
    """How turns are solved. A save holds it, since it is part of the strategy that was verified.

    The save lists the numbers in this order, so a new field goes last.
    """

    rule: Rule
    # Iterations times rows of the table, so that a large turn still opens in a second or two.
    work: int = 18_000_000
    fewest: int = 32
    most: int = 96
    # The promises come from a network, so they are followed softly. How often a hand enters starts
    # at how often it really comes, moves with what it gains over its promise, and is drawn back.
    step: float = 0.5
    pull: float = 0.01
    least: float = 0.75  # of how often it really comes


class Promise(NamedTuple):
    """One player's hands at the start of a turn. Arrays are `[hand]`."""

    start: np.ndarray  # the range at the root of the flop, less the hands that the card blocks
    arrival: np.ndarray  # the chance that each hand takes its actions on the way here
    ev: np.ndarray  # what it may have in place of the turn: in the turn's pots, net of half


def _against(traverser: Traverser, resolver: Resolver, player: int, promise: Promise) -> np.ndarray:
    """The average strategies when the player keeps its range and the other has this promise."""
    rule, work, fewest, most, step, pull, least = resolver
    game, other = traverser.layout.game, 1 - player
    facing, start = (
        game.facing(other, game.reach[player]),
        ratio(promise.start, promise.start.sum()),
    )
    learner, entering = rule.start(traverser, True, np.float32), promise.arrival
    coming = start @ promise.arrival + _RARE
    traverser.start_with(player, game.reach[player])
    for done in range(min(max(work // (traverser.layout.rows + 1), fewest), most)):
        traverser.start_with(other, start * entering / coming)
        tasks = rule.schedule(True, done, 1)
        tasks["kept"] = 1  # the values at the root
        traverser.run(learner.tables, tasks)
        gained = ratio(traverser.root_values(other) - promise.ev * facing, facing)
        entering = entering + step * coming**0.5 * gained + pull * (promise.arrival - entering)
        entering = np.clip(entering, least * promise.arrival, 1)
    return learner.tables.average


def resolve(traverser: Traverser, resolver: Resolver, promises: list[Promise]) -> np.ndarray:
    """The table of both players' strategies in the traverser's game."""
    layout = traverser.layout
    table = _against(traverser, resolver, 0, promises[1])
    other = _against(traverser, resolver, 1, promises[0])
    ends = [*layout.first_row[1:, 0], layout.rows]  # a board has OOP's rows, then IP's
    for first, end in zip(layout.first_row[:, 1], ends, strict=True):
        table[first:end] = other[first:end]
    for player, reach in enumerate(layout.game.reach):
        traverser.start_with(player, reach)
    return table
