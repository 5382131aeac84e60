import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from metalearn.paper import contenders, models
from metalearn.paper.evaluation import evaluate, evaluation_payoffs
from metalearn.paper.variants import VARIANTS
from solver import solve_matrix
from solver.engine.algorithms import meta_file

RPS = "rock_paper_scissors"


def run(game, name, games, iterations, **options):
    (contender,) = contenders.choose(game, name, ())
    return evaluate(game, contender, games=games, iterations=iterations, **options)


@pytest.mark.parametrize("name", VARIANTS)
def test_shipped_matrix_models_beat_their_counterparts(name):
    learned, classic = (run(RPS, n, 256, 32).mean[-1] for n in (name, VARIANTS[name].counterpart))
    assert learned < classic / (10 if name == "npcfr" else 1)


@pytest.mark.parametrize("name", ["npcfr", "npcfr+"])
def test_out_of_distribution_the_predictive_ones_converge(name):
    mean = run("uniform_matrix_game", name, 16, 128).mean
    assert mean[127] < mean[31] / 1.6


@pytest.mark.parametrize("name", VARIANTS)
def test_shipped_river_models_start_well_ahead(name):
    assert run("river_poker", name, 2, 3).mean[-1] < run("river_poker", "dcfr+", 2, 3).mean[-1] / 2


def test_classic_rows_are_the_solvers():
    result = run(RPS, "dcfr:simultaneous", 5, 12, seed=4)
    trace = solve_matrix(
        evaluation_payoffs(RPS, 4, 5), "dcfr", iterations=12, updates="simultaneous"
    ).trace
    np.testing.assert_allclose(result.mean, trace.mean(0))
    np.testing.assert_allclose(result.standard_error, trace.std(0, ddof=1) / 5**0.5, atol=1e-15)
    assert result.iterations_to(trace.mean(0).min() + 1e-12) == trace.mean(0).argmin() + 1
    assert result.iterations_to(0) is None


@pytest.mark.parametrize("name", ["cfr", "pcfr", "npcfr"])
def test_regret_bounds_exploitability_and_on_a_matrix_equals_it(name):
    t = np.arange(1, 7)
    river, matrix = (run(game, name, 1, 6, detailed=True) for game in ("river_poker", RPS))
    assert (river.details["regret_bound"] / (2 * t) >= river.mean - 1e-5).all()
    if name == "cfr":  # whose regrets stay positive, so that the bound's clipping is idle
        np.testing.assert_allclose(matrix.details["regret_bound"] / (2 * t), matrix.mean)
    assert ("prediction_error" in river.details) == (name != "cfr")


def test_prediction_error_of_pcfr_starts_as_the_first_regret():
    (matrix,) = evaluation_payoffs(RPS, 0, 1)
    expected = sum(np.linalg.norm(matrix.mean(axis) - matrix.mean()) for axis in (0, 1))
    error = run(RPS, "pcfr", 1, 2, detailed=True).details["prediction_error"]
    assert error[0] == pytest.approx(expected)


def test_one_command_writes_every_figure_and_its_data(metacfr, tmp_path):
    flags = "--algorithms", "pcfr+,npcfr", "--games", 2, "--iterations", 3
    printed = json.loads(metacfr("evaluate", *flags, "--json", "--out", tmp_path).stdout)
    assert printed == json.loads((tmp_path / "river_poker.json").read_text())
    assert len(printed["algorithms"]["npcfr"]["exploitability"]) == 3
    games = "river_poker", RPS, "uniform_matrix_game"
    expected = {f"{g}-{name}" for g in games for name in ("exploitability", "regret", "prediction")}
    expected |= {"river_poker-wall-time", f"{RPS}-average-strategy", f"{RPS}-current-strategy"}
    assert {path.stem for path in tmp_path.glob("*.png")} == expected


def test_meta_is_evaluated_with_shipped_or_given_weights(metacfr):
    flags = "--games", 1, "--iterations", 8, "--json"
    weights = Path(meta_file.__file__).with_name("meta.safetensors")
    shipped, given = (
        json.loads(metacfr("evaluate", *choice, *flags).stdout)["algorithms"]
        for choice in (["--algorithms", "meta"], ["--model", weights])
    )
    assert shipped["meta"]["exploitability"] == given["meta"]["exploitability"]
    assert given["meta"]["exploitability"] != given["dcfr+"]["exploitability"]


def test_several_models_are_compared_under_their_names(metacfr, tmp_path):
    for name in "ab":
        shutil.copy(models.SHIPPED / f"{RPS}-noa.safetensors", tmp_path / name)
    flags = "--model", tmp_path / "a", "--model", tmp_path / "b", "--games", 2, "--iterations", 2
    table = metacfr("evaluate", *flags).stdout
    assert all(text in table for text in (RPS, "noa (a)", "noa (b)", "cfr ", "dcfr+", ">2"))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--algorithms", "npcf"], "did you mean 'npcfr'"),
        (["--algorithms", ","], "empty"),
        (["--algorithms", "meta", "--game", RPS], "only poker"),
        (["--algorithms", "cfr:both"], "updates"),
        (["--algorithms", "cfr", "--model", "river_poker-noa.safetensors"], "add noa"),
        (["--game", RPS, "--model", "river_poker-noa.safetensors"], "cannot play"),
        (["--out", "river_poker-noa.safetensors"], "give a folder"),
    ],
)
def test_bad_input(metacfr, monkeypatch, flags, message):
    monkeypatch.chdir(models.SHIPPED)
    assert message in metacfr("evaluate", *flags, code=2).stderr
