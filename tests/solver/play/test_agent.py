import gc
import itertools
from collections import Counter

import numpy as np
import pytest

from solver import Agent, Hand, InputError, Table, play_match
from solver.play import effort, lookahead
from solver.play.lookahead import Lookahead, Planner
from tests.solver.play.players import Wild

TABLE = Table(seats=2, stack=40)
FLOP = "raise 2.5/call/Ks9h5s"


@pytest.fixture(scope="module")
def agent():
    return Agent(1, iterations=6, threads=1)


@pytest.fixture
def solves(monkeypatch):
    """The cards on the board, the buckets and the iterations of each solve after the flop."""
    made, solving = [], Planner.solve

    def solve(*arguments):
        found = solving(*arguments)
        made.append((len(arguments[1]), len(found.buckets[0].combos), found.iterations))
        return found

    monkeypatch.setattr(Planner, "solve", solve)
    return made


def test_it_always_has_a_legal_action_and_keeps_few_solves():
    def held():
        gc.collect()
        return sum(type(each) is Lookahead for each in gc.get_objects())

    before, agent = held(), Agent(3, iterations=2, threads=1)
    table = Table(stacks=[61.37, 23], ante=0.125, rake={"rate": 0.05, "cap": 1})
    hands = [each.hand for each in play_match(agent, Wild(2), table, deals=8).hands]
    assert sum(step.street > 0 for hand in hands for step in hand.steps) > 40
    assert held() - before <= 6


def test_the_same_seed_plays_the_same_hands_and_draws_from_the_strategy():
    hand = Hand(TABLE, f"{FLOP}/check")
    first, same, other = (Agent(seed, iterations=4, threads=1 + seed) for seed in (0, 0, 1))
    actions, strategy, _ = first.strategy(hand)
    assert np.array_equal(strategy.array, other.strategy(hand).strategy.array)
    cards = min(strategy, key=lambda name: strategy[name].max())
    drawn = [[each.act(hand, cards) for _ in range(300)] for each in (first, same, other)]
    assert drawn[0] == drawn[1] != drawn[2]
    counts = Counter(drawn[0])
    assert [counts[action] / 300 for action in actions] == pytest.approx(strategy[cards], abs=0.08)


def test_it_carries_its_range_and_solves_each_street_once(agent, solves):
    hand, carried = Hand(TABLE), None
    for then in "call/Ks9h5s/check", "call/2d/check", "call/Qc/check", "":
        actions, strategy, weight = agent.strategy(hand)
        if carried:
            expected = np.array([carried[name] for name in weight])
            assert weight.array == pytest.approx(expected / expected.max(), abs=2e-3)
        carried = {name: weight[name] * strategy[name][1] for name in weight}
        hand = hand.then(f"{actions[1]}/{then}")
    assert [cards for cards, *_ in solves if cards < 5] == [3, 4]


def test_an_odd_reraise_is_answered_from_the_range_that_it_really_opened(agent):
    opened = agent.strategy(Hand(TABLE)).strategy.array[:, 1]
    actions, _, weight = agent.strategy(Hand(TABLE, "raise 2.5/raise 4"))
    assert actions == ("fold", "call", "raise 10")
    assert weight.array == pytest.approx(opened, abs=1e-6)


@pytest.mark.parametrize(
    "line",
    [
        "call/raise 17/call/Ks9h5s/bet 1/raise 2/raise 3/raise 4/raise 5/call/2d/x/x/2c/allin",
        "raise 39.5/call/Ks9h5s/check/check/2d/check",
        "raise 2/raise 3/raise 4/raise 5/raise 6/raise 7/call/Ks9h5s/allin",
    ],
)
def test_it_can_first_be_asked_in_the_middle_of_any_hand(agent, line):
    hand = Hand(TABLE, line)
    actions, strategy, _ = agent.strategy(hand)
    assert strategy.array.sum(axis=1) == pytest.approx(1)
    assert [hand.then(action).steps[-1].label for action in actions] == list(actions)
    assert strategy["KhKd"][0] < 0.5


def test_it_goes_on_when_its_advice_was_not_followed(agent):
    hand = Hand(TABLE, FLOP)
    assert "bet 30" not in agent.strategy(hand).actions
    assert agent.act(hand.then("bet 30/allin"), "KhKd") == "call"


def test_a_slow_machine_gets_fewer_buckets_and_keeps_its_budget(monkeypatch, solves):
    ticks = itertools.count()
    for module in effort, lookahead:
        monkeypatch.setattr(module, "clock", lambda: next(ticks) / 100)  # about one an iteration
    agent = Agent(1, threads=1)
    agent.warm_up(TABLE)
    for turn in "2d", "2c", "3d":
        hand, began = Hand(TABLE, f"{FLOP}/check/check/{turn}"), next(ticks)
        agent.act(hand, "AhQh", time=0.5)
        assert 35 < next(ticks) - began <= 50
    first, *_, last = (buckets for cards, buckets, _ in solves if cards == 4)
    assert last < 0.8 * first


def test_a_classic_rule_plays_too(agent):
    hand = Hand(TABLE, f"{FLOP}/check/check/2d")
    classic = Agent(algorithm="dcfr+", iterations=6, threads=1).strategy(hand).strategy.array
    assert abs(classic - agent.strategy(hand).strategy.array).mean() > 0.01


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda agent: agent.act(Hand(Table(seats=3)), "AhQh"), "plays heads-up.*use advise"),
        (lambda agent: agent.act(Hand(TABLE, "fold"), "AhQh"), "the hand is over"),
        (lambda agent: agent.act(Hand(TABLE, FLOP), "Ks2c"), "Ks is dealt twice"),
        (lambda agent: agent.act("raise 3", "AhQh"), "is not a Hand"),
        (lambda agent: agent.act(Hand(TABLE), "AhQh", time=-1), "time: -1"),
        (lambda agent: agent.warm_up("hu-100bb"), "is not a Table"),
        (lambda _: Agent(seed=-1), "seed: -1"),
        (lambda _: Agent(iterations=0), "iterations: 0"),
        (lambda _: Agent(algorithm="dfcr+"), "did you mean"),
        (lambda _: Agent(algorithm="hs-dcfr"), "hs-dcfr weights its average too steeply"),
    ],
)
def test_bad_input_is_refused(agent, call, message):
    with pytest.raises(InputError, match=message):
        call(agent)
