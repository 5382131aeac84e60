"""Threads, memory, the 16-bit store and time budgets."""

import tracemalloc

import numpy as np
import pytest
from pytest import approx

from solver import Solver, Spot, estimate, solve
from solver.engine.algorithms.classic import RULES
from solver.errors import InputError
from tests.twin_spots import assert_valued_as_twin, example, random_spot

STREETS = ("flop", "turn", "river")


def fingerprint(solution, line):
    node = solution.at(line)
    arrays = (solution.at().strategy.array, node.strategy.array, node.action_ev.array)
    return solution.exploitability, *solution.ev, *(array.tobytes() for array in arrays)


@pytest.mark.parametrize("bits", [32, 16])
def test_a_turn_is_bit_identical_on_every_run_and_thread_count(bits):
    sizes = {street: {"bet": "50%,100%,a", "raise": "100%,a"} for street in STREETS}
    spot = Spot("Kh7h2c9s", "KJs,77,55,AQo", "AKs,KQs,QJs", pot=10_000, stack=30_000, sizes=sizes)
    solutions = [solve(spot, target=1, threads=count, bits=bits) for count in (1, 2, 4, 4, 7)]
    assert len({fingerprint(solution, "check/check/3d/check") for solution in solutions}) == 1


def test_a_flop_is_bit_identical_on_every_thread_count():
    spot = random_spot(0, cards=3, hands=16)
    solutions = [solve(spot, "pcfr+", iterations=4, threads=count) for count in (1, 2, 3)]
    first, second = solutions[0].at("check/check").cards[:2]
    line = f"check/check/{first}/check/check/{second}"
    assert len({fingerprint(solution, line) for solution in solutions}) == 1


@pytest.mark.parametrize("bits", [32, 16])
@pytest.mark.parametrize("algorithm", RULES)
def test_steps_and_checks_on_the_way_change_no_bit(algorithm, bits):
    spot = random_spot(0)
    stepped = Solver(spot, algorithm, bits=bits)
    for count in (1, 1, 5, 249, 1, 43):
        stepped.step(count)
        stepped.exploitability()
    whole = solve(spot, algorithm, iterations=300, bits=bits)
    assert fingerprint(stepped.solution(), "check") == fingerprint(whole, "check")


@pytest.mark.parametrize("name", ["river-wide", "river-raked", "turn-monotone"])
def test_sixteen_bits_halve_the_tables_and_still_converge(name):
    spot = example(name)
    short, full = (solve(spot, target=0.1, iterations=1000, bits=bits) for bits in (16, 32))
    assert short.stopped == "target"
    assert short.ev == approx(full.ev, abs=2 * (short.exploitability + full.exploitability))
    assert estimate(spot, bits=16).table_bytes <= 0.55 * estimate(spot, bits=32).table_bytes


def test_sixteen_bits_report_the_exact_exploitability_of_what_they_store():
    assert_valued_as_twin(solve(random_spot(0), "cfr+", iterations=8, bits=16), 2e-4)


def peak_bytes(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_spot_too_large_for_memory_is_refused_before_allocating():
    sizes = {street: {"bet": "33%,75%,125%", "raise": "50%"} for street in STREETS}
    spot = Spot("QsJh2h", pot=8, stack=96, sizes=sizes)

    def refused():
        with pytest.raises(InputError, match=r"(?s)GB.*16.*"):
            Solver(spot, max_memory=8e9)

    assert estimate(spot).table_bytes > 40e9
    assert peak_bytes(refused) < 200e6


def test_the_estimate_is_the_limit_and_covers_what_is_allocated():
    spot = example("turn-wide")
    needed = estimate(spot, threads=2).total_bytes
    with pytest.raises(InputError, match="memory"):
        Solver(spot, threads=2, max_memory=needed - 1)
    solve(spot, iterations=1)  # loading kernels is not the spot's memory
    used = peak_bytes(lambda: solve(spot, iterations=1, threads=2, max_memory=needed))
    assert 0.5 * needed < used <= 1.1 * needed


def test_memory_follows_nodes_times_the_hands_in_range():
    full = Spot("AsKd7c2h9s", pot=100, stack=100, sizes={"river": {"bet": "a"}})
    # Four decisions of two actions, each with a regret and an average of four bytes for each hand.
    assert estimate(full, "dcfr+").table_bytes == approx(4 * 2 * 2 * 4 * 1081, rel=0.02)
    assert solve(full, iterations=1).at().strategy.array.shape == (1081, 2)
    narrow = full.replace(oop="TT+,AQ", ip="99-22")
    assert estimate(narrow, "dcfr+").table_bytes < 0.05 * estimate(full, "dcfr+").table_bytes


def test_a_time_budget_gives_the_strategy_reached_by_then():
    spot = example("river-wide")
    timed = solve(spot, time=0.1, target=1e-9)
    assert timed.stopped == "time" and timed.iterations > 0
    counted = solve(spot, iterations=timed.iterations)
    assert fingerprint(timed, "check") == fingerprint(counted, "check")


def test_a_time_budget_alone_goes_past_the_default_target():
    solution = solve(example("river-raked"), time=0.5)
    assert solution.exploitability_pct < 0.05


def test_the_first_limit_reached_ends_a_run():
    spot = example("river-raked")
    assert solve(spot, time=600, target=1).stopped == "target"
    capped = solve(spot, time=600, target=1e-9, iterations=7)
    assert (capped.stopped, capped.iterations) == ("iterations", 7)


def test_the_trace_is_the_exploitability_after_each_iteration():
    spot = random_spot(1)
    solver, expected = Solver(spot), []
    for _ in range(5):
        solver.step()
        expected.append(solver.exploitability())
    np.testing.assert_array_equal(solve(spot, iterations=5, trace=True).trace, expected)


@pytest.mark.parametrize(
    "options",
    [
        {"time": -1},
        {"time": float("nan")},
        {"target": -1},
        {"iterations": -1},
        {"threads": 0},
        {"bits": 8},
        {"updates": "sometimes"},
        {"algorithm": "dcfr++"},
    ],
    ids=str,
)
def test_a_bad_option_is_refused_by_name(options):
    with pytest.raises(InputError, match=next(iter(options))):
        solve(random_spot(0), **options)
