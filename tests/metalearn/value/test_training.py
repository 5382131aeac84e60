"""The data for the value network, and the command that trains it."""

import itertools
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict

import numpy as np
import pytest
from pytest import approx

from metalearn.trainers import shards as sharding
from metalearn.value import data, training
from metalearn.value.config import ValueConfig
from metalearn.value.flops import draw_flop, held_out
from metalearn.value.samples import draw_sample, thinned
from solver import Spot, estimate, solve
from solver.games.game import ALL_SUITS, recolour
from solver.games.holdem import holdem
from solver.poker.cards import COMBO_NAMES, card_name, combo_index
from solver.search.context import turn_leaves
from solver.search.model import SHIPPED, read_model
from tests.solver.search.flops import RAKE, SMALL

TINY = {"width": 8, "layers": 1, "summary": 8, "hands": 12, "iterations": 4, "picks": 6}
TINY |= {"shard": 6, "shards": 1, "validation_shards": 1, "invented_epochs": 1, "batch": 4}
TINY |= {"updates": 45, "passes": 0, "learning_rate": 0.02}


@pytest.fixture
def train(metacfr, tmp_path):
    (tmp_path / "tiny.yaml").write_text(json.dumps(TINY))

    def run(*flags, code=0):
        common = "train", "--algorithm", "value", "--config", tmp_path / "tiny.yaml"
        return metacfr(*common, *flags, code=code)

    return run


def test_a_label_is_each_hands_ev_in_the_exact_turn():
    flop = holdem(SMALL.replace(rake=RAKE))
    leaf = turn_leaves(flop.tree)[-1]  # after bet 40 and a call
    sample = draw_sample(np.random.default_rng(0), flop, leaf, list(flop.weights), 40, 300)
    board = [card_name(card) for card in sample["board"]]
    turn = solve(SMALL.replace(board=board, pot=180, stack=110, rake=RAKE), target=0.01).at()
    for player, side in enumerate((turn.oop, turn.ip)):
        held = sample["weights"][player] > 0
        names = [COMBO_NAMES[combo_index(*hand)] for hand in sample["cards"][player][held]]
        assert sample["ev"][player][held] == approx([side.ev[n] / 180 for n in names], abs=0.01)


def test_a_thinned_range_is_as_strong_as_the_whole_one():
    game, rng = holdem(Spot("Qh7h2c3d9s", "22+,A2+,K9+", "22+,Q2+")), np.random.default_rng(0)
    ranges = [rng.random(len(hands)) ** 4 for hands in game.hands]
    whole, thin = (thinned(rng, game, ranges, most) for most in (1326, 64))
    assert [len(hands) for hands in thin.hands] == [64, 64]
    assert solve(thin, iterations=0).equity == approx(solve(whole, iterations=0).equity, abs=0.02)


def test_training_never_draws_a_held_out_flop_in_any_suit():
    held = [spot.cards for spot in (*held_out("evaluation"), *held_out("tuning"))]
    unseen = {frozenset(recolour(c, s) for c in board) for board in held for s in ALL_SUITS}

    class Loaded(np.random.Generator):
        """Deals a held-out flop every other time."""

        deals = itertools.count()

        def choice(self, options, *args, **kwargs):
            if isinstance(options, int) and options == 52 and next(self.deals) % 2 == 0:
                return np.array([recolour(card, (1, 2, 3, 0)) for card in held[0]])
            return super().choice(options, *args, **kwargs)

    rng = Loaded(np.random.PCG64(0))
    assert not unseen & {frozenset(draw_flop(rng).cards) for _ in range(6)}


