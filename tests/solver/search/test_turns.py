"""The two safe re-solves of a turn, which begin as one if the turn is large."""

import functools
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from solver import load, save, solve, start
from solver.search import search, turns
from solver.storage import container
from tests.solver.search.flops import SMALL

SAVED = Path(__file__).with_name("search-v7.mcfr")
SIZED = SMALL.replace(stack=400, sizes={"flop": {"bet": "40%"}, "bet": "60%", "raise": "a"})
TURN = "check/check/As"


def as_if_large(patch, **settings):
    large = functools.partial(turns.TurnSettings, row_budget=0, **settings)
    patch.setattr(search, "TurnSettings", large)


@pytest.fixture
def counted(monkeypatch):
    """The players who had a gadget, for each iteration that had one."""
    as_if_large(monkeypatch)
    calls, iterate = [], turns.iterate_with_gadgets

    def counting(learner, done, gadgets, *rest):
        calls.append(tuple(gadgets))
        iterate(learner, done, gadgets, *rest)

    monkeypatch.setattr(turns, "iterate_with_gadgets", counting)
    return calls


def opened():
    return start(SIZED, fast=True).run(iterations=5)


def table_of(solution):
    analysis, board, node = solution.at(TURN).position.place
    return analysis.opened(board, node).average


def test_a_large_turn_shares_its_first_iterations_and_leaves_ip_until_it_is_read(counted):
    found = opened()
    assert found.at(TURN).strategy.array.any() and counted == [(0, 1)] * 11 + [(1,)] * 7
    assert found.at(f"{TURN}/check").strategy.array.any() and counted[18:] == [(0,)] * 7


def test_a_small_turn_has_two_whole_solves_and_leaves_ip_until_it_is_read(monkeypatch):
    solved, solve_safely = [], turns.solve_safely
    monkeypatch.setattr(turns, "solve_safely", lambda *a: solved.append(a[2]) or solve_safely(*a))
    found = opened()
    assert found.at(TURN).strategy.array.any() and solved == [0]
    assert found.at(f"{TURN}/check").strategy.array.any() and solved == [0, 1]


@pytest.mark.parametrize("calls", [3, 14, 22])
def test_an_interrupted_solve_leaves_no_trace(calls, counted, monkeypatch):
    expected, found, iterate = table_of(opened()), opened(), turns.iterate_with_gadgets
    counted.clear()

    def interrupting(*args):
        iterate(*args)
        if len(counted) == calls:
            raise KeyboardInterrupt

    monkeypatch.setattr(turns, "iterate_with_gadgets", interrupting)
    with pytest.raises(KeyboardInterrupt):
        table_of(found)
    assert np.array_equal(table_of(found), expected)


def test_sharing_is_less_exploitable_than_two_solves_of_the_same_cost(monkeypatch):
    """It is 0.99% with it, and 1.34% without."""
    found = []
    for settings in {}, {"shared": 0, "min_iterations": 19}:
        as_if_large(monkeypatch, **settings)
        found.append(solve(SIZED, fast=True, verify=True).exploitability_pct)
    assert found[0] < 1.08 and found[1] > 1.22


def test_a_save_keeps_its_shared_iterations_and_an_older_one_gains_none(tmp_path):
    """Run this module to write the file."""
    for name, version, shared in (SAVED.name, 7, 20), ("search-v3.mcfr", 3, 0):
        save(load(SAVED.with_name(name)), again := tmp_path / name)
        with container.reading(again) as reader:
            assert again.read_bytes()[8] == version
            assert len(reader.header["solve"]["turn_settings"]) == 6 + bool(shared)
        assert load(again).analysis.settings.turns.shared == shared
    assert load(SAVED).at(TURN).oop.mean_ev == approx(86.002, abs=0.002)


if __name__ == "__main__":
    as_if_large(pytest.MonkeyPatch())
    save(opened(), SAVED, small=True)
