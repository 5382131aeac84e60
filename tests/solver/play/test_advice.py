import json
import re

import numpy as np
import pytest

from solver import Hand, InputError, Spot, Table, advise, save, solve
from solver.play.decisions import Adviser
from solver.play.effort import Budget
from solver.play.lookahead import Planner
from solver.poker.cards import parse_combo
from solver.preflop.classes import CLASS_OF
from solver.ranges import parse_range

HEADS_UP = Table(seats=2, stack=40)
FLOP = "raise 2.5/call/Ks9h5s"
RIVER = Spot(
    "AsKd7c2h9s",
    oop="22+,A2s+,KTs+,QJs,JTs,T8s,65s,ATo+",
    ip="55+,A7s+,K9s+,QTs+,JTs,86s,AJo+,KQo",
    pot=10,
    stack=40,
    sizes={"bet": "50%", "raise": "a"},
)


@pytest.fixture(scope="module")
def adviser():
    return Adviser(threads=1)


def ask(adviser, line, table=HEADS_UP, iterations=8):
    return adviser.now(Hand(table, line), table, Budget(None, iterations))


def test_a_usual_line_has_the_tables_own_solve():
    table = Table(seats=3, stack=10, sizes={"open": "a"})
    node = solve(table).at("BTN allin/BB")
    advice = advise(Hand(table, "BTN allin/BB"), cards="5hAh")
    place = node.hands.index("A5s")
    assert (advice.seat, advice.cards, advice.actions) == ("BB", "Ah5h", node.actions)
    assert advice.strategy == pytest.approx(node.strategy[:, place])
    assert advice.action_ev == pytest.approx(node.action_ev[:, place])
    assert advice.range_strategy["7c2d"] == pytest.approx([1, 0], abs=1e-3)
    shoving = node.range("BTN")[CLASS_OF]
    assert parse_range(advice.ranges["BTN"]) == pytest.approx(shoving, abs=1e-3)
    assert set(advice.ranges) == {"BTN", "BB"}


def test_a_table_that_plays_flops_is_solved_with_the_same_weights_too():
    advice = advise(Hand(HEADS_UP), cards="Kh4h")
    node = solve(HEADS_UP).at()
    assert advice.action_ev == pytest.approx(node.action_ev[:, node.hands.index("K4s")])


def test_an_open_near_the_menus_is_solved_as_the_table_with_that_size():
    other = solve(HEADS_UP.replace(sizes={"open": 3.1})).at("SB raise/BB")
    advice = advise(Hand(HEADS_UP, "raise 3.1"), cards="Kh4h")
    assert advice.actions == other.actions == ("fold", "call", "raise 10.85")
    assert advice.frequencies == pytest.approx(other.frequencies, abs=0.01)
    usual = advise(Hand(HEADS_UP, "raise 2.5"), cards="Kh4h")
    assert advice.frequencies[0] > usual.frequencies[0] + 0.05
    assert any("raise to 3.1 was solved" in note for note in advice.notes)


def test_an_action_that_no_hand_wants_still_has_a_range_of_playable_hands(adviser):
    table = Table(seats=3, stack=15, sizes={"open": 2, "3bet": "a"}, rake={"rate": 0.3, "cap": 9})
    found = ask(adviser, "BTN call/SB", table.replace(postflop="checkdown"), iterations=48)
    limping = found.ranges[0]
    assert found.odd and 0.003 < found.chances[0] < 0.1 and limping.sum() > 20
    assert limping[parse_combo("AhKh")] > 10 * limping[parse_combo("7c2d")] > 0
    assert found.actions[:2] == ("fold", "call")  # which the table does not allow either


def test_a_table_with_no_small_blind_has_finite_values():
    advice = advise(Hand(Table(seats=2, stack=5, blinds=[0, 1], sizes={"open": "a"})), "AsAd")
    assert advice.action_ev[0] == 0 and 1 < advice.action_ev[1] < 5


def test_a_large_table_is_cut_down_to_fit_the_time():
    advice = advise(Hand(Table.load("9max-100bb"), "CO raise 2.2/BTN call/BB"), "AsAd", time=0.1)
    assert advice.strategy.argmax() == 2 and set(advice.ranges) == {"CO", "BTN", "BB"}
    assert any("folded first" in note for note in advice.notes)


def test_locks_hold_in_a_line_of_another_size(adviser):
    lock = {"line": "SB", "ranges": {"raise": "AA"}}
    found = ask(adviser, "raise 3", HEADS_UP.replace(locks=[lock]))
    assert found.ranges[0].sum() == pytest.approx(6)


def test_a_river_of_real_sizes_agrees_with_the_exact_solve_of_them(adviser):
    root, facing = adviser.along(RIVER, "bet 6", iterations=200)
    exact = solve(RIVER.replace(add_lines=["bet 6"], remove_lines=["bet 5"]), target=0.01)
    assert root.actions == ("check", "bet 6") and root.taken == 1 and facing.taken is None
    assert facing.chances[0] == pytest.approx(exact.at().frequencies[1], abs=0.05)
    hands = exact.at().ev
    assert root.action_ev.max(axis=1)[hands.combos] == pytest.approx(hands.array, abs=0.15)
    assert solve(root.spot, target=0.01).ev.oop == pytest.approx(exact.ev.oop, abs=0.01)
    nuts, nothing = parse_combo("AhAd"), parse_combo("4c3d")  # the second is in no range
    assert not facing.in_range[nothing] and facing.strategy[nothing].tolist() == [1, 0, 0]
    assert facing.action_ev[nothing, :2] == pytest.approx([0, -6], abs=0.01)
    assert facing.action_ev[nuts, 1] == pytest.approx(16, abs=0.01)


