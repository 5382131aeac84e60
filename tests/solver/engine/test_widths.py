"""Which width a solve gets, and what happens when it has to go further than planned."""

import numpy as np
import pytest

from solver import (
    Solver,
    Spot,
    estimate,
    load,
    resume,
    save,
    solve,
)
from solver.solving import setup
from solver.solving import solver as solver_module

SIZES = {"bet": "60%", "raise": "a"}
SPOT = Spot("Kd9h4c2s", oop="88+,AJs+,KQs", ip="99+,AQ,KJs,T9s", pot=20, stack=60, sizes=SIZES)


@pytest.fixture(autouse=True)
def every_game_is_large(monkeypatch):
    monkeypatch.setattr(setup, "NARROW_ROWS", 0)


@pytest.mark.parametrize(
    ("options", "bits"),
    [
        ({}, 16),
        ({"target": 0.1}, 16),
        ({"target": 0.01}, 32),
        ({"iterations": 5}, 32),
        ({"target": 1, "bits": 32}, 32),
        ({"target": 1, "bits": 64}, 64),
        ({"target": 1, "algorithm": "dcfr+"}, 32),
        ({"iterations": 5, "bits": 16}, 16),
    ],
)
def test_the_width_follows_the_target(options, bits):
    solution = solve(SPOT, **options)
    assert (solution.bits, solution.algorithm) == (bits, options.get("algorithm", "meta"))
    assert solution.exploitability_pct <= options.get("target", 100)


def test_a_bare_solver_and_a_small_game_stay_wide(monkeypatch):
    assert Solver(SPOT).bits == 32
    assert 2 * estimate(SPOT, planned_target=0.5).table_bytes == estimate(SPOT).table_bytes
    monkeypatch.undo()
    assert Solver(SPOT, planned_target=0.5).bits == 32


def test_high_stakes_need_a_larger_target_to_go_narrow():
    def shoving(pots):
        return SPOT.replace(stack=pots * SPOT.pot)

    assert [Solver(shoving(100), planned_target=each).bits for each in (0.5, 0.05)] == [16, 32]
    assert Solver(shoving(100), planned_target=0.5).run(target=0.05, iterations=1).bits == 32
    assert Solver(shoving(3000), planned_target=5).bits == 32
    small_bets = shoving(3000).replace(sizes={"bet": "60%", "raise": "3x"}, raise_cap=2)
    assert Solver(small_bets, planned_target=0.5).bits == 16


def test_widening_keeps_the_strategy_and_the_progress():
    solver, twin = Solver(SPOT, planned_target=0.5), Solver(SPOT)
    before = solver.run(iterations=30)
    solver.widen()
    after = solver.solution()
    assert (before.bits, after.bits) == (16, 32)
    assert np.array_equal(before.at("check").strategy, after.at("check").strategy)
    assert after.at().oop.mean_ev == before.at().oop.mean_ev
    ours, wide = (one.run(iterations=120).exploitability for one in (solver, twin))
    assert ours < 1.5 * wide


def test_a_resume_to_a_tighter_target_widens_unless_the_width_was_asked_for(tmp_path):
    for options, bits in ({"planned_target": 0.5}, 32), ({"bits": 16}, 16):
        solver = Solver(SPOT, **options)
        solver.run(target=0.5)
        save(solver, tmp_path / "a.mcfr")
        assert load(tmp_path / "a.mcfr").bits == 16
        solution = resume(tmp_path / "a.mcfr").run(target=0.02)
        assert solution.bits == bits and solution.exploitability_pct <= 0.02


def test_without_room_the_tables_stay_narrow_and_the_solution_says_so():
    room = estimate(SPOT, bits=16).total_bytes + 1
    solution = Solver(SPOT, planned_target=0.5, max_memory=room).run(target=0.01, iterations=20)
    assert solution.bits == 16 and any("stay at 16 bits" in note for note in solution.notes)


@pytest.mark.parametrize("pause", [5, 10, 14])
def test_a_long_solve_widens_at_the_same_iteration_however_it_is_split(
    pause, tmp_path, monkeypatch
):
    monkeypatch.setattr(solver_module, "_STALLED", 10)
    whole, split = (Solver(SPOT, planned_target=0.5, threads=count) for count in (1, 2))
    whole.step(20)
    split.step(pause)
    save(split, tmp_path / "a.mcfr")
    split = resume(tmp_path / "a.mcfr")
    split.step(20 - pause)
    assert whole.bits == split.bits == 32
    for name, table in whole.tables.items():
        assert np.array_equal(table, split.tables[name])


def test_sixteen_bits_stop_at_their_floor_and_say_so(tmp_path):
    """After 5,000 iterations this turn would stand at 0.08%."""
    spot = Spot.load("examples/turn.yaml")
    found = solve(spot, bits=16, iterations=5000)
    assert found.stopped == "floor" and found.iterations < 1500 and found.exploitability_pct < 0.03
    assert any("--bits 32" in note for note in found.notes)
    paused = Solver(spot, bits=16)
    paused.run(iterations=400)
    save(paused, tmp_path / "save")
    assert resume(tmp_path / "save").run(target=1e-4).iterations == found.iterations


def test_a_classic_rule_which_only_levels_off_runs_on():
    spot = Spot.load("examples/toy.yaml")
    assert solve(spot, "cfr+", bits=16, iterations=5000).stopped == "iterations"
