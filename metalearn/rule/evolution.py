"""Antithetic evolution strategies on the weights of `meta`.

Gradients through many alternating iterations are chaotic. Differences between opposite
perturbations on the same spot measure the slope of a smoothed loss instead.
"""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

from metalearn.rule.config import RuleConfig
from metalearn.rule.searches import draw_search
from metalearn.rule.spots import draw_spot
from metalearn.rule.trials import Trial
from metalearn.trainers.evolution import contrasts, standardised
from solver.engine.algorithms.meta import COLUMNS, ROWS, SHAPE, USED, LearnedRule
from solver.engine.algorithms.meta_file import RuleModel
from solver.engine.kernels.records import CARDS
from solver.engine.layout import Layout
from solver.games.game import Game
from solver.games.holdem import holdem


class _Sizes(NamedTuple):
    """What a stage draws. The tuples go by cards to come."""

    fewer_hands: tuple[float, ...]  # than the config's `hands`, at most
    spread: tuple[float, ...]  # the logarithm of the least share of that
    most_rows: tuple[int, ...]
    bets: int


_SMALL = _Sizes((1, 7, 12), (-3, -1.6, -1), (3000, 12_000, 50_000), bets=4)
_FULL = _Sizes((1, 1.3, 4), (-2, -1.8, -1), (6000, 60_000, 90_000), bets=6)
_POOL, _VALIDATION, _EPOCH, _STREAMS = range(4)  # independent streams of random numbers
_MOMENTUM = 0.8
_AVERAGING = 6  # epoch n has about the share of the weights that n ** 5 gives it
_FULL_AVERAGING = 2
_NOISE_RATE, _NOISE_LIMITS = 0.006, (0.12, 3.5)  # for each weight's noise, beside the mean
_EASY = 25  # a spot that a classic rule solves in fewer iterations teaches nothing
_WIDE = 100  # hands; with far fewer the loss is chaotic
_SHORT_DECK = 21
_INITIAL = (  # a row of the weights, its level, and its slope over age
    ("decay", 0.5, 0.3),
    ("decay agreement", 1.5, 1.0),
    ("damping", 1.5, 1.0),
    ("commit", 1.0, 0.0),
    ("carry", 0.3, 0.2),
    ("contrast", 1.0, 1.0),
    ("gain strategy", 3.0, 3.0),
    ("gain first", 1.0, 2.0),
    ("gain", 1.5, 2.0),
    ("optimism strategy", 0.5, 0.5),
    ("optimism", 1.0, 1.0),
    ("push", 0.7, 0.5),
    ("averaging", 0.4, -0.8),
    ("recency", 1.0, 1.5),
    ("memory", -1.0, 0.0),
    ("stillness", -0.5, 0.0),
    ("sway", 0.2, 0.8),
)
_CARDS_NEEDED = {"early": 1, "dealt": 1, "early novelty": 1, "middle": 2, "twice": 2}
# By cards to come, the columns that make a difference.
_FELT = np.arange(3)[:, None] >= [_CARDS_NEEDED.get(name, 0) for name in COLUMNS]


def initial_weights() -> np.ndarray:
    """Damped predictive regret matching that forgets faster while its predictions come true."""
    weights = np.zeros(SHAPE)
    for name, level, slope in _INITIAL:
        row = weights[list(ROWS).index(name)]
        row[COLUMNS.index("one")], row[COLUMNS.index("age")] = level, slope
    return weights


def _draw_game(rng: np.random.Generator, to_come: int, hands: int, bets: int) -> Game:
    """A flop is played with a short deck, which leaves an eighth of its run-outs."""
    dead = rng.permutation(CARDS)[_SHORT_DECK:].tolist() if to_come == 2 else []
    game = holdem(draw_spot(rng, 5 - to_come, max(hands, 8), dead, bets), isomorphism=not dead)
    return replace(game, deck=tuple(card for card in game.deck if card not in dead))


