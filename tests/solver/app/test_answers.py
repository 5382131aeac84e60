"""What the server works out: the form's checks, the report over cards, and practice."""

from collections import Counter

import numpy as np
import pytest
from pytest import approx

from solver import InputError, Spot, estimate, solve
from solver.app import forms, practice, questions

TURN = {
    "board": "Ks8d5d3c",
    "oop": "AA,88,AKs,76s",
    "ip": "KK,KQs,99,AdQd",
    "pot": 10,
    "stack": 20,
    "sizes": {"turn": {"bet": "50%"}, "river": {"bet": "a"}},
}


@pytest.fixture(scope="module")
def turn():
    return solve(Spot(**TURN), iterations=40)


def test_every_mistake_is_reported_under_its_field():
    sizes = {"river": {"ip": {"raise": "0.5x"}}}
    wrong = {"board": "KsKs2c", "ip": "AKz", "pot": "-1", "rake": {"rate": 7}, "sizes": sizes}
    errors = forms.check(TURN | wrong, {"target": "soon"})["errors"]
    fields = {"board", "ip", "pot", "rake.rate", "sizes.river.ip.raise", "target"}
    assert sorted(error["field"] for error in errors) == sorted(fields)
    (error,) = forms.check(TURN | {"locks": [{"strategy": "fold"}]})["errors"]
    assert error["field"] == "locks"


def test_the_form_is_the_spot_and_shows_its_tree_and_size():
    spot = Spot(**TURN)
    form = forms.form_of(spot)
    assert Spot.from_dict(form) == spot
    answer = forms.check(form, line="bet 5/call/*/allin 15/nonsense")
    assert answer["tree"]["steps"] == ["bet 5", "call", "*", "allin 15"]
    assert answer["tree"]["path"][-1]["pot"] == 35
    assert answer["size"]["total_bytes"] == estimate(spot).total_bytes


@pytest.mark.parametrize(
    ("changes", "proposed"),
    [
        ({}, "search"),
        ({"board": "Ks9h5s3c"}, "exact"),
        ({"oop": "AA", "ip": "KK"}, "exact"),
        ({"locks": [{"line": "check/check/2c", "strategy": "check"}]}, "exact"),
    ],
    ids=["a large flop", "a turn", "a small flop", "a lock on the turn"],
)
def test_the_better_method_is_proposed(changes, proposed):
    assert forms.check(Spot.load("btn-vs-bb").to_dict() | changes)["size"]["proposed"] == proposed


@pytest.mark.parametrize("line", ["check/check", "bet 5/call"])
def test_the_cards_of_a_report_average_to_the_node_before_them(turn, line):
    cards = questions.runouts(turn, line, "", [])["cards"].values()
    assert len(cards) == 48 and sum(card["chance"] for card in cards) == approx(1)
    mean = sum(card["chance"] * card["ev"]["oop"] for card in cards)
    assert mean == approx(turn.at(line).oop.mean_ev, rel=1e-5)
    first, second = (questions.runouts(turn, line, after, ["Ah"]) for after in ("", "check"))
    checks = first["cards"]["Ah"]["chance"] * first["cards"]["Ah"]["frequencies"][0]
    assert (second["player"], second["cards"]["Ah"]["chance"]) == ("ip", approx(checks))


def test_hands_are_dealt_as_often_as_they_meet():
    """Of AhKh and QsQd against AhAs and JdJc, three pairs share no card."""
    root = solve(Spot("2c2d2h3c3d", oop="AhKh,QsQd:0.5", ip="AhAs,JdJc"), iterations=1).at()
    random = np.random.default_rng(0)
    dealt = Counter(practice.deal(root, random) for _ in range(2000))
    expected = {("AhKh", "JdJc"): 0.5, ("QsQd", "AsAh"): 0.25, ("QsQd", "JdJc"): 0.25}
    assert {pair: times / 2000 for pair, times in dealt.items()} == approx(expected, abs=0.03)


def test_a_choice_is_scored_by_the_ev_that_it_loses(toy):
    """Checking AA wins the pot of 100, where a bet that is called half the time wins 150."""
    solution, calls = solve(Spot.load(toy), target=0.001), []
    for seed in range(120):
        checked, shoved = (practice.play(solution, seed, "oop", "", [a]) for a in ("x", "allin"))
        aces = checked["hand"][0] == "A"
        assert checked["reviews"][0]["loss"] == approx(50 if aces else 0, abs=0.1)
        assert shoved["reviews"][0]["loss"] == approx(0, abs=0.1)
        calls.append(shoved["line"].endswith("call"))
        assert shoved["ending"]["winner"] == ("ip" if calls[-1] and not aces else "oop")
    assert np.mean(calls) == approx(0.5, abs=0.13)


def test_a_hand_is_played_to_its_end_and_replays_alike(turn):
    for seed in range(25):
        random, choices, before = np.random.default_rng(seed), [], []
        while not (hand := practice.play(turn, seed, None, "", choices))["ending"]:
            assert hand["log"][: len(before)] == before
            assert turn.at(hand["line"]).player == hand["seat"]
            choices, before = [*choices, str(random.choice(hand["actions"]))], hand["log"]
        cards = "".join([*hand["board"], *hand["ending"]["hands"]])
        assert len({cards[at : at + 2] for at in range(0, len(cards), 2)}) == len(cards) // 2
        assert len(hand["reviews"]) == len(choices)
    with pytest.raises(InputError, match="the hand is over"):
        practice.play(turn, seed, None, "", [*choices, "check"])


def test_practice_can_start_at_a_node(turn):
    hand = practice.play(turn, 0, "ip", "bet 5/call/Ah/allin 15", [])
    assert (hand["bets"], hand["pot"], hand["actions"]) == ([15, 0], 35, ("fold", "call"))


def test_the_chips_of_a_finished_hand_add_up():
    raked = solve(Spot(**TURN, rake={"rate": 0.1, "cap": 3}), iterations=5)
    seen = set()
    for seed in range(40):
        random, choices = np.random.default_rng(seed), []
        while not (hand := practice.play(raked, seed, None, "", choices))["ending"]:
            choices.append(str(random.choice(hand["actions"])))
        ending, end = hand["ending"], raked.at(hand["line"])
        assert hand["pot"] + sum(ending["returned"]) == end.pot
        assert ending["rake"] == approx(min(0.1 * hand["pot"], 3))
        assert sum(hand["stacks"]) + ending["rake"] == approx(10 + 2 * 20)
        if not ending["showdown"]:  # then the solver's EV of the winner is all that it gets back
            winner = ("oop", "ip").index(ending["winner"])
            ev = getattr(end, ending["winner"]).ev[ending["hands"][winner]]
            assert hand["stacks"][winner] - end.stacks[winner] == approx(ev, rel=1e-5)
        seen.add((bool(ending["showdown"]), any(ending["returned"])))
    assert seen == {(True, False), (False, True)}
