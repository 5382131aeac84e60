from pathlib import Path

import numpy as np
import pytest

from solver import InputError, Table, start
from solver.poker.prizes import prize_equity
from solver.preflop.ready import ready_tables
from solver.preflop.tournament import Tournament
from solver.spot.ready import ready_spots
from tests.twin_icm import by_orders


def test_a_file_of_version_1_keeps_its_meaning():
    table = Table.load(Path(__file__).with_name("version-1.yaml"))
    assert table.names == ("CO", "BTN", "SB", "BB")
    assert (table.stacks, table.blinds) == ((30, 22.5, 30, 14), (2, 0, 0.4, 1))
    assert (table.antes, table.limits) == ((0.1, 0.1, 0.1, 1.1), (29.9, 22.4, 29.9, 12.9))
    assert (table.limps, table.cold_calls, table.max_players) == ({2}, {0, 1, 3}, 3)
    assert table.icm == Tournament((50, 30, 20), (40, 40), (0, 5, 0, 0))
    assert [menu.to_plain()["open"] for menu in table.sizes] == ["4.5,a", "4.5,a", "3x", "4.5,a"]
    assert [lock.hands.sum() for lock in table.locks] == [169, 2]
    assert Table.from_dict(table.to_dict()) == table != table.replace(stack=30)


def test_stacks_and_seats_as_players_write_them():
    table = Table(stacks=[20, 10, 30], limps="all", cold_calls=["BTN"])
    for stacks in "20, 10, 30", np.array([20, 10, 30]), ["20bb", "10 BB", 30]:
        assert Table(stacks=stacks, limps=True, cold_calls="BU") == table
    assert Table(6, stacks={"MP": 40}, limps="no") == Table(6, stacks={"HJ": 40})


def test_replace_keeps_the_other_stacks_and_lets_the_usual_cold_calls_follow():
    assert Table(stacks=[10, 20, 30]).replace(stacks={"bb": 5}).stacks == (10, 20, 5)
    assert Table(2).replace(seats=4, straddle=2) == Table(4, straddle=2)
    assert Table(4, cold_calls=["BB"]).replace(straddle=2).cold_calls == {3}