def test_an_odd_bet_leaves_a_range_and_an_answer_that_is_best_against_it(adviser):
    spot = RIVER.replace(oop="QQ-TT,88,K8s-K3s,Q9s,J9s,T9s", stack=200)
    facing = adviser.along(spot, "bet 15", iterations=200)[1]
    assert facing.odd and facing.ranges[0].sum() > 0.02 * spot.weights[0].sum()
    assert "under 2% of its range" in facing.notes[-1]
    lost = facing.action_ev.max(axis=1) - (facing.action_ev * facing.strategy).sum(axis=1)
    assert np.average(lost, weights=facing.ranges[1]) < 0.1


def test_a_call_that_no_hand_makes_leaves_the_hands_that_lose_least(adviser):
    spot = Spot("AsKd7c2h", "AA,KK", "QQ,JJ,TT,99,88,54s,43s", 10, 90, sizes={"bet": "200%"})
    river = adviser.along(spot, "bet 20/call/9s", iterations=24)[-1]
    assert river.odd and river.chances[1] < 0.02
    assert river.ranges[1][parse_combo("5h4h")] > 100 * river.ranges[1][parse_combo("QhQd")]


def test_a_review_gets_every_decision_from_one_solve_a_street(adviser, monkeypatch):
    boards, solving = [], Planner.solve
    monkeypatch.setattr(Planner, "solve", lambda *a: boards.append(len(a[1])) or solving(*a))
    hand = Hand(HEADS_UP, f"{FLOP}/check/bet 1.5/call/2d/check/check/Qc/check/bet 7/fold")
    found = adviser.decisions(hand, 1, iterations=8)
    assert boards == [3, 4, 5]
    own = [step.label for step in hand.steps if step.seat == 1]
    assert [each.actions[each.taken] for each in found] == own
    assert [each.pot for each in found] == [step.pot for step in hand.steps if step.seat == 1]
    assert (np.diff([each.probability for each in found]) < 0).all()
    assert (found[0].spot, found[-1].spot.pot, found[-1].spot.stack) == (None, 8, 36)
    ask(adviser, f"{FLOP}/check/bet 1.5/call/2d/check")
    assert boards == [3, 4, 5]


def test_two_who_are_left_of_three_are_answered_with_the_thirds_chips_in_the_pot(adviser):
    table = Table(stacks=[30, 12, 20], cold_calls="all", sizes={"3bet": "a"})
    crowded = "raise 2.5/call/call/Ks9h5s/bet 2/call"
    with pytest.raises(InputError, match=r"SB, BB, BTN are all still in.*three or more"):
        advise(Hand(table, crowded), "AhQh")
    found = ask(adviser, f"{crowded}/raise 6/fold", table)
    assert (found.seat, found.pot, list(found.ranges)) == (2, 17.5, [2, 0])
    assert found.actions == ("fold", "call", "allin 17.5") and "Others saw" in found.notes[-1]
    assert (found.point.street.pot, found.point.street.totals) == (9.5, (2, 6))
    reviewed = adviser.decisions(Hand(table, f"{crowded}/raise 6/fold/call"), 2, iterations=8)
    assert [each is None for each in reviewed] == [False, True, False]


@pytest.mark.parametrize(
    ("line", "cards", "options", "message"),
    [
        ("fold", "AhQh", {}, "the hand is over; end the line at a decision"),
        ("allin/call", "AhQh", {}, "the betting is over"),
        ("raise 3/call", "AhQh", {}, "cards are due; add the flop"),
        (FLOP, "KsQh", {}, "cards: Ks is dealt twice"),
        ("", "AhAh", {}, "cards: duplicate card Ah"),
        ("", "Ah", {}, "cards: 'Ah' is not a hand"),
        ("", None, {}, "cards: None is not a hand"),
        ("", "AhQh", {"time": 0}, "time: 0 is not"),
        ("", "AhQh", {"threads": 0}, "threads: 0 is not"),
        ("", "AhQh", {"preflop": "hu-100bb"}, "preflop: it is not a solve"),
    ],
)
def test_bad_input_is_refused(line, cards, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        advise(Hand(HEADS_UP, line), cards, **options)


def test_the_command_prints_an_advice(metacfr, tmp_path):
    flags = "--line", "SB allin", "--cards", "AhQh"
    printed = json.loads(metacfr("advise", "hu-10bb-ante", *flags, "--json").stdout)
    advice = advise(Hand(Table.load("hu-10bb-ante"), "allin"), "AhQh")
    assert printed["actions"] == ["fold", "call"] and printed["ranges"] == advice.ranges
    assert printed["action_ev"] == pytest.approx(advice.action_ev, abs=1e-6)
    assert (printed["seat"], printed["notes"]) == ("BB", list(advice.notes))

    save(solve(Table.load("hu-10bb-ante", stack=9), iterations=7), tmp_path / "table.mcfr")
    shown = metacfr("advise", tmp_path / "table.mcfr", *flags).stdout
    assert "BB with AhQh before the flop" in shown and "After 7" in " ".join(shown.split())
    afresh = metacfr("advise", "hu-10bb-ante", "--stack", 9, *flags).stdout
    assert "After 128" in " ".join(afresh.split())
    refused = metacfr("advise", "hu-100bb", "--line", "raise 1.5", "--cards", "AhQh", code=2)
    assert "SB can choose from fold, call, raise 2 to 100" in refused.stderr
