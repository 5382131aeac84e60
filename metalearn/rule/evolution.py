"""Antithetic evolution strategies on the weights of `meta`.

Gradients through many alternating iterations are chaotic. Differences between opposite
perturbations on the same spot measure the slope of a smoothed loss instead.
"""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from statistics import geometric_mean

import numpy as np

from metalearn.rule.config import Config
from metalearn.rule.spots import draw_spot
from metalearn.rule.trials import Trial
from solver.engine.holdem import holdem
from solver.engine.kernels.records import INPUTS
from solver.engine.layout import Layout
from solver.engine.learned import INPUT_NAMES, SHAPE, USED, LearnedRule
from solver.engine.learned_file import RuleModel

_POOL, _VALIDATION, _EPOCH = range(3)  # independent streams of random numbers
_MOMENTUM = 0.8
_EASY = 25  # a spot that a classic rule solves in fewer iterations teaches nothing
_WIDE = 80  # hands
_MOST_ROWS = 4000
_ON_RIVERS = np.ones(SHAPE[1])
_ON_RIVERS[: 2 * INPUTS] = [name not in ("early", "dealt") for name in INPUT_NAMES] * 2


def initial_weights() -> np.ndarray:
    """Close to discounted predictive regret matching, with some inertia."""
    weights = np.zeros(SHAPE)
    weights[:, 0] = 0.25, 0.0, -0.4, 0.1, 0.0, 0.1, 0.1, 0.4, 0.0, 0.0
    return weights


def _draw_trial(config: Config, rng: np.random.Generator, validating: bool) -> Trial:
    turn = rng.random() < config.turn_share
    while True:
        most = config.hands / (6 if turn else 1)
        hands = int(most * np.exp(rng.uniform(-1 if validating or turn else -2.3, 0)))
        game = holdem(draw_spot(rng, 4 if turn else 5, max(hands, 8)))
        if 0 < Layout(game, np.float32).rows <= _MOST_ROWS * (2 if turn else 1):
            trial = Trial(game)
            if trial.baseline > _EASY:
                return trial


def draw_trials(config: Config, validating: bool, pool: Executor) -> list[Trial]:
    stream, count = (_VALIDATION, config.validation_spots) if validating else (_POOL, config.spots)
    generators = [np.random.default_rng([config.seed, stream, index]) for index in range(count)]
    return list(pool.map(lambda rng: _draw_trial(config, rng, validating), generators))


def speed_up(rule: LearnedRule, trials: Sequence[Trial], pool: Executor) -> float:
    """How many times fewer iterations than the better of dcfr and dcfr+, in the geometric mean."""
    return geometric_mean(pool.map(lambda trial: trial.baseline / trial.iterations(rule), trials))


def evolve(
    model: RuleModel, config: Config, epoch: int, trials: Sequence[Trial], pool: Executor
) -> float:
    """Make one update, the same on any number of threads, and return the mean loss."""
    rng = np.random.default_rng([config.seed, _EPOCH, epoch])
    # Cheap spots come up more often, most of all while the weights are still rough.
    costs = np.array([(trial.layout.rows + 100) * trial.baseline for trial in trials])
    odds = costs ** (0.7 * config.progress(epoch) - 1.1)
    polishing = epoch > config.decay
    if polishing:  # a few hands make for a chaotic loss, and are solved in no time anyway
        odds *= [min(trial.layout.boards.counts[0].mean(), _WIDE) ** 1.5 for trial in trials]
    chosen = rng.choice(len(trials), config.pairs, len(trials) < config.pairs, odds / odds.sum())
    directions = rng.normal(size=(config.pairs, *SHAPE)) * USED
    # No river can tell the streets' weights apart, and trying would only add noise to them.
    directions[[not trials[spot].layout.game.to_come for spot in chosen]] *= _ON_RIVERS
    long, noise = rng.random(config.pairs) < config.long_share, config.decayed("noise", epoch)
    losses = np.empty((config.pairs, 2))

    def score(spot: int) -> None:
        for pair in np.flatnonzero(chosen == spot):
            for side, sign in enumerate((1, -1)):
                rule = LearnedRule(weights=model.weights + sign * noise * directions[pair])
                losses[pair, side] = trials[spot].loss(rule, long[pair])

    list(pool.map(score, np.unique(chosen)))
    # Clipping keeps one wild pair from steering, and scaling makes every step about as long.
    slopes = (losses[:, 0] - losses[:, 1]) * np.where(long & polishing, 0.5, 1)
    slopes = slopes.clip(*np.array([-2, 2]) * np.sqrt(np.mean(slopes**2)))
    gradient = np.tensordot(slopes, directions, 1) / (np.linalg.norm(slopes) + 1e-12)
    model.momentum = _MOMENTUM * model.momentum + (1 - _MOMENTUM) * gradient
    model.weights = model.weights - config.decayed("learning_rate", epoch) * model.momentum
    return float(losses.mean())
