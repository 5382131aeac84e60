"""Merging suits must change nothing but the work."""

import numpy as np
import pytest
from pytest import approx

from solver import Spot, estimate, solve
from tests.twin_spots import assert_valued_as_twin

OOP, IP = "TT+,AQs+,KQo:0.5,76s", "JJ-88,AJs,KQs,QJo:0.3,54s"
SIZES = {"flop": {"oop": {"bet": "50%"}}, "turn": {"bet": "70%"}, "river": {"ip": {"bet": "a"}}}


def spot_on(board, oop=OOP, ip=IP, **changes):
    return Spot(board, oop, ip, pot=20, stack=60, sizes=SIZES, **changes)


def assert_same_on_and_off(spot, lines=20):
    merged, plain = (
        solve(spot, "dcfr", iterations=3, bits=64, isomorphism=flag) for flag in (True, False)
    )
    assert merged.ev == approx(plain.ev, abs=1e-7)
    assert merged.best_response == approx(plain.best_response, abs=1e-7)
    rng = np.random.default_rng(0)
    for _ in range(lines):
        line = "check/check"
        while (node := plain.at(line)).kind == "chance":
            line += f"/{rng.choice(node.cards)}/check/check"
        line = line.removesuffix("/check")
        ours, theirs = merged.at(line), plain.at(line)
        assert ours.strategy.hands == theirs.strategy.hands
        assert ours.strategy.array == approx(theirs.strategy.array, abs=1e-6), line
        assert ours.action_ev.array == approx(theirs.action_ev.array, abs=1e-6), line


def merges(spot):
    return estimate(spot).boards < estimate(spot, isomorphism=False).boards


@pytest.mark.parametrize(
    ("board", "symmetric"),
    [
        ("Ks8d5h3c", False),
        ("Ks8d5d3s", True),
        ("JhTh4h2h", True),
        ("9c9d6h6s", True),
        ("9c9d9h2s", True),
        ("Ks8d3c", False),
        ("QsJh2h", True),
        ("JhTh4h", True),
        ("9c9d4h", True),
    ],
)
def test_every_texture_agrees_with_isomorphism_off(board, symmetric):
    spot = spot_on(board)
    assert merges(spot) == symmetric
    assert_same_on_and_off(spot, lines=6)


@pytest.mark.parametrize(
    ("changes", "symmetric"),
    [
        ({"oop": f"{OOP},Ac5c"}, True),
        ({"oop": f"{OOP},Ac5c", "ip": f"{IP},Ad5d"}, False),
        ({"ip": f"{IP},Ac5c:0.5,Ad5d:0.5001,As5s:0.4999"}, False),
        ({"locks": [{"hands": "AcQc", "strategy": "check"}]}, True),
        ({"locks": [{"hands": "AcAd,AcQc", "strategy": "check"}]}, False),
    ],
    ids=["one odd suit", "two odd suits", "nearly even", "one locked suit", "two locked suits"],
)
def test_only_suits_that_ranges_and_locks_treat_alike_are_merged(changes, symmetric):
    spot = spot_on("JhTh4h2h", **changes)
    assert merges(spot) == symmetric
    assert_same_on_and_off(spot)


def test_results_for_merged_cards_match_the_twin():
    lock = {"line": "check/check/7c/check", "hands": "JJ,KsQs", "strategy": "check"}
    for locks in ([], [lock]):
        solution = solve(spot_on("JhTh4h2h", locks=locks), "cfr+", iterations=8)
        assert_valued_as_twin(solution, 2e-4)


def test_suits_off_a_monotone_flop_play_exactly_alike():
    sizes = {street: {"bet": "a"} for street in ("flop", "turn", "river")}
    spot = Spot("JhTh4h", "AJs,88,KQs", "AJs,88,KQs", pot=20, stack=20, sizes=sizes)
    solution = solve(spot, target=0.5)
    for line in ("", "check", "check/check/2h"):
        node = solution.at(line)
        for numbers in (node.strategy, node.action_ev):
            np.testing.assert_array_equal(numbers["AcJc"], numbers["AdJd"])
            np.testing.assert_array_equal(numbers["AcJc"], numbers["AsJs"])


def test_a_run_out_that_pairs_two_merged_suits_is_really_solved():
    line = "check/check/3d/check/check/3c/check"
    merged, plain = (
        solve(spot_on("QsJh2h"), "dcfr", iterations=5, bits=64, isomorphism=flag).at(line)
        for flag in (True, False)
    )
    assert merged.ev.array == approx(plain.ev.array, abs=1e-6)
    assert merged.strategy.array == approx(plain.strategy.array, abs=1e-6)
    assert np.ptp(merged.strategy.array[:, 0]) > 0.5