def _draw_trial(
    config: RuleConfig, rng: np.random.Generator, validating: bool, full: bool
) -> Trial:
    if config.search:
        return draw_search(rng, config.hands)
    lot = rng.random()
    to_come = 2 if lot < config.flop_share else int(lot < config.flop_share + config.turn_share)
    sizes = _FULL if full else _SMALL
    spread = -1.6 if validating and not to_come else sizes.spread[to_come]
    while True:
        hands = int(config.hands / sizes.fewer_hands[to_come] * np.exp(rng.uniform(spread, 0)))
        game = _draw_game(rng, to_come, hands, sizes.bets)
        if 0 < Layout(game, np.float32).rows <= sizes.most_rows[to_come]:
            trial = Trial(game, narrow=full and to_come > 0)
            if trial.baseline > _EASY:
                return trial


def draw_trials(config: RuleConfig, epoch: int, validating: bool, pool: Executor) -> list[Trial]:
    """Those of the stage that has this epoch."""
    stage, full = config.stage(epoch), config.full(epoch)
    stream, count = (_VALIDATION, stage.validation_spots) if validating else (_POOL, stage.spots)
    stream += _STREAMS * full
    generators = [np.random.default_rng([config.seed, stream, index]) for index in range(count)]
    return list(pool.map(lambda rng: _draw_trial(stage, rng, validating, full), generators))


def speed_up(rule: LearnedRule, trials: Sequence[Trial], pool: Executor) -> float:
    """How many times fewer iterations than the trials' rival takes, in the geometric mean."""
    return geometric_mean(pool.map(lambda trial: trial.baseline / trial.iterations(rule), trials))


def _choose(
    trials: Sequence[Trial], config: RuleConfig, epoch: int, rng: np.random.Generator
) -> list[Trial]:
    """Cheap spots come up more often, most of all while the weights are still rough."""
    cost, hands = np.array([(trial.cost, trial.hands) for trial in trials]).T
    odds = cost ** (0.6 * config.progress(epoch) - 0.9) * np.minimum(hands, _WIDE)
    chosen = rng.choice(len(trials), config.batch, len(trials) < config.batch, odds / odds.sum())
    return [trials[index] for index in chosen]


def evolve(
    model: RuleModel, config: RuleConfig, epoch: int, trials: Sequence[Trial], pool: Executor
) -> float:
    """Make one update, the same on any number of threads, and return the mean loss."""
    rng, config = np.random.default_rng([config.seed, _EPOCH, epoch]), config.stage(epoch)
    share = _AVERAGING / epoch
    if config.full(epoch):  # start from the average so far, and give the new epochs their own
        model.centre = model.weights if epoch == config.full_from else model.centre
        share = _FULL_AVERAGING / (epoch + 1 - config.full_from)
    chosen = _choose(trials, config, epoch, rng)
    noise = config.decayed("noise", epoch) * model.noise
    directions = rng.normal(size=(config.batch, 2, *SHAPE)) * USED
    # No river can tell the streets' weights apart, and trying would only add noise to them.
    directions *= _FELT[[trial.layout.game.to_come for trial in chosen]][:, None, None]
    long, losses = rng.random(config.batch) < config.long_share, np.empty((config.batch, 2, 2))

    def score(trial: Trial) -> None:
        for place in (place for place, each in enumerate(chosen) if each is trial):
            for pair, side in np.ndindex(2, 2):
                weights = model.centre + (-1) ** side * noise * directions[place, pair]
                losses[place, pair, side] = trial.loss(LearnedRule(weights=weights), long[place])

    list(pool.map(score, sorted(set(chosen), key=lambda trial: -trial.cost)))
    apart = contrasts(losses)
    gradient = np.tensordot(standardised(apart[..., 0] - apart[..., 1]), directions, 2)
    model.momentum = _MOMENTUM * model.momentum + (1 - _MOMENTUM) * gradient
    model.centre = model.centre - config.decayed("learning_rate", epoch) * noise * model.momentum
    model.weights = model.weights + (model.centre - model.weights) * min(share, 1)

    # The worse pair moved further along the weights that matter most, so those get less noise.
    worse = standardised(apart[:, 0].sum(axis=1) - apart[:, 1].sum(axis=1))
    curvature = np.tensordot(worse, directions[:, 0] ** 2 - directions[:, 1] ** 2, 1) / 2
    spread = np.log(model.noise) - _NOISE_RATE * curvature
    model.noise = np.exp(np.where(USED, spread - spread[USED].mean(), 0)).clip(*_NOISE_LIMITS)
    return float(losses.mean())
