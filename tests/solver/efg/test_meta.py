import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from benchmarks.efg_games import TUNING
from solver import InputError, build_game, load, read_game, resume, save, solve, start
from solver.efg import play
from solver.efg.meta import GeneralRule, MetaPlay, read_general
from solver.efg.meta_update import WEIGHTS
from solver.engine.algorithms import meta_file
from solver.storage import container
from tests.solver.efg.trees import random_game, value_by_linear_program
from tests.solver.efg.twin_meta import twin_meta

HERE = Path(__file__).parent
MODEL, SAVE = HERE / "general-v1.safetensors", HERE / "meta-v8.mcfr"
KUHN = "openspiel:kuhn_poker"
NODE = random_game(2, depth=6)
GAME = build_game(NODE)


def apart(solution, average):
    return max(
        np.abs(list(solution.strategy[player][name].values()) - expected).max()
        for (player, name), expected in average.items()
    )


def scattered(seed, size):
    return read_general(MODEL).weights + np.random.default_rng(seed).normal(0, size, WEIGHTS)


@pytest.mark.parametrize("seed", range(1, 5))
def test_the_kernel_follows_the_twin(seed):
    node, weights = random_game(seed, depth=6), scattered(seed, 0.15)
    solution = solve(build_game(node), GeneralRule(weights), iterations=6)
    assert apart(solution, twin_meta(node, weights, 6)) < 3e-5


def test_the_default_is_meta_and_finds_a_linear_programs_value():
    solution = solve(GAME, target=1e-6)
    assert (solution.algorithm, solution.stopped) == ("meta", "target")
    assert solution.value == approx(value_by_linear_program(NODE), abs=2e-6)
    assert solve(GAME, updates="simultaneous", iterations=1).algorithm == "pdcfr+"


def test_the_shipped_weights_beat_the_classic_rules_on_leduc():
    game = read_game("openspiel:leduc_poker")
    ours = solve(game, iterations=40).exploitability
    for rule in "dcfr+", "pdcfr+", "hs-dcfr", "hs-pcfr+":
        assert ours < solve(game, rule, iterations=60).exploitability


@pytest.mark.parametrize("factor", [2.0**-300, 2.0**300])
def test_the_size_of_the_payoffs_changes_no_bit(factor):
    game = build_game(lambda h: factor * NODE(h) if isinstance(NODE(h), float) else NODE(h))
    assert solve(game, iterations=20).strategy == solve(GAME, iterations=20).strategy


@pytest.mark.parametrize("size", [3, 1e6])
def test_bad_weights_converge_because_of_the_hand_over(size, monkeypatch):
    weights, limits = scattered(0, size), {"target": 1e-3, "iterations": 6000}
    assert solve(GAME, GeneralRule(weights), **limits).iterations < 1024
    monkeypatch.setattr(MetaPlay, "_failing", lambda *_: False)
    assert solve(GAME, GeneralRule(weights), **limits).stopped == "target"
    assert solve(GAME, GeneralRule(weights, hand_over=6000), **limits).stopped == "iterations"


def test_a_long_solve_keeps_what_it_gained(monkeypatch):
    game = build_game(TUNING["Claims, 5 cells"])

    def worst():
        return max(solve(game, iterations=1000, trace=True).trace[200:])

    assert worst() < 1e-6
    monkeypatch.setattr(MetaPlay, "_failing", lambda *_: False)
    assert worst() > 1e-4


@pytest.mark.parametrize(
    ("size", "hand_over", "pause"),
    [(0.1, 12, 0), (0.1, 12, 5), (0.1, 12, 12), (0.1, 12, 13), (3, 1024, 40), (3, 1024, 150)],
)
def test_a_resumed_solve_has_the_same_bits(size, hand_over, pause, tmp_path):
    rule = GeneralRule(scattered(0, size), hand_over)
    solver = start(GAME, rule)
    solver.step(pause)
    save(solver, tmp_path / "a.mcfr")
    resumed = resume(tmp_path / "a.mcfr").run(iterations=200)
    assert resumed.strategy == solve(GAME, rule, iterations=200).strategy


def test_threads_change_no_bit(monkeypatch):
    whole, shared, run_together = solve(GAME, iterations=9, threads=1), [], play.run_together
    monkeypatch.setattr(play, "_ENTRIES_PER_THREAD", 1)
    monkeypatch.setattr(play, "run_together", lambda *args: shared.append(run_together(*args)))
    assert solve(GAME, iterations=9, threads=3).strategy == whole.strategy and len(shared) >= 18


def test_a_released_model_and_its_save_still_work(metacfr):
    fresh = metacfr("solve", KUHN, "--model", MODEL, "--iterations", 8, "--json")
    resumed = metacfr("solve", "--resume", SAVE, "--iterations", 8, "--json")
    gap = json.loads(fresh.stdout)["exploitability"]
    assert load(SAVE).iterations == 4
    assert json.loads(resumed.stdout)["exploitability"] == approx(gap, rel=1e-3)
    assert solve(read_game(KUHN), iterations=8).exploitability != approx(gap, rel=1e-2)


@pytest.mark.parametrize("name", ["weights", "trend.1"])
def test_a_save_with_an_array_cut_short_is_refused(name, tmp_path):
    with container.reading(SAVE) as reader:
        header, arrays = reader.header, reader.peek(reader.arrays)
    container.write(tmp_path / "a.mcfr", header, arrays | {name: arrays[name][:-1]})
    with pytest.raises(InputError, match="damaged"):
        resume(tmp_path / "a.mcfr")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([KUHN, "--model", meta_file.SHIPPED], "train --algorithm general"),
        ([KUHN, "--model", MODEL, "--algorithm", "cfr+"], "cfr+ is not learned"),
        ([KUHN, "--algorithm", "meta", "--updates", "simultaneous"], "meta's updates alternate"),
        (["--resume", SAVE, "--model", MODEL], "drop --model"),
        (["--board", "AsKd7c2h9s", "--model", MODEL], "train --algorithm meta"),
    ],
)
def test_weights_in_the_wrong_place_are_refused(metacfr, words, message):
    assert message in metacfr("solve", *words, code=2).stderr
