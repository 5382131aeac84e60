import shutil

import numpy as np
import pytest
import yaml

from metalearn.rule import training as rule_training
from metalearn.rule.config import configure
from metalearn.rule.searches import SearchTrial
from metalearn.rule.spots import draw_spot, held_out
from metalearn.rule.trials import Trial
from solver import solve
from solver.engine.algorithms.meta import HAND_OVER
from solver.engine.algorithms.meta_file import SHIPPED, read_model
from solver.games.holdem import holdem
from solver.search.flop import Flop
from solver.search.setup import SHIPPED_RULE
from tests.conftest import EXAMPLES
from tests.solver.search.flops import SMALL as FLOP
from tests.twin_spots import example

SMALL = {"spots": 6, "validation_spots": 4, "hands": 24, "turn_share": 0, "flop_share": 0}
SMALL |= {"decay": 60, "long_share": 0, "validate_every": 1, "batch": 8}


@pytest.fixture
def train(metacfr, tmp_path):
    def run(*args, code=0, **settings):
        (tmp_path / "config.yaml").write_text(yaml.safe_dump(SMALL | settings))
        return metacfr(
            "train", "--algorithm", "meta", "--config", tmp_path / "config.yaml", *args, code=code
        )

    return run


def test_training_saves_iterations_on_spots_it_has_not_seen(train, tmp_path):
    path = tmp_path / "m.safetensors"
    settings = {"spots": 20, "validation_spots": 12, "validate_every": 500, "decay": 120}
    train("--epochs", 1, "--out", path, **settings)
    train("--epochs", 120, "--resume", path, **settings)
    (_, before), (_, after) = read_model(path).training["validation"]
    assert after > 1.1 * before  # so short a run is chaotic, and rounding moves its gain


def test_the_full_size_stage_continues_a_run_and_resumes_exactly(train, tmp_path):
    paths = [tmp_path / f"{name}.safetensors" for name in ("plain", "whole", "parts")]
    settings = {"full_from": 3, "hands": 8, "validation_spots": 1, "spots": 4, "batch": 2}
    train("--epochs", 2, "--out", paths[0], **settings | {"full_from": 0})
    train("--epochs", 4, "--out", paths[1], **settings)
    train("--epochs", 2, "--out", paths[2], **settings)
    assert np.array_equal(read_model(paths[0]).weights, read_model(paths[2]).weights)
    for epochs in (3, 4):
        train("--epochs", epochs, "--resume", paths[2], **settings)
    assert np.array_equal(read_model(paths[1]).weights, read_model(paths[2]).weights)


def test_resume_is_exact(train, tmp_path):
    whole, halves = tmp_path / "whole.safetensors", tmp_path / "halves.safetensors"
    train("--epochs", 4, "--out", whole)
    train("--epochs", 2, "--out", halves)
    assert not np.array_equal(read_model(whole).weights, read_model(halves).weights)
    train("--epochs", 4, "--resume", halves)
    assert np.array_equal(read_model(whole).weights, read_model(halves).weights)
    assert "seed 0, not 1" in train("--seed", 1, "--resume", halves, code=2).output


def test_neither_time_nor_threads_change_the_rule(train, go_on, tmp_path, monkeypatch):
    whole, parts, pools = tmp_path / "whole", tmp_path / "parts", []
    pool = rule_training.ThreadPoolExecutor
    monkeypatch.setattr(rule_training, "ThreadPoolExecutor", lambda n: pools.append(n) or pool(n))
    monkeypatch.setattr("metalearn.trainers.request.available_cores", lambda: 3)
    train("--epochs", 3, "--out", whole)
    stopped = train("--epochs", 3, "--out", parts, "--time", 1e-9, "--threads", 1)
    assert not stopped.stdout and read_model(parts).training["epoch"] == 1
    go_on(stopped)
    assert pools == [3, 1, 1]
    assert np.array_equal(read_model(whole).weights, read_model(parts).weights)
    assert read_model(whole).training == read_model(parts).training


def test_a_folder_of_spots_adapts_the_shipped_rule(metacfr, train, tmp_path):
    folder, out = tmp_path / "spots", tmp_path / "own.safetensors"
    folder.mkdir()
    assert "not a folder with" in train("--spots", folder, "--out", out, code=2).output
    shutil.copy(EXAMPLES / "spots" / "river-raked.yaml", folder)
    train("--spots", folder, "--epochs", 2, "--out", out)
    assert 0 < np.abs(read_model(out).weights - read_model(SHIPPED).weights).max() < 0.2
    assert (
        '"algorithm": "meta"'
        in metacfr("solve", EXAMPLES / "toy.yaml", "--model", out, "--json").stdout
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"bach": 2}, "batch"),
        ({"noise": -1}, "noise"),
        ({"turn_share": 0.7, "flop_share": 0.4}, "more than 1"),
        ({"start_from": "shiped"}, "shipped"),
        ({"search": True, "full_from": 5}, "no full-size stage"),
    ],
)
def test_a_bad_config_is_named(train, settings, message):
    assert message in train(code=2, **settings).output


def test_a_trial_follows_the_solver_past_the_hand_over():
    spot, checks = example("river-raked"), [30, HAND_OVER + 50]
    found = Trial(holdem(spot)).curve(read_model(SHIPPED).rule, np.array(checks))
    solved = [solve(spot, iterations=check).exploitability_pct for check in checks]
    assert found == pytest.approx(solved, rel=1e-3)


def test_the_shipped_rule_carries_its_config():
    training = read_model(SHIPPED).training
    config = configure(training["config"])
    assert (config.start_from, config.epochs) == ("scratch", training["epoch"])


def test_the_search_rule_is_trained_again_from_its_config(metacfr, train, tmp_path):
    training = read_model(SHIPPED_RULE).training
    config = configure(training["config"])
    assert (config.search, config.epochs) == (True, training["epoch"])
    refused = metacfr(
        "train", "--algorithm", "meta", "--config", "search", "--spots", tmp_path, code=2
    )
    assert "draws its own flops" in refused.output

    small = {"search": True, "start_from": "shipped", "spots": 1, "validation_spots": 1, "batch": 1}
    said = train("--epochs", 1, "--out", out := tmp_path / "s.safetensors", **small).output
    assert "than the general meta" in said and "--fast --model" in said
    assert 0 < np.abs(read_model(out).weights - read_model(SHIPPED).weights).max() < 0.2


def test_a_search_trial_follows_the_search():
    found = SearchTrial(Flop(holdem(FLOP))).curve(read_model(SHIPPED_RULE).rule, np.array([7, 20]))
    solved = [solve(FLOP, fast=True, iterations=check).search_gap_pct for check in (7, 20)]
    assert found == pytest.approx(solved, rel=1e-3)


def test_training_never_draws_a_held_out_board():
    assert [sum(len(spot.cards) == n for spot in held_out()) for n in (5, 4, 3)] == [42, 10, 6]
    rng, seen = np.random.default_rng(0), held_out()[-1].cards

    class Rigged:
        """Deals a held-out flop first."""

        boards = [np.array(seen)]  # noqa: RUF012

        def choice(self, *args, **options):
            return self.boards.pop() if self.boards else rng.choice(*args, **options)

        def __getattr__(self, name):
            return getattr(rng, name)

    assert set(draw_spot(Rigged(), 3, 30).cards) != set(seen)
