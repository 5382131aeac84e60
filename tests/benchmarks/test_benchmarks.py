"""Each benchmark runs and its arithmetic is right. No test here depends on a speed."""

import json
import shlex
import sys

import pytest
from click.testing import CliRunner
from pytest import approx

from benchmarks import curves, evaluator, growth, iteration, rules, target, threads, worker
from benchmarks.contenders import Run

# What a solver might say of river-polar, whose value is 75.
ANSWER = {
    "name": "rival",
    "iterations": 50,
    "seconds": {"iterate": 1.0, "solve": 2.0},
    "exploitability": 0.05,
    "ev": {"oop": 75, "ip": 25},
    "decisions": 4,
}


def printing(answer):
    return shlex.join([sys.executable, "-Sc", f"print({json.dumps(answer)!r})"])


def invoke(module, *args):
    return CliRunner().invoke(module.main, list(map(str, args)), catch_exceptions=False)


@pytest.fixture
def rows(tmp_path):
    def run(module, *args):
        result = invoke(module, *args, "--rounds", 1, "--json", tmp_path / "out.json")
        assert result.exit_code == 0, result.output
        found = json.loads((tmp_path / "out.json").read_text())["rows"]
        assert len(result.stdout.splitlines()) == len(found) + 2
        return found

    return run


def test_iteration_compares_with_the_twin_and_an_external_solver(rows):
    ours, rival, twin = rows(
        iteration, "river-polar", "--algorithms", "dcfr+", "--external", printing(ANSWER)
    )
    assert [row["solver"] for row in (ours, rival, twin)] == ["dcfr+", "rival", "NumPy twin"]
    assert rival["river-polar ms"] == approx(20)
    assert ours["river-polar speed-up"] == approx(20 / ours["river-polar ms"])


def test_target_gives_no_time_to_a_solver_that_gave_up(rows):
    options = ("--algorithms", "dcfr+,cfr", "--iterations", 500, "--external", printing(ANSWER))
    reached, gave_up, rival = rows(target, "river-polar", *options)
    assert rival["ms"] == approx(2000)
    assert reached["speed-up"] == approx(2000 / reached["ms"])
    assert gave_up["% of pot"] > 0.1 and gave_up["ms"] is None and "speed-up" not in gave_up


def test_target_ends_with_the_geometric_mean(rows):
    first, second, mean = rows(target, "river-polar", "river-raked")
    assert mean["ms"] == approx((first["ms"] * second["ms"]) ** 0.5)


def test_growth_spans_ten_times_the_nodes(rows):
    found = rows(growth, "--iterations", 1)
    assert found[-1]["nodes"] >= 10 * found[0]["nodes"]


def test_rules_puts_those_that_gave_up_last(rows):
    found = rows(rules, "river-raked", "--algorithms", "cfr,dcfr+", "--iterations", 300)
    assert (found[0]["algorithm"], found[0]["updates"]) == ("dcfr+", "alternating")
    assert [row["gave up"] for row in found] == [0, 1, 1, 1]


def test_threads_reports_the_ratio(rows):
    (row,) = rows(threads, "turn-uneven-suits", "--iterations", 2)
    assert row["speed-up"] == approx(row["1 thread ms"] / row["2 threads ms"])


def test_evaluator_covers_each_hand_size(rows):
    assert [row["cards"] for row in rows(evaluator, "--hands", 100)] == [5, 6, 7]


def test_curves_draws_every_solver(rows, tmp_path):
    plot = tmp_path / "plot.svg"
    rows(
        curves,
        "river-polar",
        "--algorithms",
        "dcfr",
        "--external",
        printing(ANSWER),
        "--plot",
        plot,
    )
    assert "rival" in plot.read_text() and "dcfr" in plot.read_text()


def test_the_worker_follows_the_protocol(toy):
    run = Run(**json.loads(invoke(worker, toy, "--threads", 1, "--target", 0.1).stdout))
    assert run.ev["oop"] == approx(75, abs=0.2) and run.exploitability <= 0.1
    assert run.peak_bytes > run.table_bytes > 0


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (printing(ANSWER | {"decisions": 5}), "5 decisions, not 4"),
        (printing(ANSWER | {"ev": {"oop": 60, "ip": 40}}), "EV of 60"),
        (printing({"iterations": 3}), "gave no result"),
        (printing([]), "gave no result"),
        (shlex.join([sys.executable, "-Sc", "raise SystemExit('no licence')"]), "no licence"),
        ("./no-such-solver", "gave no result"),
    ],
    ids=["other tree", "other value", "fields missing", "not an object", "fails", "absent"],
)
def test_an_external_solver_that_cannot_be_compared_is_named(command, message):
    result = invoke(target, "river-polar", "--rounds", 1, "--external", command)
    assert result.exit_code == 1 and message in result.output