def test_ready_tables():
    assert not ready_tables().keys() & ready_spots().keys()
    for name in ready_tables():
        table, (seats, stack, *kind) = Table.load(name), name.split("-")
        assert table.seats == (2 if seats == "hu" else int(seats[0]))
        assert set(table.stacks) == {int(stack.removesuffix("bb"))}
        assert (bool(table.rake.rate), bool(table.bb_ante)) == (kind == ["rake"], kind == ["ante"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"seats": None}, "seats: it is missing"),
        ({"seats": 10}, "seats: 10 is out of range"),
        ({"stack": 0.8}, "stack: BTN's 0.8 is under a big blind"),
        ({"stacks": {"BB": 1.5}, "bb_ante": 1}, "stacks: BB has 1.5 and must post 2"),
        ({"stacks": [10, 10]}, "stacks: there are 2 for 3 seats"),
        ({"stacks": {"CO": 10}}, "stacks: a table of 3 has no seat 'CO'"),
        ({"stack": 20000}, "stack: .* divide chips by the big blind"),
        ({"blinds": [50, 100]}, r"blinds: .* write \[0.5, 1\]"),
        ({"straddle": 1.5}, "straddle: 1.5 is under twice"),
        ({"straddle": [2, 4]}, "straddle: .* this table has 1"),
        ({"straddle": {"BTN": 2}}, "straddle: it is always the first seat's"),
        ({"seats": 2.5}, "seats: 2.5 is out of range"),
        ({"stack": [10, 20, 30]}, "stack: .* under `stacks`"),
        ({"stacks": "22,5"}, "stacks: '22,5' can be read in two ways"),
        ({"icm": {"payouts": [5], "others": "1,500"}}, "others: '1,500' can be read in two ways"),
        ({"locks": [{"ranges": {"fold": "72o"}}]}, "lock 1: .* every hand would fold"),
        ({"locks": [{"line": "BTN raise, BB", "strategy": "fold"}]}, "put a / between actions"),
        ({"locks": [{"line": "EP raise/BB", "strategy": "fold"}]}, "has no seat 'EP'"),
        ({"locks": [{"line": "BB", "strategy": "fold"}]}, "as all the others have folded"),
        ({"stack": 5000, "seats": 2, "sizes": {"5bet": "1.01x"}}, "more than 200 actions; set"),
        ({"sizes": {"open": []}}, "sizes: open: the menu is empty"),
        ({"sizes": {"BB": {"3bet": ""}}}, "sizes: BB: 3bet: the menu is empty"),
        ({"sizes": {"open": "none"}}, "sizes: no seat ever has a choice"),
        ({"sizes": {"open": "2,5"}}, "decimal comma"),
        ({"sizes": {"open": "75%"}}, "sizes: open: bad size '75%'"),
        ({"sizes": {"open": 1}}, "a raise is to more than 1"),
        ({"sizes": {"3-bet": 9}}, "did you mean '3bet'"),
        ({"limps": 3}, "limps: 3 is not a list of seats"),
        ({"postflop": "equity"}, "postflop: 'equity' is not known"),
        ({"postflop": {"sizes": {"bet": "2x"}}}, "postflop: sizes: bet: bad size"),
        ({"icm": {"payouts": [5]}, "rake": {"rate": 0.05}}, "icm and rake"),
        ({"icm": {"payouts": [5, 5, 5]}}, "every player left wins the same"),
        ({"icm": {"others": [5]}}, "icm: payouts: nobody is paid"),
        ({"locks": [{"line": "BTN call/SB", "strategy": "fold"}]}, "lock 1: line .* no action"),
        ({"locks": [{"line": "fold/fold", "strategy": "fold"}]}, "lock 1: the betting is over"),
        ({"locks": [{"strategy": "raise 3"}]}, "lock 1: BTN has no action 'raise 3'"),
        ({"locks": [{"hands": "AhKh", "strategy": "fold"}]}, "name whole classes"),
        ({"locks": [{"ranges": {"raise": "AA", "fold": "QQ+"}}]}, "shares of AA add up to 2"),
    ],
)
def test_bad_input_names_the_cause(keys, words):
    with pytest.raises(InputError, match=words):
        start(Table(**{"seats": 3} | keys))


@pytest.mark.parametrize("others", [(), (30.0, 4.0)])
def test_prize_equities_against_every_finishing_order(others):
    rng, payouts = np.random.default_rng(0), (40.0, 25.0, 15.0, 12.0, 5.0)
    started = np.array([10.0, 20, 20, 35])
    stacks = rng.dirichlet(np.ones(4), 2) * started.sum()
    found = Tournament(payouts, others, ()).equities(started, stacks)
    for row, equities in zip(stacks, found, strict=True):
        exact = by_orders(payouts, [*row.tolist(), *others])[:4]
        assert equities == pytest.approx(list(map(float, exact)), abs=2e-5)


def test_a_large_field_agrees_with_the_equity_of_two_players():
    rng, payouts = np.random.default_rng(0), tuple(1e4 / (1 + place // 9) for place in range(45))
    started, others = rng.uniform(5, 60, 9), tuple(rng.uniform(2, 90, 50))
    stacks = started + np.outer([0, 0.5, 4], [1, -1, *[0] * 7])
    found = Tournament(payouts, others, ()).equities(started, stacks)[:, 0]
    equity = prize_equity(payouts, (*started[2:], *others), started[:2].sum())
    known = np.array([equity(*row[:2]) for row in stacks])
    assert found == pytest.approx(known, rel=1e-5)
    assert np.diff(found) == pytest.approx(np.diff(known), rel=1e-3)


def test_those_who_go_out_together_are_placed_by_their_starting_stacks():
    icm, started = Tournament((40.0, 25.0, 15.0, 12.0), (), ()), np.array([10.0, 20, 20, 35])
    found = icm.equities(started, np.array([[0, 0, 0, 85.0], [0, 0, 42.5, 42.5]]))
    assert found == pytest.approx(np.array([[12, 20, 20, 40], [12, 15, 32.5, 32.5]]))
