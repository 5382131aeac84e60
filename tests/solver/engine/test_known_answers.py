"""Equilibrium values from outside: another solver, a linear program, and pen and paper."""

import json

import numpy as np
import pytest
from pytest import approx

from solver import Solver, Spot, solve
from solver.engine.algorithms.classic import RULES
from tests.twin_lp import game_value
from tests.twin_spots import SPOTS, example, random_spot, toy

EXPECTED = json.loads((SPOTS / "expected.json").read_text())
TARGETS = {"river": 0.01, "turn": 0.05, "flop": 0.1}


def assert_brackets(solution, value, slack):
    """Without rake, OOP's true value lies between what the two best responses allow."""
    lowest = solution.spot.pot - solution.best_response.ip
    assert lowest - slack <= value <= solution.best_response.oop + slack


@pytest.mark.parametrize("name", EXPECTED)
def test_example_spots_agree_with_postflop_solver(name):
    spot, expected, target = example(name), EXPECTED[name], TARGETS[name.split("-")[0]]
    solution = solve(spot, target=target)
    assert solution.exploitability_pct <= target
    theirs = 2 * expected["exploitability_pct"] / 100 * spot.pot + 1e-3  # and their rounding
    assert solution.ev._asdict() == approx(expected["ev"], abs=2 * solution.exploitability + theirs)
    if not spot.rake.rate:
        assert_brackets(solution, expected["ev"]["oop"], theirs)
    assert solution.equity.oop == approx(expected["equity_oop"], abs=1e-5)
    assert solution.hands._asdict() == expected["hands"]
    assert [float(label.split()[1]) for label in solution.at().actions[1:]] == expected["root_bets"]


def _locked_river():
    sizes = {"river": {"bet": "50%,a", "raise": "a"}}
    locks = [{"line": "bet 50", "hands": "QQ,T8s", "strategy": {"fold": 0.2, "call": 0.8}}]
    return Spot("AsKd7c2h9s", "77,JJ,QJs", "KQs,QQ,T8s", 100, 300, sizes=sizes, locks=locks)


SMALL_SPOTS = {
    **{f"river {seed}": lambda seed=seed: random_spot(seed, hands=12) for seed in range(5)},
    "turn": lambda: random_spot(1, cards=4, hands=4),
    "locked river": _locked_river,
}


@pytest.mark.parametrize("name", SMALL_SPOTS)
def test_small_spots_agree_with_the_linear_program(name):
    spot = SMALL_SPOTS[name]()
    solution = solve(spot, target=0.005, iterations=50_000)
    assert solution.stopped == "target"
    assert_brackets(solution, game_value(spot), 1e-5 * spot.pot)


@pytest.mark.parametrize("algorithm", RULES)
def test_every_rule_converges_to_the_linear_programs_value(algorithm):
    spot = _locked_river()
    solution = solve(spot, algorithm, target=0.5, iterations=50_000)
    assert solution.stopped == "target"
    assert_brackets(solution, game_value(spot), 1e-5 * spot.pot)


def solved(spot):
    return solve(spot, target=0.001, iterations=50_000)


def test_uniform_play_has_the_best_responses_worked_out_on_paper():
    solution = Solver(toy()).solution()
    assert solution.best_response == approx((75, 50))
    assert solution.ev == approx((62.5, 37.5))
    assert solution.exploitability_pct == approx(12.5)


def test_a_polar_range_bluffs_and_is_called_half_the_time():
    solution = solved(toy())
    root = solution.at()
    assert root.strategy["AsAh"] == approx([0, 1], abs=1e-3)
    assert root.strategy["QsQh"] == approx([0.5, 0.5], abs=1e-3)
    assert solution.at("allin 100").strategy["KsKh"] == approx([0.5, 0.5], abs=1e-3)
    assert root.action_ev["AsAh"] == approx([100, 150], abs=0.1)
    assert root.action_ev["QsQh"] == approx([0, 0], abs=0.1)
    assert (root.equity["AsAh"], root.equity["QsQh"]) == approx((1, 0), abs=1e-6)


@pytest.mark.parametrize(("bet", "value"), [("50%", 200 / 3), ("a", 75)])
def test_whole_range_ev_compares_bet_sizes(bet, value):
    assert solved(toy(bet)).ev == approx((value, 100 - value), abs=0.01)


@pytest.mark.parametrize("board", ["2c2d2h3c3d", "Ts3h2h5c9s"])
def test_letting_the_bluff_catcher_shove_changes_no_ev(board):
    solution = solved(toy(board=board, sizes={"river": {"bet": "a"}}))
    assert solution.ev == approx((75, 25), abs=0.01)
    assert solution.at("check").frequencies[1] <= 0.51


def test_rake_moves_the_equilibrium_as_worked_out_on_paper():
    solution = solved(toy(rake={"rate": 0.05, "cap": 3}))
    assert solution.at("allin 100").strategy["KsKh"][1] == approx(97 / 197, abs=1e-3)
    assert solution.at().strategy["QsQh"][1] == approx(100 / 197, abs=1e-3)
    assert solution.ev == approx((73.12, 23.88), abs=0.01)
    gains = np.subtract(solution.best_response, solution.ev)
    assert solution.exploitability == approx(gains.mean(), abs=1e-5)


def test_rake_is_on_the_matched_pot_and_split_on_ties():
    bet = {"strategy": "allin 100"}
    for reply, ip, values in (("fold", "KK", (90, 0)), ("call", "AA", (35, 35))):
        locks = [bet, {"line": "allin 100", "strategy": reply}]
        spot = toy(oop="AA", ip=ip, rake={"rate": 0.1}, locks=locks)
        assert solve(spot, iterations=1).ev == approx(values, abs=1e-4)


def test_a_bet_that_is_never_made_still_opens_with_a_reply():
    solution = solved(toy("10%,a"))
    node = solution.at("bet 10")
    assert solution.at().frequencies[1] < 1e-3
    assert node.low_reach and not solution.at("allin 100").low_reach
    assert node.strategy.array.sum(axis=1) == approx(1)
    assert np.isfinite(node.action_ev.array).all()
    # The reply keeps the bet from paying: AA would make 100 + 10 * calls, and QQ 100 - 110 * calls.
    assert node.strategy["KsKh"][1] >= 10 / 11 - 0.01


@pytest.mark.parametrize("algorithm", RULES)
def test_hands_with_no_possible_opponent_give_finite_numbers(algorithm):
    spot = Spot("QsJh2h7c3d", oop="QQ:0.5", ip="AA,KK,QQ,JJ,TT,99:0.75")
    solution = solve(spot, algorithm, target=0.5, iterations=50_000)
    assert solution.stopped == "target"
    assert solution.ev == approx((2, 0), abs=0.02)
    node = solution.at("check")
    for numbers in (node.strategy, node.ev, node.action_ev, node.equity, node.oop.ev):
        assert np.isfinite(numbers.array).all()
