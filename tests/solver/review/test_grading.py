"""Grades against known answers, and each reason for which one is unsure or withheld."""

import dataclasses
import itertools
import types
from pathlib import Path

import numpy as np
import pytest

import solver
from solver import Spot, Table, solve
from solver.play.hand import Hand
from solver.play.lookahead import Planner
from solver.play.seating import seating
from solver.play.streets import Rules, streets_after, tree_after
from solver.poker.cards import COMBOS, parse_cards, parse_combo
from solver.poker.evaluator import unchecked_strengths
from solver.review import grading
from solver.review.grading import postflop, verdicts
from solver.review.grading.tables import like
from solver.review.grading.version import fingerprint
from solver.review.histories import History
from solver.spot.rake import Rake
from solver.spot.yaml_text import parse_yaml


@pytest.fixture(autouse=True)
def few_iterations(monkeypatch, request):
    if "river" not in request.node.name:
        monkeypatch.setattr(postflop, "FIRST_ITERATIONS", 8)
        monkeypatch.setattr(postflop, "SECOND_ITERATIONS", 8)
        monkeypatch.setattr(postflop, "BUCKETS", 48)


def hand_at(stacks, line, blinds=None, **posts):
    blinds = blinds or [0] * (len(stacks) - 2) + [0.5, 1]
    return Hand(seating(stacks, blinds, **posts), line)


def history(stacks, line, hero, cards, **changes):
    hand = hand_at(stacks, line)
    return History(
        **{"id": "1", "site": "", "file": "", "line": 1, "time": "", "currency": "", "rake": 0}
        | {"tournament": False, "big_blind": 1, "pot": hand.pot, "stacks_known": True, "notes": ()}
        | {"players": hand.names, "hero": hero, "replayed": hand}
        | {"cards": tuple(cards if seat == hero else None for seat in range(len(stacks)))}
        | changes
    )


def test_folding_aces_to_a_shove_loses_what_a_call_would_win():
    exact = solve(Table(seats=2, stack=7, sizes={"open": "a"})).at("SB allin/BB")
    worth = exact.action_ev[1, exact.hands.index("AA")]
    (decision,) = grading.grade(history([7, 7], "allin/fold", 1, "AhAd")).decisions
    assert (decision.best, decision.grade, decision.sure) == ("call", "blunder", True)
    assert decision.loss_bb == pytest.approx(worth, abs=0.1)
    (decision,) = grading.grade(history([7, 7], "allin/fold", 1, "3h2d")).decisions
    assert (decision.best, decision.loss_bb, decision.strategy) == ("fold", 0, (1, 0))


def test_a_fold_where_a_check_is_free_is_graded():
    (decision,) = grading.grade(history([7, 7], "call/fold", 1, "KhKd")).decisions
    assert (decision.actions[:2], decision.taken, decision.grade) == (
        ("fold", "check"),
        0,
        "blunder",
    )


def test_the_opponents_cards_and_the_cards_to_come_play_no_part():
    one = history([7, 7], "call/check/Ks9h5s/bet 1/allin 6/call/2c/2d", 1, "Kh8h")
    other = history([7, 7], "call/check/Ks9h5s/bet 1/allin 6/call/As/Ad", 1, "Kh8h")
    found = grading.grade(dataclasses.replace(one, cards=("7c2h", "Kh8h")))
    assert found == grading.grade(dataclasses.replace(other, cards=("AcAh", "Kh8h")))
    assert [decision.street for decision in found.decisions] == ["preflop", "flop", "flop"]
    assert [decision.spot_line for decision in found.decisions] == [None, "", "bet 1/allin"]
    spot = Spot.from_dict(parse_yaml(found.spot))
    assert (spot.pot, spot.stack) == (2, 6)
    assert streets_after(spot, "bet 1/allin")[0].totals == (1, 6)


