"""Locks and edited lines after the flop, and what a search says of hands that face very little."""

import numpy as np
import pytest
from pytest import approx

from solver import Spot, load, resume, save, solve, start
from solver.engine.kernels.records import BEST, EXPECTED
from solver.search.scope import NOT_ADAPTED
from tests.solver.search.flops import SMALL, whole_strategy

TURN, RIVER = "check/check/Ts", "check/check/Ts/check/check/3d"
FOLDING = {"line": f"{TURN}/allin", "strategy": "fold"}
CHANGES = [
    {"locks": [FOLDING]},
    {"locks": [{"line": f"{RIVER}/allin", "strategy": "fold"}]},
    {"add_lines": ["check/check/*/bet 30"]},
    {"remove_lines": ["bet 40/call/allin"]},
]


@pytest.fixture(scope="module")
def plain():
    return solve(SMALL, fast=True, iterations=20)


@pytest.mark.parametrize("change", CHANGES)
def test_the_flop_does_not_adapt_and_the_notes_say_so(plain, change):
    found = solve(SMALL.replace(**change), fast=True, iterations=20)
    assert found.method == "search" and found.ev == plain.ev
    assert np.array_equal(found.at("check").strategy.array, plain.at("check").strategy.array)
    assert NOT_ADAPTED in found.notes and NOT_ADAPTED not in plain.notes


@pytest.mark.parametrize(("street", "change"), [(TURN, CHANGES[0]), (RIVER, CHANGES[1])])
def test_a_later_lock_is_kept_and_exploited_on_its_own_cards_alone(plain, street, change):
    found = solve(SMALL.replace(**change), fast=True, iterations=20)
    assert found.at(f"{street}/allin").frequencies == approx([1, 0])
    assert found.at(street).action_ev.array[:, 1] == approx(100, abs=1e-3)
    assert found.at(street).oop.mean_ev > 99.9 > plain.at(street).oop.mean_ev + 10
    other = street.replace("Ts", "Tc")  # which only the lock tells apart from it
    assert found.at(other).oop.mean_ev == approx(plain.at(other).oop.mean_ev, abs=0.3)
    assert found.at("check/check/As").ev.array == approx(
        plain.at("check/check/As").ev.array, abs=0.5
    )


def test_a_lock_is_exploited_as_in_an_exact_solve_of_that_turn():
    """The promises are of a turn without the lock, so they must not soften the answer to it."""
    found = solve(SMALL.replace(locks=[{"line": TURN, "strategy": "allin"}]), fast=True)
    node = found.at(f"{TURN}/allin")
    assert node.ip.share.array @ (node.action_ev.array.max(axis=1) - node.ev.array) < 0.01


def test_a_hand_outside_the_range_is_answered_on_the_flop_of_such_a_search(plain):
    found = solve(SMALL.replace(**CHANGES[2]), fast=True, iterations=20)
    for line in ("bet 40", "bet 40/allin"):
        edited, unedited = (each.at(line, resolve=True).action_ev for each in (found, plain))
        assert np.array_equal(edited["AcKd"], unedited["AcKd"])


def test_edited_lines_are_played_when_their_street_is_opened():
    edits = {"add_lines": ["bet 77/call/*/bet 30"], "remove_lines": ["bet 40/call/allin"]}
    found = solve(SMALL.replace(**edits), fast=True, iterations=5)
    assert found.at("bet 77/call/As").actions == ("check", "bet 30", "allin 73")
    assert found.at("bet 77/call/As/bet 30").frequencies.sum() == approx(1)
    assert found.at("bet 40/call/As").actions == ("check",)


def test_verify_measures_the_game_with_its_later_changes():
    found = solve(SMALL.replace(**CHANGES[0], **CHANGES[2]), fast=True, verify=True, iterations=9)
    traverser, table = whole_strategy(found)
    best, played = traverser.values(table, BEST), traverser.values(table, EXPECTED)
    assert found.best_response == approx(best, abs=1e-3)
    assert found.exploitability == approx((best - played).mean(), abs=1e-3)


def test_such_a_search_is_saved_and_resumed(tmp_path):
    search = start(SMALL.replace(**CHANGES[0]), fast=True)
    before = search.run(iterations=5)
    save(search, tmp_path / "save")
    for line in (TURN, "bet 40/call/3d"):
        after = load(tmp_path / "save").at(line)
        assert np.array_equal(after.strategy.array, before.at(line).strategy.array)
    assert resume(tmp_path / "save").run(iterations=8).ev == search.run(iterations=8).ev


def test_hands_that_face_almost_nothing_have_their_own_values():
    """AsAd and AsKs each block all but a thousandth of the opposing range."""
    ranges = {"oop": "AsAd,AsKs:0.001", "ip": "AsQs,KcKd:0.001"}
    spot = Spot("Qh7h2c", **ranges, pot=100, stack=300, sizes={"bet": "50%", "raise": "a"})
    found = solve(spot, fast=True)
    ev = found.at("bet 50/allin/call/4d").oop.ev
    assert (ev["AsAd"], ev["AsKs"]) == approx((700 * 42 / 44, 700 * 3 / 44), abs=0.01)
    never = [{"line": "bet 50", "hands": "KcKd", "strategy": "fold"}]
    assert solve(spot.replace(locks=never), fast=True, iterations=5).at(
        "bet 50/allin/call/4d"
    ).oop.ev["AsAd"] == approx(ev["AsAd"], abs=0.01)
    called = found.at("bet 50/call/4d/bet 100/allin").action_ev
    assert called["AsAd"][1] == approx(700 * 42 / 44 - 150, abs=0.2)
