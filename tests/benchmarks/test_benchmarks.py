"""Each benchmark runs and its arithmetic is right. No test here depends on a speed."""

import io
import json
import re
import shlex
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from pytest import approx

from benchmarks import (
    batch,
    checkouts,
    curves,
    evaluator,
    floor,
    growth,
    harness,
    icm,
    iteration,
    learned,
    memory,
    meta,
    prizes,
    probe,
    rivers,
    rules,
    startup,
    target,
    threads,
    worker,
)
from benchmarks.contenders import Run
from solver import Spot
from solver.poker.prizes import FIELD_ERROR
from tests.benchmarks.running import printing

# What a solver might say of river-polar, whose value is 75.
ANSWER = {
    "name": "rival",
    "iterations": 50,
    "seconds": {"iterate": 1.0, "solve": 2.0},
    "exploitability": 0.05,
    "ev": {"oop": 75, "ip": 25},
    "decisions": 4,
}


def invoke(module, *args):
    return CliRunner().invoke(module.main, list(map(str, args)), catch_exceptions=False)


@pytest.fixture
def rows(tmp_path):
    def run(module, *args, rounds=1):
        args += ("--rounds", rounds) if rounds else ()
        result = invoke(module, *args, "--json", tmp_path / "out.json")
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


def test_floor_divides_an_iteration_by_a_pass_over_its_tables(rows):
    narrow, wide = rows(floor, "turn-uneven-suits", "--warm", 2, "--rounds", 1)
    assert wide["tables MB"] == approx(2 * narrow["tables MB"])
    assert wide["passes"] == approx(wide["iteration ms"] / wide["pass ms"])


def test_icm_divides_each_tournament_s_time_by_that_in_chips(rows, monkeypatch):
    assert rows(icm, "river-raked", "--iterations", 2)[0]["field of 1,000"] > 0
    monkeypatch.setattr(icm, "_iteration_ms", lambda spot, *_: 3.0 if spot.icm else 2.0)
    (row,) = rows(icm, "river-polar")
    assert (row["chips ms"], row["bubble"]) == (2, 1.5)


def test_icm_counts_the_solves_that_missed_the_target(rows):
    for limit, missed in ((1, 1), (1000, 0)):
        found = rows(icm, "river-polar", "--target", 0.1, "--iterations", limit)
        assert [row["gave up"] for row in found[:3]] == [missed] * 3


def test_prizes_finds_both_methods_within_the_stated_error(rows):
    assert all(row["worst error"] < FIELD_ERROR for row in rows(prizes, 9, 40, rounds=None))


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