def test_a_flop_of_three_is_not_graded_even_once_two_are_left():
    line = "call/call/check/Ks9h5s/bet 1/call/fold/2c/bet 1/fold"
    found = grading.grade(history([4, 4, 4], line, 1, "Kh8h"))
    assert [decision.grade is None for decision in found.decisions] == [False, True, True]
    assert (found.status, found.spot) == ("partly", None)
    assert "3 players saw the flop" in found.reason


def test_a_line_that_no_solution_takes_is_unsure():
    (decision,) = grading.grade(history([7, 7], "raise 2/fold", 1, "AhAd")).decisions
    assert (decision.grade, decision.sure) == ("blunder", False)
    assert decision.reason == verdicts.ODD_LINE


def test_without_the_heros_cards_nothing_is_graded():
    hand = history([7, 7], "allin/fold", 1, None)
    assert grading.table_for(hand) is None
    assert "hero's cards" in grading.grade(hand).reason


def test_on_the_bubble_a_call_that_wins_chips_loses_prizes():
    hand = history([2, 7, 7], "fold/allin/call/Ks9h5s/2c/2d", 2, "Ah9d", tournament=True)
    chips, prizes = grading.grade(hand), grading.grade(hand, payouts=[50, 50])
    assert (chips.decisions[0].best, prizes.decisions[0].best) == ("call", "fold")
    assert "graded in chips" in chips.notes[0]
    assert "for the prizes" in prizes.notes[0]
    assert prizes.decisions[0].loss_bb < 7  # in big blinds, not in prizes


def test_with_payouts_later_streets_are_graded_for_the_prizes_too():
    line = "fold/call/check/Ks9h5s/check/check/2c/check/check/3d/allin 6/fold"
    hand = history([2, 7, 7], line, 2, "7d4d", tournament=True)
    chips, prizes = (grading.grade(hand, payouts=each).decisions for each in (None, [50, 50]))
    assert not prizes[1].sure and "graded in chips" in prizes[1].reason
    assert prizes[-1].action_ev[1] < -12 < -6.01 < chips[-1].action_ev[1]  # the call risks 6 chips


def test_tables_are_shared_and_their_differences_are_told():
    tables = {
        like(hand_at([stack] * seats, "fold/" * (seats - 4)), seats - 4, Rake(), None).table
        for seats, stack in [(4, 85), (6, 100), (9, 130), (10, 100)]
    }
    assert [(table.seats, table.stacks[0]) for table in tables] == [(6, 100)]
    real = hand_at([130] * 6, "fold/fold/raise 2.1", antes=[0.1] * 6)
    likeness = like(real, 3, Rake(), None)
    assert likeness.follow(real, rounded=True).line == "fold/fold/raise 2.5"
    assert likeness.follow(real, rounded=False).line == "fold/fold/raise 2"
    assert list(likeness.differences(real, 3)) == [
        "all stacks are 100, where the effective one was 130",
        "its antes and dead money are 0.5, not 0.60",
    ]


def test_a_short_all_in_sets_the_depth_unless_a_deep_stack_has_called():
    shoved = hand_at([10, 100, 100], "allin/fold")
    assert like(shoved, 2, Rake(), None).table.stacks[0] == 10
    assert not like(shoved, 2, Rake(), None).doubt(shoved, 2)
    called = hand_at([10, 100, 100], "allin/call")
    assert like(called, 2, Rake(), None).follow(called, rounded=True).line == "raise 10/call"
    assert "stacks" in like(called, 2, Rake(), None).doubt(called, 2)


def test_no_small_blind_and_a_straddle():
    real = hand_at([100] * 3, "fold/raise 2.5", blinds=[0, 0, 1], button=1)
    likeness = like(real, 2, Rake(), None)
    assert (likeness.seats, likeness.table.small_blind) == ((1, None, 2), 0)
    real = hand_at([100] * 4, "raise 5", blinds=[2, 0, 0.5, 1], first=1)
    assert like(real, 2, Rake(), None).follow(real, rounded=True).line == "raise 5"


