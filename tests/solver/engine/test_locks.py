import numpy as np
import pytest
from pytest import approx

from solver import Solver, solve
from solver.engine.algorithms.classic import RULES
from solver.errors import InputError
from tests.twin_spots import toy


def calling(rate, **hands):
    return {"line": "allin 100", "strategy": {"fold": 1 - rate, "call": rate}, **hands}


@pytest.mark.parametrize("algorithm", RULES)
@pytest.mark.parametrize(("calls", "bluffs", "value"), [(0.25, 1, 87.5), (1, 0, 100)])
def test_earlier_decisions_adapt_to_a_lock(algorithm, calls, bluffs, value):
    solution = solve(toy(locks=[calling(calls)]), algorithm, target=0.01, iterations=50_000)
    assert solution.stopped == "target"  # the locked player could gain, but is not free to
    assert solution.ev.oop == approx(value, abs=0.03)
    assert solution.at().strategy["QsQh"][1] == approx(bluffs, abs=0.01)
    assert solution.at("allin 100").strategy["KsKh"] == approx([1 - calls, calls], abs=1e-6)


@pytest.mark.parametrize("force", [{"remove_lines": ["check"]}, {"locks": [{"strategy": "allin"}]}])
def test_a_forced_bet_is_always_called(force):
    solution = solve(toy(**force), target=0.001)
    assert solution.ev.oop == approx(50, abs=0.01)
    assert solution.at("allin 100").strategy["KsKh"] == approx([0, 1], abs=1e-3)


def test_free_hands_make_up_for_locked_ones():
    solution = solve(toy(locks=[calling(0, hands="KsKh,KdKc")]), target=0.001)
    reply = solution.at("allin 100")
    assert reply.strategy["KsKh"] == approx([1, 0], abs=1e-6)
    assert reply.frequencies == approx([0.5, 0.5], abs=1e-3)
    assert solution.ev.oop == approx(75, abs=0.01)


def test_the_first_lock_to_name_a_hand_decides():
    solution = Solver(toy(locks=[calling(1, hands="KsKh"), calling(0.25)])).solution()
    strategy = solution.at("allin 100").strategy
    assert (strategy["KsKh"][1], strategy["KdKc"][1]) == approx((1, 0.25))


def test_a_lock_holds_before_the_first_iteration():
    solution = Solver(toy(locks=[calling(0.25)])).solution()
    assert solution.at("allin 100").frequencies == approx([0.75, 0.25])


def test_a_lock_after_one_card_leaves_the_other_cards_free():
    lock = {"line": "check/check/7s/allin 100", "strategy": "fold"}
    sizes = {"turn": {}, "river": {"oop": {"bet": "a"}}}
    solution = solve(toy(board="2c2d3c3d", sizes=sizes, locks=[lock]), target=0.01)
    calls = [solution.at(f"check/check/{card}/allin 100").frequencies[1] for card in ("7s", "7h")]
    assert calls == approx([0, 0.5], abs=0.02)


def test_a_node_behind_a_zero_lock_still_has_values():
    solution = solve(toy(locks=[{"strategy": "check"}]), iterations=50)
    node = solution.at("allin 100")
    assert node.probability == approx(0, abs=1e-12) and node.low_reach
    assert node.strategy.array.sum(axis=1) == approx(1)
    assert np.isfinite(node.action_ev.array).all()


@pytest.mark.parametrize(
    ("lock", "message"),
    [
        ({"line": "bet 40", "strategy": "fold"}, "check, allin 100"),
        ({"line": "allin 100", "strategy": "check"}, "fold, call"),
        ({"line": "allin 100/call", "strategy": "fold"}, "allin 100/call"),
        (calling(0.5, hands="JJ"), "KK"),
        ({"line": "allin 100", "strategy": {"fold": 0.5, "call": 0.6}}, "sum to 1"),
    ],
    ids=["line", "action", "terminal", "hand", "sum"],
)
def test_a_bad_lock_is_refused_with_the_choices(lock, message):
    with pytest.raises(InputError, match=f"lock.*{message}"):
        Solver(toy(locks=[lock]))


@pytest.mark.parametrize("stray", ["JJ", "QQ"])
def test_a_stray_token_beside_held_ones_is_refused(stray):
    spot = toy(locks=[calling(0.5, hands=f"KK,{stray}")]).replace(pot=50)
    with pytest.raises(InputError, match=f"has no {stray}; the hands there are KK"):
        Solver(spot)


@pytest.mark.parametrize("hands", ["JJ+", "random", "KK,2c2d"])
def test_a_wide_or_blocked_token_is_no_stray(hands):
    spot = toy(locks=[calling(0.25, hands=hands)]).replace(pot=50)
    assert Solver(spot).solution().at("allin 100").frequencies == approx([0.75, 0.25])
