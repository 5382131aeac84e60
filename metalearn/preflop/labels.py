"""One label: two ranges see one random flop, and a small search says what their hands are worth.

A label holds only facts about that flop. Whatever the fit derives from them, such as its control
variates, can change without making the data again.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from metalearn.thinning import evenly_kept, keeping_chances
from solver.engine.algorithms.meta_file import shipped_rule
from solver.engine.kernels.records import BEST, EXPECTED
from solver.engine.leaves import DepthLimitedTraverser
from solver.games.game import Game
from solver.games.holdem import holdem
from solver.methods import solve
from solver.poker.cards import CARDS, COMBOS, blocked_by, card_name
from solver.poker.evaluator import strengths
from solver.preflop.classes import CLASS_OF, CLASSES, COMBO_COUNTS
from solver.preflop.postflop import POSTFLOP
from solver.search.depth_limited import DepthLimitedGame
from solver.search.estimates import EstimatedLeaves
from solver.search.flop import Flop
from solver.search.model import shipped_model
from solver.search.setup import SHIPPED_RULE
from solver.search.valuer import NetworkValuer
from solver.spot import Spot

_TRACE = 1e-5  # of a range, for a hand outside it: the solver asks what entering would be worth
_STRAYS = 0.35  # of the hands that are kept, the share that is spread evenly over the classes
_TURN_GROUPS = 8
LIVE_HANDS = 1176  # that a flop leaves


class Leaf(NamedTuple):
    """A flop that is about to be dealt to two players. Amounts are in pots."""

    ranges: np.ndarray  # [player, class]: the share of each class that is here, OOP's first
    depth: float  # the effective stack behind
    rate: float = 0.0  # of the rake
    cap: float = 0.0


class Effort(NamedTuple):
    hands: int  # that a range is thinned to
    turn_step: int  # every so many turn cards stand for all of them
    iterations: int


def label_type(hands: int) -> np.dtype:
    """The last six are `[player, hand]`, padded with a `chance` of 0. Values are in pots."""
    by_hand = (2, hands)
    return np.dtype(
        [
            ("seconds", "f4"),  # of CPU time, with its share of the solves that gave the ranges
            ("ranges", "f2", (2, CLASSES)),
            ("depth", "f4"),
            ("rate", "f4"),
            ("cap", "f4"),
            ("flop", "u1", 3),
            ("combo", "u2", by_hand),
            ("chance", "f2", by_hand),  # that thinning would keep the hand
            ("facing", "f2", by_hand),  # the opposing weight that it met, as a share of all
            ("lead", "f2", by_hand),  # its wins less its losses against that, if checked down
            ("value", "f2", by_hand),  # its EV less half the pot, times `facing`
            ("best", "f2", by_hand),  # the same for its best response on the flop
        ]
    )


def thinning_chances(shares: np.ndarray, combos: np.ndarray, most: float) -> np.ndarray:
    """That each of these combos is kept, for a range's `shares` by class."""
    if len(combos) <= most:
        return np.ones(len(combos))
    classes = CLASS_OF[combos]
    weights = shares[classes] / max(shares[classes].sum(), 1e-30)
    return keeping_chances(
        (1 - _STRAYS) * weights + _STRAYS / CLASSES / COMBO_COUNTS[classes], most
    )


def _dealt(
    rng: np.random.Generator, leaf: Leaf, hands: int, flop: Sequence[int] | None
) -> tuple[np.ndarray, Spot]:
    """A label with no hands yet, and its spot with no ranges yet."""
    label = np.zeros((), label_type(hands))
    label["ranges"] = leaf.ranges / leaf.ranges.max(axis=1, keepdims=True)
    label["depth"], label["rate"], label["cap"] = leaf.depth, leaf.rate, leaf.cap
    label["flop"] = rng.choice(CARDS, 3, replace=False) if flop is None else flop
    board, rake = [card_name(card) for card in label["flop"]], {"rate": leaf.rate, "cap": leaf.cap}
    return label, Spot(board, pot=1, stack=leaf.depth, rake=rake, **POSTFLOP)


def _thinned(rng: np.random.Generator, spot: Spot, label: np.ndarray, most: int) -> Game:
    """The flop's game, whose weights are unbiased estimates of the ranges' shares."""
    live = np.flatnonzero(~blocked_by(board := spot.cards))
    ranked, hands, weights = strengths(board, COMBOS[live]), [], []
    for player, shares in enumerate(label["ranges"].astype(float)):
        combos = live[np.lexsort((rng.random(len(live)), ranked))]
        chances = thinning_chances(shares, combos, most)
        kept = evenly_kept(rng, chances, most)
        label["combo"][player, : len(kept)] = combos[kept]
        label["chance"][player, : len(kept)] = chances[kept]
        hands.append(COMBOS[combos[kept]])
        weight = shares[CLASS_OF[combos[kept]]] / (shares @ COMBO_COUNTS)
        weights.append(weight / chances[kept] + _TRACE / len(kept))
    game = holdem(spot, isomorphism=False)
    return replace(game, hands=(hands[0], hands[1]), weights=(weights[0], weights[1]))


def draw_label(
    rng: np.random.Generator, leaf: Leaf, effort: Effort, flop: Sequence[int] | None = None
) -> np.ndarray:
    """Search `flop`, or one that is drawn evenly from the whole deck."""
    label, spot = _dealt(rng, leaf, effort.hands, flop)
    game = _thinned(rng, spot, label, effort.hands)

    cut = Flop(game, slice(rng.integers(effort.turn_step), None, effort.turn_step))
    valuer = NetworkValuer(cut, shipped_model(), threads=1)
    limited = DepthLimitedGame(EstimatedLeaves(cut, valuer, _TURN_GROUPS))
    learner = shipped_rule(SHIPPED_RULE).start(limited.traverser, True, np.float32)
    learner.advance(0, effort.iterations)
    average = learner.tables.average

    valuing = DepthLimitedTraverser(limited.layout, limited.final_leaves(average))
    for name, mode in ("value", EXPECTED), ("best", BEST):
        valuing.value_hands(average, mode)
        for player in range(2):
            values = valuing.root_values(player) * game.weights[1 - player].sum()
            label[name][player, : len(values)] = values
    for name, against in ("facing", cut.facing), ("lead", cut.net_wins):
        for player in range(2):
            sums = against(player, game.weights[1 - player][:, None])[:, 0]
            label[name][player, : len(sums)] = sums
    return label


def searched_label(
    rng: np.random.Generator, leaf: Leaf, flop: Sequence[int] | None = None
) -> np.ndarray:
    """The same from `solve --fast` at its defaults, for the ranges' own hands, without `best`."""
    label, spot = _dealt(rng, leaf, LIVE_HANDS, flop)
    oop, ip = shares = label["ranges"].astype(float)[:, CLASS_OF]
    root = solve(spot.replace(oop=oop, ip=ip), fast=True, threads=1).at()
    masks = (1 << COMBOS.astype(np.int64)).sum(axis=1)
    for player, side in enumerate((root.oop, root.ip)):
        combos, opposing = side.ev.combos, shares[1 - player] / shares[1 - player].sum()
        facing = (masks[combos, None] & masks == 0) @ (opposing * ~blocked_by(spot.cards))
        columns = {"combo": combos, "chance": 1, "facing": facing}
        columns |= {"lead": (2 * side.equity.array - 1) * facing}
        for name, values in (columns | {"value": (side.ev.array - 0.5) * facing}).items():
            label[name][player, : len(combos)] = values
    return label
