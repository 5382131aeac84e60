"""Making one shard of training data, as a worker does it. All that it needs travels in the job."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from metalearn.value.config import ValueConfig
from metalearn.value.flops import draw_flop
from metalearn.value.inputs import described
from metalearn.value.samples import draw_sample, invented_ranges, thinned
from solver.engine.algorithms.meta_file import shipped_rule
from solver.errors import InputError
from solver.games.game import Game
from solver.games.holdem import holdem
from solver.search.context import turn_leaves
from solver.search.depth_limited import DepthLimitedGame
from solver.search.estimates import EstimatedLeaves
from solver.search.flop import Flop
from solver.search.model import ValueModel
from solver.search.valuer import NetworkValuer

_MOST_NODES = 8000  # in a flop's betting tree; larger ones take too long to label
_INVENTED_SHARE = 0.2  # of the flops; each gives far fewer samples than a searched one
# A search for data is a small one: it plays on every seventh turn, with thinned ranges.
_TURN_STEP, _TURN_GROUPS, _HANDS, _ITERATIONS = 7, 4, 256, 36
_AVERAGE_WEIGHT = 0.1  # less than a real search has: with the general rule, its ranges vary more
_CHEAP_NODES = 200  # a larger turn is labelled so much less often as it costs more
_HARVEST = 16  # samples from one search
_AVERAGED = 0.3  # of those, at the average strategy's ranges; the rest are at an iteration's

Leaf = tuple[int, list[np.ndarray]]  # a node, and both ranges there


def draw_game(rng: np.random.Generator) -> Game:
    while True:
        try:
            game = holdem(draw_flop(rng))
        except InputError:  # the tree is over the limit
            continue
        if len(game.tree.nodes) <= _MOST_NODES and turn_leaves(game.tree):
            return game


def _invented_leaves(rng: np.random.Generator, game: Game) -> Iterator[Leaf]:
    leaves = turn_leaves(game.tree)
    chances = np.array([game.tree.pot_after_call(leaf) for leaf in leaves]) ** -0.7
    for leaf in rng.choice(leaves, 3, p=chances / chances.sum()):
        yield int(leaf), invented_ranges(rng, game)


def _searched_leaves(rng: np.random.Generator, game: Game, model: ValueModel) -> Iterator[Leaf]:
    """Leaves as a search meets them, more often those whose values count for more."""
    flop = Flop(game, slice(rng.integers(_TURN_STEP), None, _TURN_STEP))
    leaves = EstimatedLeaves(flop, NetworkValuer(flop, model, 1), _TURN_GROUPS, _AVERAGE_WEIGHT)
    limited = DepthLimitedGame(leaves)
    learner = shipped_rule().start(limited.traverser, True, np.float32)
    for stop in np.sort(1 + _ITERATIONS * rng.random(_HARVEST) ** 0.7).astype(int):
        if stop > leaves.iteration:
            learner.advance(leaves.iteration, stop - leaves.iteration)
        ranges = leaves.ranges
        if rng.random() < _AVERAGED:
            ranges = limited.ranges(learner.tables.average)
        chances = np.sqrt(leaves.stakes.sum(axis=0)) * (leaves.stakes.min(axis=0) + 0.02) ** 0.2
        place = rng.choice(len(chances), p=chances / chances.sum())
        leaf = flop.leaves[place]
        if rng.random() * (game.tree.subtree_end(leaf) - leaf) < _CHEAP_NODES:
            yield leaf, [each[:, place].astype(float) for each in ranges]


def make_shard(config: ValueConfig, number: int, model: ValueModel | None) -> np.ndarray:
    """Samples with the network's inputs. Without a model, every range is invented."""
    rng = np.random.default_rng([config.seed, 0, number])
    samples: list[np.ndarray] = []
    while len(samples) < config.shard:
        game = draw_game(rng)
        if model is None or rng.random() < _INVENTED_SHARE:
            leaves = _invented_leaves(rng, game)
        else:
            game = thinned(rng, game, game.weights, _HANDS)
            leaves = _searched_leaves(rng, game, model)
        for leaf, ranges in leaves:
            sample = draw_sample(rng, game, leaf, ranges, config.hands, config.iterations)
            samples += [] if sample is None else [sample]
            if len(samples) == config.shard:
                break
    return described(np.stack(samples))
