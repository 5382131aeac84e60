import numpy as np
import pytest

from solver import Hand, Spot, Table
from solver.betting.builder import shared_tree
from solver.play import effort, lookahead
from solver.play.buckets import bucketed
from solver.play.decisions import at_point
from solver.play.effort import Budget, Pace
from solver.play.lookahead import Planner, estimated_turn
from solver.play.streets import Rules, Street, duel, streets_after, tree_after
from solver.play.walking import Walker
from solver.poker.cards import COMBOS, blocked_by, parse_board
from solver.poker.evaluator import strengths
from solver.preflop.solver import table_rule
from solver.search.turns import SoftGadget
from solver.spot.rake import Rake

TURN = Spot(
    "Ks9h5s2d",
    oop="22-TT,A2s-AJs,K8s-KJs,Q9s+,J9s+,T8s+,97s+,86s+,75s+,65s,54s,ATo-AJo,KJo+,QJo",
    ip="55+,A2s+,K9s+,Q9s+,J9s+,T9s,98s,87s,76s,ATo+,KJo+",
    pot=10,
    stack=30,
    sizes={"bet": "75%", "raise": ""},
)


def walked(line, hero=None, iterations=32, spot=TURN):
    walker = Walker(Planner(table_rule(None), 1), Rules.of(spot), hero)
    return list(walker.walk(streets_after(spot, line), spot.weights, Budget(None, iterations)))


@pytest.mark.parametrize("board", ["Ks9h5s", "Qh7h2h2c"])
def test_a_bucket_has_hands_of_like_equity_and_is_played_by_one_of_them(board):
    cards, rng = parse_board(board), np.random.default_rng(0)
    weights = rng.random((2, len(COMBOS))) * ~blocked_by(cards)
    buckets, live = bucketed(cards, weights, 100)[0], weights[0] > 0
    assert buckets.of[buckets.combos].tolist() == list(range(100))
    assert buckets.summed(weights[0]).sum() == pytest.approx(weights[0].sum())
    deck = np.setdiff1d(np.arange(52), cards)
    finals = [(*cards, *rng.choice(deck, 5 - len(cards), replace=False)) for _ in range(300)]
    ranked = strengths(finals, COMBOS)
    beaten = np.array([np.sort(row[row >= 0]).searchsorted(row) / 1081 for row in ranked])
    equity = beaten.sum(axis=0) / np.maximum((ranked >= 0).sum(axis=0), 1)
    assert abs(buckets.spread(equity[buckets.combos]) - equity)[live].mean() < 0.015


def test_the_promises_for_a_card_are_near_what_a_solve_of_that_street_finds():
    turn, _, river = walked("check/check/7s")
    played, weights = turn.lookahead, TURN.weights[1]
    estimated = estimated_turn(turn.street, Rules.of(TURN), played.game, 1)
    missed = played.buckets[1].spread(estimated) - played.value(0, 1)
    assert played.buckets[1].exact and np.average(abs(missed), weights=weights) < 0.04 * TURN.pot

    deal = next(n for n, node in enumerate(played.tree.nodes) if node.player < 0)
    coarse = walked("", iterations=16)[0].lookahead
    assert not coarse.buckets[1].exact
    for solved, tolerance in (played, 0.02), (coarse, 0.08):
        missed = solved.river_value(deal, river.street.board[-1], 1) - river.lookahead.value(0, 1)
        assert np.average(abs(missed), weights=river.ranges[1]) < tolerance * TURN.pot


@pytest.mark.parametrize(("time", "turns"), [(None, 49), (2, 49), (1, 49), (0.5, 16)])
def test_only_a_search_of_under_a_second_leaves_out_turn_cards_and_says_so(
    time, turns, monkeypatch
):
    flops, making = [], lookahead.Flop
    monkeypatch.setattr(lookahead, "Flop", lambda *a: flops.append(making(*a)) or flops[-1])
    monkeypatch.setattr(Pace, "buckets", lambda *_: 48)  # as on a very slow machine
    walker = Walker(Planner(table_rule(None), 1), Rules(Rake()))
    budget = Budget.starting(time, time and 2)
    (point,) = walker.walk([Street(parse_board("Ks9h5s"), 6, 3)], np.ones((2, 1326)), budget)
    assert [len(flop.turn_cards) for flop in flops] == [turns]
    assert ("third of the turn cards" in at_point(point).notes[-1]) == (turns < 49)


def test_an_all_in_on_the_flop_gets_every_turn_card_and_in_a_second_every_hand(monkeypatch):
    for module in effort, lookahead:
        monkeypatch.setattr(module, "clock", lambda: 0)
    board, rules = parse_board("Ks9h5s"), Rules(Rake())
    facing = tree_after(Street(board, 6, 3).spot(rules), [3])
    weights = np.ones((2, 1)) * ~blocked_by(board)
    hasty, calm = (
        Planner(table_rule(None), 1).solve(board, facing, rules, weights, Budget.starting(time))
        for time in (0.01, 1)
    )
    assert hasty.every_turn and not hasty.buckets[1].exact and calm.buckets[1].exact


def test_an_agent_holds_the_opposing_hands_nearer_to_their_promises(monkeypatch):
    def excess():
        *_, before, river = walked("bet 7.5/call/7s", hero=0, iterations=64)
        deal = before.lookahead.tree.nodes[before.node].children[1]
        promised = before.lookahead.river_value(deal, river.street.board[-1], 1) + river.gifts[1]
        return np.maximum(river.lookahead.value(0, 1) - promised, 0) @ river.start[1]

    safely = excess()
    monkeypatch.setattr(SoftGadget, "update", lambda *_: None)
    assert safely < 0.93 * excess()


@pytest.mark.parametrize(
    ("pot", "totals", "actions"),
    [
        (2, (), ("check", "bet 1", "bet 1.5")),
        (10, (4,), ("check", "bet 4", "bet 7.5")),
        (10, (5,), ("check", "bet 3.3", "bet 5", "bet 7.5")),
        (10, (3.301,), ("check", "bet 3.301", "bet 7.5")),
        (10, (50,), ("check", "bet 3.3", "bet 7.5", "allin 50")),
    ],
)
def test_a_real_size_joins_the_menu_or_takes_the_place_of_a_near_one(pot, totals, actions):
    street = Street(parse_board("Ks9h5s"), pot, 50, totals)
    assert shared_tree(street.spot(Rules(Rake(), least_bet=1))).actions(0) == actions


def test_a_bet_that_the_shorter_stack_cannot_cover_is_all_in():
    hand = Hand(Table(stacks=[20, 90], ante=0.5), "raise 3/call/Ks9h5s/bet 2/call/2d/bet 60")
    seats, (flop, turn), crowded = duel(hand)
    assert (seats, crowded, flop[1:], turn[1:]) == (
        (1, 0),
        False,
        (7, 16.5, (2, 2)),
        (11, 14.5, (14.5,)),
    )
