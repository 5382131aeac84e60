"""One training sample: two ranges at the start of a turn, and each hand's exact EV."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from metalearn.thinning import evenly_kept, keeping_chances
from solver.engine.algorithms.classic import Minimizer
from solver.engine.algorithms.meta_file import shipped_rule
from solver.engine.kernels.records import BEST, EXPECTED
from solver.engine.layout import Layout
from solver.engine.traverser import Traverser
from solver.games.game import SAME_SUITS, Game
from solver.games.subgames import subgame
from solver.poker.evaluator import strengths
from solver.search.context import CONTEXT, context

_TRACE = 1e-5  # of a range, for a hand outside it: the search asks what entering would be worth
_STRAYS = 0.2  # of the hands that are kept, the share that is drawn without regard to weight
_FEWEST_DEALS = 0.05


def sample_type(hands: int) -> np.dtype:
    """Arrays are `[player, hand]`, padded with a weight of 0. EVs are in pots."""
    return np.dtype(
        [
            ("board", "u1", 4),
            ("context", "f4", CONTEXT),
            ("cards", "u1", (2, hands, 2)),
            ("weights", "f4", (2, hands)),
            ("ev", "f4", (2, hands)),
        ]
    )


def _thin(
    rng: np.random.Generator, weights: np.ndarray, keys: np.ndarray, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """At most so many hands, evenly spread along `keys`, with weights that stand for the rest.

    The network sees a range only through how strong its hands are, so a thinned range teaches as
    much as a whole one and is solved several times as fast.
    """
    order = np.lexsort((rng.random(len(keys)), keys))
    if len(order) <= most:
        return order, weights[order]
    wish = (1 - _STRAYS) * weights[order] / weights.sum() + _STRAYS / len(order)
    chances = keeping_chances(wish, most)
    kept = evenly_kept(rng, chances, most)
    return order[kept], weights[order[kept]] / chances[kept]


def thinned(rng: np.random.Generator, game: Game, ranges: Sequence[np.ndarray], most: int) -> Game:
    """The game with these ranges, less the hands that the board blocks, each of at most `most`."""
    held, weights = [], []
    for player, reach in enumerate(ranges):
        live = game.live(player, game.board)
        cards = game.hands[player][live]
        kept, standing = _thin(rng, reach[live], strengths(game.board, cards), most)
        held.append(cards[kept])
        weights.append(standing / standing.sum() + _TRACE / len(kept))
    both = {"hands": (held[0], held[1]), "weights": (weights[0], weights[1])}
    return replace(game, **both, symmetries=(SAME_SUITS,))  # type: ignore[arg-type]


def _solve(game: Game, iterations: int) -> list[np.ndarray]:
    """Each hand's EV in pots.

    A hand outside its range hardly counts in the average strategy, so its value is that of its
    best response, less the little that a best response gains over the whole range.
    """
    traverser = Traverser(Layout(game, np.float32, pooled=True), threads=1)
    minimizer = Minimizer(traverser, shipped_rule(), True, np.float32)
    minimizer.advance(0, iterations)
    played = traverser.values(minimizer.tables.average, EXPECTED)
    gains = (traverser.values(minimizer.tables.average, BEST) - played) / game.tree.pot
    facing = [np.maximum(game.facing(p, game.reach[1 - p]), 1e-6) for p in range(2)]
    return [traverser.root_values(p) / facing[p] + 0.5 - gains[p] for p in range(2)]


def draw_sample(
    rng: np.random.Generator,
    flop: Game,
    leaf: int,
    ranges: list[np.ndarray],
    hands: int,
    iterations: int,
) -> np.ndarray | None:
    """Deal a card at a leaf and solve the turn. None if the ranges then block each other."""
    card = int(rng.choice(flop.deck))
    if not all(reach[flop.live(player, (card,))].sum() > 0 for player, reach in enumerate(ranges)):
        return None
    game = thinned(rng, subgame(flop, leaf + 1, (card,), own_pots=True), ranges, hands)
    if game.deals < _FEWEST_DEALS:
        return None
    sample = np.zeros((), sample_type(hands))
    sample["board"], sample["context"] = game.board, context(flop, leaf)
    for player, ev in enumerate(_solve(game, iterations)):
        for name, values in (
            ("cards", game.hands[player]),
            ("weights", game.weights[player]),
            ("ev", ev),
        ):
            sample[name][player, : len(ev)] = values
    return sample


def invented_ranges(rng: np.random.Generator, flop: Game) -> list[np.ndarray]:
    """The ranges as some betting might leave them, with no search: by strength and by potential."""
    runouts = [(*flop.board, *rng.choice(flop.deck, 2, replace=False)) for _ in range(24)]
    ranges = []
    for hands, weights in zip(flop.hands, flop.weights, strict=True):
        ranked = strengths(runouts, hands)
        places = np.array([np.sort(row).searchsorted(row) for row in ranked]) / len(hands)
        dealt = np.maximum((ranked >= 0).sum(axis=0), 1)
        logit = rng.normal(0, rng.choice([0.3, 1, 2]), len(hands)) + rng.normal(-0.5, 1.5)
        traits = strengths(flop.board, hands), *((places**k).sum(0) / dealt for k in (1, 6))
        for trait in traits:
            place = np.sort(trait).searchsorted(trait) / len(hands)
            curve = rng.normal(0, rng.choice([0.3, 1.5, 3]), 6) + rng.exponential(1) * np.linspace(
                -2, 1, 6
            )
            logit += np.interp(place, (0, 0.25, 0.5, 0.75, 0.9, 1), curve)
        ranges.append(weights / (1 + np.exp(-logit)))
    return ranges