@pytest.mark.parametrize("module", [curves, iteration, meta, target, threads])
def test_an_external_solver_gets_as_many_rounds_as_ours(module, rows, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = f"open('calls', 'a').write('.'); print({json.dumps(ANSWER)!r})"
    command = shlex.join([sys.executable, "-Sc", script])
    rows(module, harness.SPOTS / "river-polar.yaml", "--external", command, rounds=2)
    assert len(Path("calls").read_text()) == (4 if module is threads else 2)


def test_meta_compares_with_the_better_classic_rule(rows):
    spot = harness.SPOTS / "river-raked.yaml"
    ours, *classic = rows(target, spot, "--algorithms", "meta,dcfr,dcfr+")
    each, mean, _, _ = rows(meta, spot, "--each")
    fewest = min(row["iterations"] for row in classic)
    assert each["fewer iterations"] == fewest / ours["iterations"]
    assert mean["spots"] == "1 rivers" and mean["faster"] == approx(each["faster"])
    after = rows(meta, spot, "--after", 20)
    assert [row["solver"] for row in after] == ["meta", "dcfr+"]
    assert after[0]["worst %"] < after[1]["worst %"]


def test_the_worst_is_taken_against_each_rival():
    keys = ("iterations", *meta.RATIOS)
    found = [dict(zip(keys, row, strict=True)) for row in ((10, 2, 0.5, 8), (40, 8, 2, 0.125))]
    mean, worst, lost = meta.summarise("river", found)
    assert [mean[key] for key in keys] == approx([20, 4, 1, 1])
    assert [worst[key] for key in meta.RATIOS] == [2, 0.5, 0.125]
    assert [lost[key] for key in meta.RATIOS] == [0, 1, 1]


def test_memory_runs_both_widths(rows, monkeypatch):
    def in_this_process(job, command):  # six fresh interpreters would take seconds
        return Run(**json.loads(invoke(worker, *job.arguments()).stdout))

    monkeypatch.setattr(memory, "run_external", in_this_process)
    wide, narrow = rows(memory, "river-wide", "--iterations", 2, rounds=None)
    assert (wide["bits"], narrow["bits"]) == (32, 16)
    assert wide["peak MB"] > wide["tables MB"] == approx(2 * narrow["tables MB"])


def test_batch_counts_boards_per_minute(rows):
    (row,) = rows(batch, "river-fcpa", "--boards", 2, "--jobs", 1)
    assert row["boards_per_minute"] == approx(120 / row["seconds"])


def test_startup_is_a_multiple_of_importing_numba(rows):
    numba, ours = rows(startup)
    assert ours["ratio"] == approx(ours["seconds"] / numba["seconds"])


def test_learned_times_the_networks_the_bridge_and_an_update(rows, monkeypatch):
    monkeypatch.setattr(learned, "ITERATIONS", 1)
    monkeypatch.setattr(learned, "RIVER_HANDS", 40)
    monkeypatch.setattr(learned, "TRAINING", replace(learned.TRAINING, horizon=2))
    monkeypatch.setattr(learned, "ProcessPoolExecutor", lambda *_: ThreadPoolExecutor(1))
    found = rows(learned)
    assert {"dcfr+", "npcfr", "bridge", "twin"} <= {row["of"] for row in found}
    assert found[1]["ratio"] == approx(found[1]["ms"] / found[0]["ms"])
    assert found[-1]["what"] == "training update"


def test_checkouts_tells_when_another_gives_other_bits(rows, tmp_path):
    (tmp_path / "solver").mkdir()
    (tmp_path / "cli.py").touch()
    (tmp_path / "solver" / "__init__.py").write_text(
        f"__path__ = [{str(harness.ROOT / 'solver')!r}]\n"
        "exec(open(__path__[0] + '/__init__.py').read())\n"
        "exact = __getattr__('solve')\n"
        "def solve(spot, algorithm, **options):\n"
        "    return exact(spot, algorithm.replace('lcfr', 'cfr+'), **options)\n"
    )
    options = "--algorithms", "dcfr+,lcfr", "--compiles", 0
    same, changed, start = rows(checkouts, tmp_path, "river-raked", *options)
    assert (same["same bits"], changed["same bits"]) == ("yes", "no")
    assert start["this / other"] == approx(start["this ms"] / start["other ms"])


def test_checkouts_with_defaults_sees_the_memory_that_another_wastes(rows, tmp_path, monkeypatch):
    (tmp_path / "solver").mkdir()
    (tmp_path / "solver" / "__init__.py").write_text(
        f"__path__ = [{str(harness.ROOT / 'solver')!r}]\n"
        "exec(open(__path__[0] + '/__init__.py').read())\n"
        "exact = __getattr__('solve')\n"
        "def solve(spot, **options):\n"
        "    waste = b'x' * (100_000_000 * ('target' in options))\n"
        "    return exact(spot, **options)\n"
    )
    spots = [Spot.load(harness.SPOTS / f"{name}.yaml") for name in ("river-polar", "turn-wide")]
    monkeypatch.setattr(checkouts, "held_out", lambda: spots)
    turn, mean, _ = rows(checkouts, tmp_path, "--defaults", "--target", 5)
    assert (turn["spot"], turn["street"]) == (spots[1].board, "turn")
    assert turn["this iterations"] == turn["other iterations"]
    assert turn["other MB"] - turn["this MB"] == approx(100, abs=10)
    assert mean["share of memory"] == approx(turn["this MB"] / turn["other MB"])
    assert mean["times as fast"] == approx(turn["other ms"] / turn["this ms"])


def test_checkouts_sums_up_each_street_apart():
    river, _, mean, worst = checkouts.summarise(
        [
            {"street": "flop", "times as fast": 2, "share of memory": 0.2},
            {"street": "flop", "times as fast": 8, "share of memory": 0.8},
            {"street": "river", "times as fast": 3},
        ]
    )
    assert river == {"spot": "mean of 1", "street": "river", "times as fast": approx(3)}
    assert (mean["times as fast"], mean["share of memory"]) == approx((4, 0.4))
    assert (worst["times as fast"], worst["share of memory"]) == (2, 0.8)


def test_the_probe_answers_each_line(monkeypatch, capsys):
    spot = str(harness.SPOTS / "river-polar.yaml")
    jobs = [json.dumps({"spot": spot, "iterations": count}) for count in (3, 3, 4)]
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join(jobs)))
    probe.main()
    runs, hashes = zip(*map(json.loads, capsys.readouterr().out.splitlines()), strict=True)
    assert [Run(**run).iterations for run in runs] == [3, 3, 4]
    assert hashes[0] == hashes[1] != hashes[2]


def test_rivers_compares_with_an_external_solver(rows):
    row, mean = rows(rivers, "river-polar", "--boards", 1, "--external", printing(ANSWER))
    assert row["external ms"] == approx(2000)
    assert mean["least external / this"] == approx(2000 / row["this ms"])


def test_rivers_draws_a_different_spot_each_time():
    spot = Spot.load(harness.SPOTS / "river-polar.yaml")
    drawn = rivers.variants(spot, 20)
    assert drawn[0] == spot and len({each.board for each in drawn}) == 20
    assert drawn == rivers.variants(spot, 20)


@pytest.mark.parametrize(
    ("module", "args", "message"),
    [
        (rivers, ["turn-wide"], "turn-wide is not a river"),
        (rivers, ["--other", harness.SPOTS], "not a checkout"),
        (checkouts, [harness.ROOT, "--defaults", "--streets", "trun"], "choose from river"),
        (checkouts, [harness.ROOT, "--defaults", "--algorithms", "cfr"], "to each side"),
    ],
)
def test_a_comparison_that_makes_no_sense_is_refused(module, args, message):
    result = invoke(module, *args)
    assert result.exit_code == 2 and message in result.output


def test_every_benchmark_has_a_test():
    tests = "".join(path.read_text() for path in Path(__file__).parent.glob("*.py"))
    for path in (harness.ROOT / "benchmarks").glob("*.py"):
        if "__main__" in path.read_text():
            assert re.search(rf"\(\s*{path.stem}[,)]|\b{path.stem}\.main", tests), path.name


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
