import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path
from random import Random

import numpy as np
import pytest
from pytest import approx

from metalearn.general import evolution
from metalearn.general.config import GeneralConfig
from metalearn.general.families import FAMILIES, matrix
from metalearn.general.training import GeneralRun
from solver import build_game, read_game, solve
from solver.efg.meta import SHIPPED, GeneralRule, read_general
from solver.efg.meta_population import Population
from solver.engine.algorithms.meta_file import RuleModel
from tests.solver.efg.trees import random_game

EXAMPLES = Path(__file__).parents[3] / "examples"
TRAIN = "train", "--algorithm", "general"


def test_each_lane_of_a_population_is_the_solver_with_that_lanes_weights():
    game = build_game(random_game(2, depth=6))
    weights = evolution.initial_weights(0)[:, None]
    weights = weights + np.random.default_rng(0).normal(0, 0.1, (len(weights), 16))
    gaps = Population(game).gaps(weights, np.array([2, 5])) * game.payoff_range
    for lane in 0, 7, 15:
        trace = solve(game, GeneralRule(weights[:, lane]), iterations=5, trace=True).trace
        assert gaps[:, lane] == approx([trace[1], trace[4]], rel=1e-4)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_draws_sound_games_that_its_seed_decides(family):
    first, again, other = (build_game(family(Random(seed))) for seed in (1, 1, 2))
    assert first.same_as(again) and not first.same_as(other)


def test_training_gains_on_games_that_it_does_not_see():
    trials = [evolution.Trial(build_game(matrix(Random(seed))), False) for seed in range(16)]
    seen, unseen, config = trials[:10], trials[10:], GeneralConfig(batch=4, learning_rate=0.5)
    model = RuleModel.starting_at(evolution.initial_weights(0), {})

    def loss():
        return np.mean([each.losses(model.weights[:, None], 0.5, False) for each in unseen])

    before = loss()
    with ThreadPoolExecutor(1) as pool:
        for epoch in range(1, 61):
            evolution.evolve(model, config, epoch, seen, evolution.odds_of(seen), pool)
    assert loss() < before - 0.3


def test_a_resumed_run_is_a_whole_one_and_its_model_is_evaluated(metacfr, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("small.yaml").write_text("{games: 2, validation_games: 1, batch: 2, start_from: shipped}")
    small = *TRAIN, "--config", "small.yaml"
    metacfr(*small, "--epochs", 3, "--out", "whole.safetensors", "--threads", 2)
    metacfr(*small, "--epochs", 1, "--threads", 1)
    metacfr(*TRAIN, "--resume", "general.safetensors", "--epochs", 3, "--threads", 1)
    whole, resumed = read_general("whole.safetensors"), read_general("general.safetensors")
    assert np.array_equal(whole.weights, resumed.weights)
    assert 0 < np.abs(whole.weights - read_general(SHIPPED).weights).max() < 0.5
    changed = metacfr(*TRAIN, "--resume", "general.safetensors", "--seed", 1, code=2)
    assert "has seed 0, not 1" in changed.stderr

    Path("games").mkdir()
    for index in range(5):
        Path(f"games/{index}.efg").write_text((EXAMPLES / "one-card.efg").read_text())
    flags = "--game", "games", "--model", "whole.safetensors", "--iterations", 9, "--json"
    curve = json.loads(metacfr("evaluate", *flags).stdout)["algorithms"]["meta"]["exploitability"]
    game = read_game("games/0.efg")
    assert curve[-1] == approx(solve(game, model="whole.safetensors", iterations=9).exploitability)


def test_the_shipped_config_is_the_default_and_is_what_was_trained(metacfr, tmp_path, monkeypatch):
    runs = []
    monkeypatch.setattr(GeneralRun, "train", lambda run: runs.append(run))
    metacfr(*TRAIN, "--config", "shipped", "--out", tmp_path / "again.safetensors")
    training = read_general(SHIPPED).training
    assert asdict(runs[0].config) == asdict(GeneralConfig()) == training["config"]
    assert training["epoch"] == runs[0].epochs