def test_the_evaluation_set_has_every_kind_of_flop():
    spots = held_out("evaluation")
    assert len(spots) >= 12 and any(spot.rake.rate for spot in spots)
    assert any(len({card // 4 for card in spot.cards}) == 2 for spot in spots)
    assert any(len({card % 4 for card in spot.cards}) == 1 for spot in spots)
    assert all(estimate(spot).total_bytes > 8e9 for spot in spots[:2])


def test_an_interrupted_run_goes_on_to_the_same_model(train, metacfr, tmp_path, monkeypatch):
    straight, paused = tmp_path / "straight.safetensors", tmp_path / "paused.safetensors"
    assert "in validation" in train("--epochs", 3, "--out", straight, "--jobs", 1).stderr
    fit = training.fit

    def interrupted(model, *args):
        if model.training["epoch"] == 2:
            raise KeyboardInterrupt
        return fit(model, *args)

    with monkeypatch.context() as patch:
        patch.setattr(training, "fit", interrupted)
        assert "--resume" in train("--epochs", 3, "--out", paused, code=130).stderr
    first = min((tmp_path / "paused.data").iterdir())
    first.write_bytes(first.read_bytes()[:200])
    assert "made afresh" in train("--resume", paused, "--jobs", 1).stderr
    one, other = read_model(straight), read_model(paused)
    assert one.training == other.training and len(one.training["curve"]) == 3
    assert all(np.array_equal(one.matrices[name], other.matrices[name]) for name in one.matrices)
    assert one.training["curve"][-1][1] != one.training["curve"][0][1]
    notes = solve(SMALL, fast=True, value_model=paused, iterations=1).notes
    assert any("not been measured" in note for note in notes)


def test_a_finished_run_goes_on_as_a_longer_one_would_have(train, tmp_path):
    straight, extended = tmp_path / "straight.safetensors", tmp_path / "extended.safetensors"
    train("--epochs", 4, "--out", straight, "--jobs", 1)
    train("--epochs", 2, "--out", extended, "--jobs", 1)
    assert "made afresh" not in train("--epochs", 4, "--resume", extended, "--jobs", 1).stderr
    one, other = read_model(straight), read_model(extended)
    assert one.training == other.training
    assert all(np.array_equal(one.matrices[name], other.matrices[name]) for name in one.matrices)


def test_neither_time_nor_threads_change_the_network(train, go_on, tmp_path, monkeypatch):
    whole, parts, pools = tmp_path / "whole", tmp_path / "parts", []

    class Threads(ThreadPoolExecutor):
        """Starts sooner than processes do."""

        close = ThreadPoolExecutor.shutdown

    monkeypatch.setattr(sharding, "LocalPool", lambda jobs: pools.append(jobs) or Threads(jobs))
    monkeypatch.setattr("metalearn.trainers.request.available_cores", lambda: 3)
    train("--epochs", 2, "--out", whole)
    stopped = train("--epochs", 2, "--out", parts, "--time", 1e-9, "--threads", 1)
    assert not stopped.stdout and read_model(parts).training["epoch"] == 1
    go_on(stopped)
    assert pools == [3, 1, 1]
    one, other = read_model(whole), read_model(parts)
    assert one.training == other.training
    assert all(np.array_equal(one.matrices[name], other.matrices[name]) for name in one.matrices)


def test_a_cluster_makes_the_same_data(train, tmp_path, start_cluster):
    with start_cluster(n_workers=1) as cluster:
        train("--epochs", 1, "--out", tmp_path / "m", "--scheduler", cluster.scheduler_address)
    made = np.load(min((tmp_path / "m.data").iterdir()))
    assert made.tobytes() == data.make_shard(ValueConfig(**TINY), 0, None).tobytes()


def test_fitting_learns():
    config = ValueConfig(**TINY | {"updates": 150, "shard": 12})
    shards, model = [data.make_shard(config, 0, None)], training._new_model(asdict(config))
    fitted = training.fit(model, config, shards, lambda loss: None)
    assert training.mean_error(fitted, shards) < training.mean_error(model, shards) / 2


def test_the_shipped_model_is_small_and_carries_its_config():
    assert SHIPPED.stat().st_size < 5e6
    model = read_model(SHIPPED)
    assert ValueConfig(**model.training["config"]) == ValueConfig()
    assert model.training["epoch"] == ValueConfig().epochs


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--algorithm", "meta", "--jobs", 1), "preflop can take --jobs"),
        (("--algorithm", "value", "--grid"), "snpcfr+ can take --grid"),
        (("--algorithm", "value", "--resume", SHIPPED), "start_from: shipped"),
    ],
)
def test_flags_that_do_not_fit_are_named(metacfr, flags, words):
    assert words in metacfr("train", *flags, code=2).stderr
