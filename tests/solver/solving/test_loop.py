"""Stopping, following and looking at a solve that runs."""

import contextlib
import math
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
import pytest

from solver import Solver, estimate, resume, save, solve
from solver.solving.loop import Loop
from tests.twin_spots import example, random_spot

ENDLESS = 10**12


class Countdown(Loop):
    """No poker: the gap is 100 / t² of a pot of 10."""

    def __init__(self):
        super().__init__("shortfall", pot=10, most_iterations=500)

    def _advance(self, done, count):
        assert done == self.iteration and count > 0

    def _gap(self):
        return 100 / max(self.iteration, 1) ** 2

    def _result(self, notes):
        return self.course.stopped, self.gap(), notes


@contextlib.contextmanager
def running(solver, **options):
    """A run on another thread, once it has made its first iterations."""
    started = Event()
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solver.run, progress=lambda _: started.set(), **options)
        try:
            assert started.wait(120)
            yield future
        finally:
            solver.stop()


def test_the_loop_runs_anything_with_a_gap_and_never_calls_that_exploitability():
    loop, events, progress = Countdown(), [], []
    stopped, gap, _ = loop.run(target=0.1, events=events.append, progress=progress.append)
    assert stopped == "target" and gap <= 0.01 and 100 <= loop.iteration <= 110
    assert "shortfall" in events[-1].status and events[-1].gap_pct == pytest.approx(10 * gap)
    assert progress and {each.exploitability_pct for each in progress} == {None}
    assert Countdown().run(target=1e-6)[2] == (
        "The target of 1e-06% was not reached in 500 iterations.",
    )


def test_events_tell_the_whole_run_and_progress_still_unpacks():
    events, progress = [], []
    solution = solve(random_spot(1), target=0.01, events=events.append, progress=progress.append)
    first, *middle, last = events
    assert (first.kind, first.iteration, first.gap_pct, first.stopped) == ("start", 0, None, None)
    assert (last.kind, last.stopped, last.done) == ("finish", "target", 1)
    assert last.gap_pct == solution.exploitability_pct
    assert last.status.endswith(f"exploitability {last.gap_pct:.3g}% (target 0.01%)")
    measured = [event.iteration for event in middle if event.kind == "measure"]
    assert measured == [check.iteration for check in solution.checks]
    assert [event.done for event in events] == sorted(event.done for event in events)
    assert [(t, s, pct) for t, s, pct in progress] == [
        (event.iteration, event.seconds, event.gap_pct)
        for event in middle
        if event.kind == "iterate"
    ]


def test_a_stopped_run_returns_its_result_and_goes_on_to_the_same_bits():
    spot = random_spot(1)
    with running(solver := Solver(spot), iterations=ENDLESS) as future:
        pass
    stopped = future.result()
    assert stopped.stopped == "interrupt" and stopped.iterations > 0
    more = solver.run(iterations=stopped.iterations + 5)
    assert more.stopped == "iterations" and more.ev == solve(spot, iterations=more.iterations).ev
    assert stopped.ev == solve(spot, iterations=stopped.iterations).ev


def test_a_stop_before_a_run_ends_that_run_only_and_can_be_withdrawn():
    loop = Countdown()
    loop.stop()
    assert (loop.run(iterations=ENDLESS)[0], loop.iteration) == ("interrupt", 0)
    assert (loop.run(iterations=3)[0], loop.iteration) == ("iterations", 3)
    loop.stop()
    loop.cancel_stop()
    assert (loop.run(iterations=6)[0], loop.iteration) == ("iterations", 6)


def test_a_stop_that_a_limit_overtakes_does_not_end_the_next_run():
    loop = Countdown()
    assert loop.run(iterations=1, progress=lambda _: loop.stop())[0] == "iterations"
    assert (loop.run(iterations=5)[0], loop.iteration) == ("iterations", 5)


def test_another_thread_sees_and_saves_whole_iterations(tmp_path, monkeypatch):
    monkeypatch.setattr("solver.solving.loop._BURST_SECONDS", 0.002)
    spot, seen = random_spot(0, cards=4, hands=16), {}
    with running(solver := Solver(spot), iterations=ENDLESS):
        while len(seen) < 3:
            with solver.look() as now:
                seen[now.iterations] = now.ev, now.at().strategy.array, now.at().ev.array
                assert solver.iteration == now.iterations
        save(solver, tmp_path / "running")
    for iterations, (ev, strategy, by_hand) in seen.items():
        alone = solve(spot, iterations=iterations)
        assert ev == alone.ev and np.array_equal(strategy, alone.at().strategy)
        assert np.array_equal(by_hand, alone.at().ev)
    resumed = resume(tmp_path / "running")
    total = resumed.iteration + 3
    assert resumed.run(iterations=total).ev == solve(spot, iterations=total).ev


def test_looking_does_not_move_the_stopping_point():
    def look(_):
        with solver.look():
            pass

    spot = random_spot(1)
    solver = Solver(spot)
    assert solver.run(target=0.001, events=look).ev == solve(spot, target=0.001).ev


def test_a_look_copies_no_table_and_a_solution_does():
    solver = Solver(spot := example("turn-wide"), "dcfr+")
    table = estimate(spot, "dcfr+").table_bytes / 2
    solver.step()
    tracemalloc.start()
    try:
        with solver.look(measure=False) as now:
            assert now.at().strategy.array.size and math.isnan(now.exploitability)
        solver.step()
        looking = tracemalloc.get_traced_memory()[1]
        kept = solver.solution()
        solver.step()
        keeping = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert looking < 0.2 * table < 0.9 * table < keeping
    assert [check.iteration for check in kept.checks] == [2]


def test_a_look_is_never_read_from_a_later_iteration():
    solver = Solver(spot := random_spot(1))
    solver.step(3)
    with solver.look() as now:
        solver.step(3)
        assert np.array_equal(now.at().strategy, solve(spot, iterations=3).at().strategy)
    with pytest.raises(RuntimeError, match="inside its `with` block"):
        _ = now.at("check").strategy


def test_a_misspelt_option_is_named():
    spot = random_spot(0)
    for call in (lambda: solve(spot, thread=1), lambda: Solver(spot, thread=1)):
        with pytest.raises(TypeError, match="did you mean 'threads'"):
            call()
    with pytest.raises(TypeError, match="did you mean 'target'"):
        Solver(spot).run(targets=1)
