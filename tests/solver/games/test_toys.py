"""Kuhn and Leduc poker through the production traversal, against OpenSpiel."""

import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms import cfr, discounted_cfr
from pytest import approx

from solver import Solver, kuhn, leduc, solve
from solver.engine.algorithms.classic import RULES


def exploitability(game, policy):
    if not isinstance(policy, pyspiel.Policy):
        policy = pyspiel.TabularPolicy(policy.to_dict())
    return pyspiel.exploitability(game, policy)


def open_spiel_trace(name, make_solver, iterations):
    game = pyspiel.load_game(name)
    solver, trace = make_solver(game), []
    for _ in range(iterations):
        solver.evaluate_and_update_policy()
        trace.append(exploitability(game, solver.average_policy()))
    return trace


def simultaneous(plus):
    options = {"linear_averaging": plus, "regret_matching_plus": plus}
    return lambda game: cfr._CFRSolver(game, alternating_updates=False, **options)


@pytest.mark.parametrize(
    ("algorithm", "updates", "theirs"),
    [
        ("cfr", "alternating", pyspiel.CFRSolver),
        ("cfr+", "alternating", pyspiel.CFRPlusSolver),
        ("cfr", "simultaneous", simultaneous(plus=False)),
        ("cfr+", "simultaneous", simultaneous(plus=True)),
        ("lcfr", "alternating", discounted_cfr.LCFRSolver),
        ("dcfr", "alternating", discounted_cfr.DCFRSolver),
    ],
)
def test_kuhn_matches_open_spiel_iteration_by_iteration(algorithm, updates, theirs):
    trace = solve(kuhn(), algorithm, updates=updates, iterations=60, trace=True).trace
    np.testing.assert_allclose(trace, open_spiel_trace("kuhn_poker", theirs, 60), atol=1e-9)


@pytest.mark.parametrize(
    ("algorithm", "theirs"), [("cfr", pyspiel.CFRSolver), ("cfr+", pyspiel.CFRPlusSolver)]
)
def test_leduc_matches_open_spiel_iteration_by_iteration(algorithm, theirs):
    trace = solve(leduc(), algorithm, updates="alternating", iterations=6, trace=True).trace
    np.testing.assert_allclose(trace, open_spiel_trace("leduc_poker", theirs, 6), atol=1e-9)


@pytest.mark.parametrize(("game", "nash_conv"), [(kuhn, 11 / 12), (leduc, 4.747222222222222)])
def test_uniform_play_has_open_spiels_nash_conv(game, nash_conv):
    assert 2 * Solver(game()).exploitability() == approx(nash_conv, abs=1e-12)


@pytest.mark.parametrize("algorithm", RULES)
def test_every_rule_finds_the_value_of_kuhn(algorithm):
    solution = solve(kuhn(), algorithm, target=0.1)
    assert solution.stopped == "target"
    assert solution.ev.oop - 1 == approx(-1 / 18, abs=2 * solution.exploitability)


def test_kuhn_is_played_as_kuhn_said():
    solution = solve(kuhn(), target=0.001)
    bluffs, queens, kings = (solution.at().strategy[hand][1] for hand in ("Js", "Qs", "Ks"))
    assert (kings, queens) == approx((3 * bluffs, 0), abs=1e-3)
    assert solution.at("bet 1").strategy["Qs"] == approx([2 / 3, 1 / 3], abs=1e-3)
    assert solution.at("check").strategy["Js"] == approx([2 / 3, 1 / 3], abs=1e-3)


def test_leduc_has_its_known_value():
    solution = solve(leduc(), target=0.005)
    assert solution.ev.oop - 1 == approx(-0.085606, abs=2 * solution.exploitability)
