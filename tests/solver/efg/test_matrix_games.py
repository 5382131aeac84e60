import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from solver import InputError, solve_matrix
from solver.engine.algorithms.catalog import UPDATES
from solver.engine.algorithms.classic import RULES
from tests import twin_rules


def twin_play(payoffs, algorithm, updates, iterations):
    """Both players' strategies `[iteration, action]`."""
    rule, views = twin_rules.RULES[algorithm], (payoffs, -payoffs.T)
    current = [twin_rules.normalised(np.zeros(len(view))) for view in views]
    regrets, played = [rule.start(np.zeros(len(view))) for view in views], []
    for t in range(1, iterations + 1):
        played.append(tuple(current))
        for player in (0, 1):
            rewards = (
                views[player] @ (current if updates == "alternating" else played[-1])[1 - player]
            )
            instant = rewards - rewards @ current[player]
            regrets[player], scores = rule.update(regrets[player], instant, t)
            current[player] = twin_rules.normalised(scores)
    return [np.array(side) for side in zip(*played, strict=True)]


def value_by_linear_program(payoffs):
    lowest = payoffs.min() - 1
    rows, columns = payoffs.shape
    return 1 / linprog(np.ones(rows), -(payoffs - lowest).T, -np.ones(columns)).fun + lowest


@pytest.mark.parametrize("updates", UPDATES)
@pytest.mark.parametrize("algorithm", RULES)
def test_every_rule_follows_the_twin(algorithm, updates):
    # Small payoffs keep the smooth rule's regrets on the simplex, where it projects.
    for scale in (1, 0.005):
        payoffs = scale * np.random.default_rng(0).uniform(-1, 1, (5, 7))
        solution = solve_matrix(payoffs, algorithm, iterations=25, updates=updates)
        weights = [float(twin_rules.RULES[algorithm].weight(t)) for t in range(1, 26)]
        expected = twin_play(payoffs, algorithm, updates, 25)
        row, column = (np.average(side, axis=0, weights=weights) for side in expected)
        for ours, theirs in zip(solution.played, expected, strict=True):
            np.testing.assert_allclose(ours, theirs, atol=1e-9)
        gap = (payoffs @ column).max() - (row @ payoffs).min()
        assert solution.exploitability == approx(gap / 2, abs=1e-9)
        assert solution.value == approx(row @ payoffs @ column, abs=1e-9)


@pytest.mark.parametrize("algorithm", RULES)
def test_a_batch_agrees_with_the_linear_program(algorithm):
    games = np.random.default_rng(1).uniform(-1, 1, (19, 4, 3))
    solution = solve_matrix(games, algorithm, iterations=3000, updates="alternating")
    assert solution.exploitability.max() < 0.01
    error = np.abs(solution.value - [value_by_linear_program(game) for game in games])
    assert (error <= 2 * solution.exploitability + 1e-9).all()


def test_weighted_rock_paper_scissors_has_its_known_equilibrium():
    solution = solve_matrix([[0, -1, 2], [1, 0, -1], [-2, 1, 0]])
    for strategy in solution.strategies:
        assert strategy == approx([0.25, 0.5, 0.25], abs=1e-3)


def test_a_game_with_one_choice_or_no_stakes_is_solved():
    assert solve_matrix([[3, 1, 2]]).value == approx(1, abs=1e-3)
    assert solve_matrix(np.zeros((2, 2))).strategies[0] == approx([0.5, 0.5])


@pytest.mark.parametrize("payoffs", [[], [1, 2], [[1, 2], [3]], [[np.nan]], [["a"]]], ids=str)
def test_what_is_not_a_matrix_is_refused(payoffs):
    with pytest.raises(InputError, match="payoffs"):
        solve_matrix(payoffs)
