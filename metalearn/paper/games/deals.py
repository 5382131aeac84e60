"""Random instances of the paper's river game: a uniform board and DeepStack's beliefs."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from solver.betting import build_tree
from solver.betting.tree import Tree
from solver.games.game import Game
from solver.poker.cards import COMBOS, combo_indices
from solver.poker.evaluator import strengths
from solver.spot import Spot

RIVER_HANDS = 1081
_EXPLORATION = 0.1  # the share of a thinned range that is drawn without regard to the beliefs


class Deal(NamedTuple):
    game: Game
    beliefs: np.ndarray  # [player, combo], each summing to 1: the ranges before any thinning

    @classmethod
    def of(cls, game: Game) -> Deal:
        beliefs = np.zeros((2, len(COMBOS)))
        for player, hands in enumerate(game.hands):
            beliefs[player, combo_indices(hands)] = game.reach[player]
        return cls(game, beliefs)


@functools.cache
def paper_tree() -> Tree:
    """Ante 1, stack 9, and fold, call, pot and all-in: the default spot on any river."""
    return build_tree(Spot("AsKd7c2h9s"))


def deepstack_beliefs(count: int, rng: np.random.Generator) -> np.ndarray:
    """Split the mass at random between the weaker and the stronger half, and recurse."""
    sizes, mass = np.array([count]), np.ones(1)
    while len(sizes) < count:
        coin, share = rng.random((2, len(sizes)))
        weaker = (sizes + (coin < 0.5)) // 2
        share = np.where(sizes > 1, share, weaker)
        sizes = np.column_stack([weaker, sizes - weaker]).ravel()
        mass = np.column_stack([mass * share, mass * (1 - share)]).ravel()[sizes > 0]
        sizes = sizes[sizes > 0]
    return mass


def thin(belief: np.ndarray, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Choose `count` hands to stand for a range that is sorted by strength: indices and weights.

    Systematic sampling takes likely hands more often and spreads them evenly over strength.
    Dividing by the chance of being taken then keeps the range's shape.
    """
    if count >= len(belief):
        return np.arange(len(belief)), belief
    wanted = (1 - _EXPLORATION) * belief + _EXPLORATION / len(belief)
    # The scale at which the chances, capped at 1, sum to `count`.
    tails = np.sort(wanted).cumsum()[::-1][:count]
    chance = np.minimum(1, wanted * ((count - np.arange(count)) / tails).max())
    taken = np.searchsorted(chance.cumsum()[:-1], rng.random() + np.arange(count), "right")
    weights = belief[taken] / chance[taken]
    return taken, weights / weights.sum()


def draw_river(rng: np.random.Generator, hands: int = RIVER_HANDS) -> Deal:
    """One game. With fewer `hands` for each player it is the same game, thinned."""
    board = rng.choice(52, 5, replace=False)
    strength = strengths(board, COMBOS)
    live = np.flatnonzero(strength >= 0)
    beliefs = np.zeros((2, len(COMBOS)))
    orders = [live[np.argsort(strength[live] + rng.random(len(live)))] for _ in range(2)]
    for belief, order in zip(beliefs, orders, strict=True):
        belief[order] = deepstack_beliefs(len(live), rng)
    (oop, oop_weights), (ip, ip_weights) = (thin(beliefs[p, orders[p]], hands, rng) for p in (0, 1))
    game = Game(
        tree=paper_tree(),
        board=tuple(board.tolist()),
        deck=(),
        to_come=0,
        hands=(COMBOS[orders[0][oop]], COMBOS[orders[1][ip]]),
        weights=(oop_weights, ip_weights),
        strengths=strengths,
    )
    return Deal(game, beliefs)
