"""Antithetic evolution strategies on the weights of the general `meta`."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from concurrent.futures import Executor
from random import Random
from statistics import geometric_mean

import numpy as np

from metalearn.general.config import GeneralConfig
from metalearn.general.families import FAMILIES
from metalearn.trainers.evolution import contrasts, standardised
from solver.efg import meta_update as rule
from solver.efg.game import ExtensiveGame
from solver.efg.layout import lay_out
from solver.efg.meta_population import Population
from solver.efg.play import CompiledPlay, noise_for
from solver.efg.walking import build_game
from solver.engine.algorithms.classic import RULES
from solver.engine.algorithms.meta_file import RuleModel
from solver.engine.kernels.records import LANES

RIVALS = ("hs-pcfr+", "dcfr+", "pdcfr+", "hs-dcfr")
_LEVEL = 1e-3  # of the payoff range
_EASY, _HARD = 25, 400  # iterations of the best rival; an easier game teaches nothing
_PAIRS = LANES // 2
_CHECKS = np.array([0.55, 0.65, 0.75, 0.87, 1])  # shares of a run, at which the loss is taken
_LONG = 3.5  # times the usual length
_FLOOR, _LONG_FLOOR = 1e-4, 3e-6  # the loss hardly cares for less exploitability than this
_MOMENTUM, _AVERAGING = 0.8, 8
_SHRINKAGE = 2e-3  # of the layer, for each unit of the learning rate; it has no effect on biases
_NOISE_RATE, _NOISE_LIMITS = 0.005, (0.12, 4)
_BIASES = {
    rule.FORGET: 0.3,
    rule.GAIN_PLAYED: 1,
    rule.DAMPING: 1,
    rule.DAMPING_NOVEL: 1,
    rule.COMMIT: 0.6,
    rule.CARRY: 0.3,
    rule.OPTIMISM_PLAYED: 0.7,
    rule.OPTIMISM_STEADY: 1,
    rule.FOLLOW: 0.3,
    rule.LOOK: 1,
}


def initial_weights(seed: int) -> np.ndarray:
    """Damped predictive regret matching, and hidden units that have no say yet."""
    weights = np.zeros(rule.WEIGHTS)
    weights[list(_BIASES)] = list(_BIASES.values())
    weights[rule.SHARED_INPUTS * rule.OUTPUTS + rule.FORGET] = 0.8  # by agreement
    units = weights[rule.FIRST_UNIT : rule.STILL_SHARE].reshape(rule.UNITS, rule.UNIT_SIZE)
    units[:, :-2] = np.random.default_rng(seed).normal(0, 0.5, (rule.UNITS, rule.UNIT_SIZE - 2))
    return weights


def _best_rival(game: ExtensiveGame, rivals: Sequence[str], stride: int) -> int:
    layout, noise, least = lay_out(game), noise_for(np.abs(game.payoffs).max()), _HARD
    for name in rivals:
        play = CompiledPlay(layout, RULES[name], True, noise)
        for done in range(0, least, stride):
            play.advance(done, stride)
            if play.measure()[1] <= _LEVEL * game.payoff_range:
                least = min(least, done + stride)
                break
    return least


class Trial:
    """A game, and the iterations that a classic rule needs on it: roughly, unless `exact`."""

    def __init__(self, game: ExtensiveGame, exact: bool) -> None:
        self.population = Population(game)
        self.baseline = _best_rival(game, *((RIVALS, 1) if exact else (RIVALS[:2], 6)))
        work = sum(4 * len(each.names) + each.sequences for each in game.players)
        self.cost = (work + len(game.payoffs) / 20) * max(self.baseline, 50)

    def losses(self, weights: np.ndarray, share: float, long: bool) -> np.ndarray:
        """Of each lane's weights, in a run that is this share of the baseline."""
        length = max(self.baseline, 40) * share * (_LONG if long else 1)
        gaps = self.population.gaps(weights, np.unique((length * _CHECKS).astype(int)))
        return np.log(gaps + (_LONG_FLOOR if long else _FLOOR)).mean(axis=0)

    def speed_up(self, weights: np.ndarray) -> float:
        checks = np.arange(1, 2 * self.baseline)
        reached = self.population.gaps(weights[:, None], checks)[:, 0] <= _LEVEL
        return self.baseline / (int(reached.argmax()) + 1 if reached.any() else 2 * self.baseline)


def draw_trials(config: GeneralConfig, validating: bool) -> list[Trial]:
    """The families take turns. Building a game holds the GIL, so threads would not help."""
    trials: list[Trial] = []
    for index in range(config.validation_games if validating else config.games):
        for attempt in itertools.count():
            rng = Random(f"{config.seed} {validating} {index} {attempt}")
            game = build_game(FAMILIES[index % len(FAMILIES)](rng))
            if game.payoffs.any() and game.payoff_range and game.histories <= config.histories:
                trial = Trial(game, validating)
                if trial.baseline >= _EASY:
                    trials.append(trial)
                    break
    return trials


def speed_up(weights: np.ndarray, trials: Sequence[Trial], pool: Executor) -> float:
    """How many times fewer iterations than each game's best rival takes, in the geometric mean."""
    return geometric_mean(pool.map(lambda trial: trial.speed_up(weights), trials))


def odds_of(trials: Sequence[Trial]) -> np.ndarray:
    """Cheap games come up more often, and so do those that the classic rules find hard."""
    odds = np.array([max(each.cost, 20_000) ** -0.6 * min(each.baseline, 120) for each in trials])
    return odds / odds.sum()


def evolve(
    model: RuleModel,
    config: GeneralConfig,
    epoch: int,
    trials: Sequence[Trial],
    odds: np.ndarray,
    pool: Executor,
) -> float:
    """Make one update, the same on any number of threads, and return the mean loss."""
    rng, batch = np.random.default_rng([config.seed, epoch]), config.batch
    chosen, shares = rng.choice(len(trials), batch, p=odds), rng.uniform(0.4, 0.65, batch)
    long = rng.random(batch) < config.long_share
    directions = rng.standard_normal((batch, _PAIRS, rule.WEIGHTS), np.float32)
    noise, rate = (
        config.decayed("noise", epoch) * model.noise,
        config.decayed("learning_rate", epoch),
    )

    def score(place: int) -> np.ndarray:
        steps = (noise * directions[place]).T
        weights = model.centre[:, None] + np.concatenate([steps, -steps], axis=1)
        return trials[chosen[place]].losses(weights, shares[place], long[place]).reshape(2, -1).T

    losses = np.array(list(pool.map(score, range(batch))), np.float64)
    apart = contrasts(losses)
    gradient = np.tensordot(standardised(apart[..., 0] - apart[..., 1]), directions, 2)
    model.momentum = _MOMENTUM * model.momentum + (1 - _MOMENTUM) * gradient
    model.centre = model.centre - rate * noise * model.momentum
    model.centre[rule.OUTPUTS : rule.FIRST_UNIT] *= 1 - _SHRINKAGE * rate
    model.weights = model.weights + (model.centre - model.weights) * min(_AVERAGING / epoch, 1)

    # A pair that did badly moved far along the weights that matter most, so those get less noise.
    curvature = np.tensordot(standardised(apart.sum(axis=2)), directions**2, 2)
    spread = np.log(model.noise) - _NOISE_RATE * curvature
    model.noise = np.exp(spread - spread.mean()).clip(*_NOISE_LIMITS)
    return float(losses.mean())