@pytest.mark.parametrize(
    ("rake", "pot", "rate", "cap"), [(0.5, 10, 0.05, 4), (1, 100, 0.05, 1), (0, 10, 0, np.inf)]
)
def test_the_rake_is_the_hands_own(rake, pot, rate, cap):
    hand = history(
        [7, 7], "fold", 0, "AhAd", currency="$", big_blind=0.5, rake=rake / 2, pot=pot / 2
    )
    assert grading._own_rake(hand) == Rake(rate, cap)


POLAR = Spot(board="2c2d2h3s7d", oop="AA,QQ", ip="KK,44:0.01", pot=100, stack=100)


def judged(line, side, cards, spot=POLAR):
    play = postflop.Play(streets_after(spot, line), line.endswith("fold"), spot.weights, Rake())
    return postflop.Judge(play, side).verdicts(parse_combo(cards))[-1]


def test_a_river_with_a_known_answer():
    """A pot-sized bet is two thirds aces, so kings are indifferent, and a worse hand loses it."""
    for line in ("allin/call", "allin/fold"):
        assert judged(line, 1, "KhKd").opinion.loss < 1
    hopeless = judged("allin/call", 1, "4h4d")
    assert (hopeless.opinion.loss, hopeless.accuses) == (pytest.approx(100, abs=0.1), True)


def test_a_river_grade_on_which_two_solves_disagree_is_unsure_and_mild(monkeypatch):
    spot = POLAR.replace(oop="AA,QQ:0.01", ip="KK")
    assert judged("allin/call", 1, "KhKd", spot).accuses
    bluffs = np.where(Spot(board="2c2d2h3s7d", oop="QQ", ip="KK").weights > 0, 100.0, 1)
    monkeypatch.setattr(postflop, "_SHAKEN", bluffs)
    verdict = judged("allin/call", 1, "KhKd", spot)
    assert (verdict.grade, verdict.accuses) == ("good", False)
    assert "two solutions disagree" in verdict.doubt


def test_a_grade_on_the_flop_owes_nothing_to_the_bonus_for_rare_hands(monkeypatch):
    spot, losses = POLAR.replace(board="2c3d7s", oop="AA,QQ,JJ", stack=400), []
    for bonus in (0, 0.05):
        monkeypatch.setattr("solver.search.valuer.RARITY_BONUS", bonus)
        monkeypatch.setattr(postflop, "_kept", types.SimpleNamespace())
        losses.append(judged("bet 10/fold", 1, "KhKd", spot).opinion.loss)
    assert losses[0] == losses[1] > 0


def test_the_second_solve_has_no_size_but_the_real_ones():
    def actions(line):
        (street,) = streets_after(POLAR.replace(stack=1000), line)
        tree = tree_after(postflop.PlainStreet(*street).spot(Rules(Rake())), street.totals[:-1])
        return tree.actions(0)

    assert actions("bet 20") == ("check", "bet 20")
    assert actions("bet 50/allin") == ("fold", "call", "allin 1000")
    assert actions("check/bet 50/raise 250") == ("fold", "call", "raise 250")


def test_a_river_hand_that_no_range_has_is_valued_by_itself():
    """Nobody holds a seven here, so one wins whatever is in the pot."""
    spot = POLAR.replace(board="2c2d2h3s7d", oop="K8+,Q8+,J8+", ip="K8+,Q8+,J8+")
    verdict = judged("allin/fold", 1, "7h7c", spot)
    assert not verdict.opinion.solved.point.start[1, parse_combo("7h7c")]
    assert (verdict.opinion.loss, verdict.accuses) == (pytest.approx(200, abs=0.01), True)


