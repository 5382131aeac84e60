import numpy as np
import pytest
import torch
from scipy.optimize import brentq

from metalearn.paper.games.deals import Deal
from metalearn.paper.games.distributions import Stream, draw
from metalearn.paper.games.matrix import MatrixGames
from metalearn.paper.games.river import RiverGames
from metalearn.paper.minimizers import project
from metalearn.paper.selfplay import SelfPlay
from metalearn.paper.stepper import NetworkStepper
from metalearn.paper.variants import VARIANTS
from solver import solve, solve_matrix
from solver.engine.algorithms.catalog import SMOOTH_STEP
from tests.metalearn.paper.helpers import random_model, thinned

PAYOFFS = draw("uniform_matrix_game", Stream.TRAINING, 0, range(4)).payoffs.double()


def constant_model(logits, **settings):
    model = random_model(scale=0, **settings)
    model.network.head.bias.data[:] = torch.tensor(logits)
    return model


@torch.no_grad()
def played(model, games, iterations):
    play = SelfPlay(model, games)
    return play, [play.step() for _ in range(iterations)]


def test_with_a_constant_output_npcfr_is_pcfr_with_that_offset():
    logits = np.array([0.5, -1.0, 2.0])
    offset = 2 / (1 + np.exp(-logits))
    model = constant_model(logits, game="uniform_matrix_game", alpha=2)
    matrix, total, last = PAYOFFS[0].numpy(), np.zeros((2, 3)), np.zeros((2, 3))
    for iterate in played(model, MatrixGames(PAYOFFS[:1]), 30)[1]:
        strategy = np.maximum(total + last + offset, 0)
        strategy /= strategy.sum(1, keepdims=True)
        np.testing.assert_allclose(iterate.strategy[:, 0, :, 0].T, strategy, atol=1e-10)
        rewards = np.stack([matrix @ strategy[1], -strategy[0] @ matrix])
        last = rewards - (strategy * rewards).sum(1, keepdims=True)
        total += last


@pytest.mark.parametrize("name", ["npcfr", "npcfr+", "snpcfr+"])
def test_with_no_output_they_are_the_solvers_rules_on_matrices(name):
    model = constant_model(
        [-200.0] * 3, game="uniform_matrix_game", algorithm=name, eta=SMOOTH_STEP
    )
    play, _ = played(model, MatrixGames(PAYOFFS), 20)
    classic = solve_matrix(PAYOFFS, VARIANTS[name].counterpart, iterations=20)
    np.testing.assert_allclose(play.average()[:, :, 1, 0].T, classic.strategies[1], atol=1e-8)
    np.testing.assert_allclose(
        play.games.exploitability(play.average()), classic.exploitability, atol=1e-8
    )


@pytest.mark.parametrize("name", ["npcfr", "npcfr+"])
def test_with_no_output_they_are_the_solvers_rules_on_a_river(name):
    games = thinned(count=1, hands=40)
    play, _ = played(constant_model([-200.0] * 4, algorithm=name), games, 6)
    classic = solve(games.deals[0].game, VARIANTS[name].counterpart, iterations=6, bits=64)
    assert games.exploitability(play.average()).item() == pytest.approx(classic.exploitability)


@pytest.mark.parametrize("name", VARIANTS)
def test_the_solver_measures_the_same_exploitability(name):
    games = RiverGames([Deal.of(thinned().deals[0].game)])
    model = random_model(algorithm=name)
    model.network.float()
    play, _ = played(model, games, 5)
    measured = solve(games.deals[0].game, NetworkStepper(model), iterations=5).exploitability
    assert games.exploitability(play.average()).item() == pytest.approx(measured, rel=1e-4)


@pytest.mark.parametrize("name", ["npcfr", "npcfr+", "snpcfr", "snpcfr+"])
def test_wild_weights_keep_predictions_bounded_and_converge(name):
    model = random_model(scale=100, game="uniform_matrix_game", algorithm=name, alpha=1)
    play, iterates = played(model, MatrixGames(PAYOFFS), 100)
    regrets, predictions = (torch.stack(part) for part in list(zip(*iterates, strict=True))[1:])
    learned = predictions[1:] - regrets[:-1]
    assert -1e-12 <= learned.min() < 0.01 < 0.99 < learned.max() <= 1 + 1e-12
    assert play.games.exploitability(play.average()).max() < 1 / 100**0.5


def test_with_no_output_the_shortcut_is_optimistic_hedge():
    model = constant_model(
        [0.0] * 3, game="uniform_matrix_game", algorithm="noa+", hedge=2, optimism=3
    )
    *earlier, last = played(model, MatrixGames(PAYOFFS), 6)[1]
    logits = 2 * sum(iterate.regret for iterate in earlier) + 3 * earlier[-1].regret
    torch.testing.assert_close(last.strategy, logits.softmax(0))


def test_projection_matches_a_root_finder():
    torch.manual_seed(0)
    values, legal = torch.randn(5, 1, 40, 1, dtype=torch.float64), torch.rand(5, 1, 40, 1) < 0.6
    legal[1] = True
    projected = project(values, legal.double(), 0.7)
    for column in range(40):
        y, mask = values[:, 0, column, 0].numpy(), legal[:, 0, column, 0].numpy()
        lift = brentq(lambda s, y=y[mask]: np.maximum(y + s, 0).sum() - 0.7, -10, 10)
        expected = np.maximum(y + max(lift, 0), 0) * mask
        np.testing.assert_allclose(projected[:, 0, column, 0], expected, atol=1e-9)
