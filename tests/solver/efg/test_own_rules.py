from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from solver import (
    InputError,
    Solver,
    Spot,
    Table,
    build_game,
    coefficient_rule,
    load,
    resume,
    save,
    solve,
    solve_matrix,
    start,
    update_rule,
)
from solver.engine.algorithms.averaging import shares
from tests import twin, twin_rules
from tests.solver.efg.trees import assert_plays, random_game, twin_average

NODE = random_game(3)
GAME = build_game(NODE)
SPOT = Spot("AsKd7c2h9s", oop="TT+,AQs+,65s", ip="88+,ATs+", pot=100, stack=400)
ODD = coefficient_rule("odd", alpha=2.7, beta=-0.4, gamma=6.5)


def odd_update(regret, instant, t):
    if t > 1:
        kept = twin_rules.discount(t - 1, 2.7), twin_rules.discount(t - 1, -0.4)
        regret = regret * np.where(regret > 0, *kept)
    return regret + instant, regret + instant


ODD_TWIN = twin_rules.Rule(odd_update, 6.5)
RECIPES = {
    "cfr": dict(gamma=0, updates="simultaneous"),
    "cfr+": dict(plus=True),
    "lcfr": dict(alpha=1, beta=1),
    "dcfr": dict(alpha=1.5, beta=0, gamma=2),
    "dcfr+": dict(alpha=1.5, offset=1.5, gamma=4, plus=True),
    "pdcfr+": dict(alpha=2.3, gamma=5, plus=True, predictive=True),
    "hs-dcfr": dict(alpha=(1, 4), beta=(-1, -3), gamma=(30, 25)),
    "hs-pcfr+": dict(gamma=(30, 25), plus=True, predictive=True),
}


@pytest.mark.parametrize("name", RECIPES)
def test_coefficients_give_the_built_in_rules(name):
    ours = solve(GAME, coefficient_rule("mine", **RECIPES[name]), iterations=15, trace=True)
    assert ours.trace == approx(solve(GAME, name, iterations=15, trace=True).trace, abs=1e-12)


@pytest.mark.parametrize("power", [0, 5, 6, 30, 300])
def test_a_share_of_the_average_is_exact_at_any_power(power):
    for t in 1, 2, 50, 1500:
        exact = Fraction(t**power, sum(s**power for s in range(1, t + 1)))
        assert shares(power, np.array(float(t))) == approx(float(exact), rel=1e-12)


def test_a_schedule_moves_until_its_horizon_and_is_then_level():
    rule, t = coefficient_rule("mine", alpha=(1, 3), gamma=(4, 2), horizon=10), np.arange(1.0, 31)
    assert rule.positive(t)[[5, 10, 20]] == approx([25 / 26, 1000 / 1001, 8000 / 8001])
    written = twin_rules.Rule(None, lambda s: 4 - 2 * min(s / 10, 1))
    weights = np.array([written.weight(s) for s in range(1, 31)])
    assert rule.blend(t) == approx(weights / weights.cumsum())


def test_real_powers_follow_the_twins_on_a_game_and_on_holdem(monkeypatch):
    assert_plays(solve(GAME, ODD, iterations=9), twin_average(NODE, ODD_TWIN, "alternating", 9))
    monkeypatch.setitem(twin_rules.RULES, "odd", ODD_TWIN)
    slow = twin.Twin(SPOT, "odd", "alternating")
    for _ in range(9):
        slow.step()
    ours = solve(SPOT, ODD, iterations=9, bits=64)
    assert ours.exploitability == approx(slow.exploitability(), abs=1e-9)


def test_huge_powers_do_not_overflow():
    rule = coefficient_rule("steep", alpha=1000, beta=-1000, gamma=1000)
    with np.errstate(over="raise", invalid="raise"):
        assert solve(GAME, rule, iterations=2000).exploitability < 0.1
        assert solve_matrix([[1, 0], [0, 2]], rule, iterations=300).exploitability < 1


def test_a_solve_of_holdem_resumes_with_its_rule_from_the_save_alone(tmp_path):
    solver = Solver(SPOT, ODD)
    solver.step(7)
    save(solver, tmp_path / "odd.mcfr")
    resumed = resume(tmp_path / "odd.mcfr").run(iterations=20)
    assert (resumed.algorithm, resumed.ev) == ("odd", solve(SPOT, ODD, iterations=20).ev)


def test_a_released_save_with_coefficients_resumes():
    resumed = resume(Path(__file__).with_name("coefficients-v2.mcfr")).run(iterations=12)
    assert resumed.ev == approx(solve(SPOT, ODD, iterations=12).ev, abs=1e-3)


@pytest.mark.parametrize("rule", ["hs-dcfr", ODD])
def test_a_table_refuses_an_average_that_would_overflow_it(rule):
    with pytest.raises(InputError, match="too steeply"):
        solve(Table(seats=2, stack=10), rule)


def predictive_plus(regret, total, t):
    total = (total + regret).clip(min=0)
    return total + regret, total


@pytest.mark.parametrize("updates", ["alternating", "simultaneous"])
@pytest.mark.parametrize("library", ["numpy", "torch"])
def test_a_state_and_an_update_give_the_built_in_rule(library, updates):
    module = pytest.importorskip(library)
    asarray = np.asarray if library == "numpy" else module.as_tensor
    rule = update_rule(
        "mine", lambda legal: module.zeros(legal.shape), predictive_plus, asarray=asarray
    )
    ours = solve(GAME, rule, updates=updates, iterations=9)
    assert_plays(ours, twin_average(NODE, twin_rules.RULES["pcfr+"], updates, 9))


def test_the_solve_of_an_update_is_saved_but_neither_resumed_nor_run_on_holdem(tmp_path):
    rule = update_rule("mine", lambda legal: 0.0, predictive_plus)
    solution = (solver := start(GAME, rule)).run(iterations=3)
    save(solver, tmp_path / "mine.mcfr")
    assert load(tmp_path / "mine.mcfr").strategy == solution.strategy
    with pytest.raises(InputError, match="not resumed"):
        resume(tmp_path / "mine.mcfr")
    with pytest.raises(InputError, match="coefficient_rule"):
        solve(SPOT, rule)


@pytest.mark.parametrize(
    ("update", "message"),
    [
        (lambda regret, state, t: regret, "a pair"),
        (lambda regret, state, t: (regret[:1], state), "shape"),
        (lambda regret, state, t: (regret + np.nan, state), "not finite"),
    ],
)
def test_a_faulty_update_is_named(update, message):
    with pytest.raises(InputError, match=f"iteration 1 the update of mine .*{message}"):
        solve(GAME, update_rule("mine", lambda legal: None, update))


@pytest.mark.parametrize(
    "fault",
    [
        {"name": "Meta"},
        {"name": ""},
        {"gamma": -1},
        {"alpha": float("nan")},
        {"alpha": lambda t: t},
        {"beta": 0, "plus": True},
        {"horizon": 0},
        {"updates": "both"},
    ],
    ids=lambda fault: next(iter(fault)),
)
def test_a_faulty_coefficient_is_named(fault):
    with pytest.raises(InputError, match=f"^{next(iter(fault))}: "):
        coefficient_rule(**{"name": "mine", **fault})