@pytest.mark.parametrize("board", ["Ks9h5s", "Ks9h5s2c"])
def test_hands_that_share_a_bucket_or_have_none_get_their_own_values(board):
    """The values of calling an all-in are known from each hand's equity."""
    spot = Spot(board=board, oop="A9+,K9+,Q9+", ip="A2+,K7+", pot=10, stack=5)
    play = postflop.Play(streets_after(spot, "allin/call"), False, spot.weights, Rake())
    judge = postflop.Judge(play, 1)
    for cards in ("As4s", "Ad4c", "7s6s"):
        solved = judge.verdicts(combo := parse_combo(cards))[0].opinion.solved
        point, known = solved.point, parse_cards(board + cards)
        shoving = point.lookahead.analysis.belief(0, point.node, 0)
        rest = [card for card in range(52) if card not in known]
        boards = [
            (*spot.cards, *more) for more in itertools.combinations(rest, 5 - len(spot.cards))
        ]
        hands = np.vstack([point.lookahead.game.hands[0], COMBOS[combo]])
        ranks = unchecked_strengths(np.array(boards, np.uint8), hands)
        weights = shoving * (ranks[:, :-1] >= 0) * ~np.isin(hands[:-1], known).any(axis=1)
        won = (np.sign(ranks[:, -1:].astype(int) - ranks[:, :-1]) + 1) / 2
        equity = (weights * won).sum() / weights.sum()
        assert solved.action_ev[combo, 1] == pytest.approx(20 * equity - 5, abs=1e-3)


def test_a_flop_that_comes_again_is_not_solved_again(monkeypatch):
    boards, solve = [], Planner.solve
    monkeypatch.setattr(Planner, "solve", lambda *a: boards.append(a[1]) or solve(*a))
    spot = Spot(board="Qs9h5s", oop="AJ+,KJ+", ip="A9+,K9+", pot=10, stack=5)
    assert judged("allin/fold", 1, "AhQh", spot).accuses
    solves = len(boards)
    assert judged("allin/fold", 1, "KdQd", spot.replace(board="5sQs9h")).accuses
    assert len(boards) == solves >= 2


def weighed(losses, cards=5, best="check", played=0.0, line=1.0):
    def opinion(loss):
        solved = types.SimpleNamespace(
            **{"actions": ("bet 5", best), "taken": 0, "odd": False, "probability": line},
            **{"action_ev": np.array([[0, loss]]), "strategy": np.array([[played, 1 - played]])},
            board=tuple(range(cards)),
        )
        return verdicts.Opinion(solved, 0, 100, verdicts.POSTFLOP_MISTAKE)

    return verdicts.weigh(list(map(opinion, losses)))


@pytest.mark.parametrize(
    ("facts", "margin"),
    [
        ({}, 2.7),
        ({"best": "allin 9"}, 5.4),
        ({"line": 1 / 256}, 5.4),
        ({"line": 0}, 8.54),
        ({"played": 32e-5}, 5.4),
        ({"cards": 4, "best": "call"}, 1.8),
        ({"cards": 3, "best": "call", "played": 0.01}, 3.98),
    ],
)
def test_a_mistake_is_sure_from_a_margin_that_grows_with_each_reason_for_doubt(facts, margin):
    under, over = (weighed([margin * factor] * 2, **facts) for factor in (0.99, 1.01))
    assert under.grade == over.grade == "mistake"
    assert "may play these cards so" in under.doubt and over.accuses


def test_both_solves_count_towards_the_margin_but_each_must_find_a_mistake():
    assert weighed([2, 4]).accuses and not weighed([2, 3]).accuses
    assert weighed([1.4, 40]).grade == "inaccuracy" and "disagree" in weighed([1.4, 40]).doubt


def test_an_action_that_the_solution_mixes_in_is_never_a_sure_mistake():
    assert "itself plays" in weighed([50, 50], played=0.2).doubt


def test_a_new_network_or_search_makes_stored_grades_stale(tmp_path):
    files = [tmp_path / name for name in ("preflop/network.safetensors", "search/kernels/a.py")]
    seen = {fingerprint(tmp_path)}
    for path in files:
        path.parent.mkdir(parents=True)
        for content in ("old", "new"):
            path.write_text(content)
            seen.add(fingerprint(tmp_path))
    (tmp_path / "search" / "a.nbc").write_text("a compiled kernel")
    assert len(seen) == 5 and fingerprint(tmp_path) in seen
    assert fingerprint(Path(solver.__file__).parent) == grading.VERSION
