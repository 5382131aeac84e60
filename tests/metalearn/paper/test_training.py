import json
import os
import signal
import socket
import subprocess
import sys
from dataclasses import replace

import pytest
import torch

from metalearn.paper import figures, models, training
from metalearn.paper.config import KEYS, PRESETS, NetworkConfig, configure
from metalearn.paper.models import Model
from metalearn.paper.runs import grid_configs
from metalearn.paper.training import Trainer, tuned_cpu
from metalearn.trainers.request import Request

SMALL = (
    "{game: rock_paper_scissors, width: 4, batch: 4, horizon: 3, warmup: 2, warmup_horizon: 2,"
    " decay: 4, epochs: 6, checkpoint_every: 2, validate_every: 3, validation_games: 4}"
)
plot_validation = figures.plot_validation


@pytest.fixture
def train(metacfr, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(figures, "plot_validation", lambda *_: None)  # it takes half a second
    (tmp_path / "small.yaml").write_text(SMALL)
    return lambda *args, code=0: metacfr("train", "--config", "small.yaml", *args, code=code)


def weights(path):
    return models.load(path).network.state_dict()


def assert_same(first, second):
    torch.testing.assert_close(weights(first), weights(second), rtol=0, atol=0)


def logged(path):
    with open(path) as file:
        return [json.loads(line) for line in file]


def at_epoch(monkeypatch, epoch, action):
    step = Trainer.step

    def stepping(trainer):
        if trainer.model.history.epoch + 1 == epoch:
            monkeypatch.setattr(Trainer, "step", step)
            action()
        return step(trainer)

    monkeypatch.setattr(Trainer, "step", stepping)


def test_a_short_run_lowers_held_out_exploitability():
    config = NetworkConfig(
        width=8, horizon=3, hands=16, batch=2, learning_rate=0.03, validation_games=2
    )
    trainer = Trainer(Model.untrained(config))
    with tuned_cpu(config):
        before = trainer.validate()
        for _ in range(30):
            trainer.step()
        assert trainer.validate() < 0.6 * before


def test_a_run_leaves_a_model_a_log_and_a_curve(train, tmp_path, monkeypatch):
    monkeypatch.setattr(figures, "plot_validation", plot_validation)
    assert "Wrote a.safetensors" in train("--out", "a.safetensors", "--seed", 5).stdout
    model, log = models.load("a.safetensors"), logged("a.metrics.jsonl")
    assert (model.config.seed, model.history.epoch) == (5, 6)
    assert [line["horizon"] for line in log] == [2, 2, 3, 3, 3, 3]
    assert model.history.validation == [[3, log[2]["validation"]], [6, log[5]["validation"]]]
    assert (tmp_path / "a.validation.png").read_bytes().startswith(b"\x89PNG")


def test_a_model_is_the_config_that_trains_it_again(train, metacfr):
    train("--seed", 3)
    first = "rock_paper_scissors-npcfr.safetensors"
    metacfr("train", "--config", first)
    assert_same(first, "rock_paper_scissors-npcfr-2.safetensors")


def test_the_shipped_preset_takes_the_shipped_models_config(train, metacfr):
    flags = "--game", "rock_paper_scissors", "--algorithm", "snpcfr", "--epochs", 1
    metacfr("train", "--config", "shipped", *flags, "--out", "again")
    shipped = models.load_for("rock_paper_scissors", "snpcfr").config
    assert models.load("again").config == replace(shipped, epochs=1)


def test_resuming_is_exact(train, metacfr):
    train("--out", "whole")
    train("--out", "parts", "--epochs", 3)
    metacfr("train", "--resume", "parts", "--epochs", 6)
    assert_same("whole", "parts")
    whole, parts = (
        [line["loss"] for line in logged(f"{n}.metrics.jsonl")] for n in ("whole", "parts")
    )
    assert whole == parts


def test_ctrl_c_loses_nothing(train, monkeypatch):
    train("--out", "whole")
    at_epoch(monkeypatch, 3, lambda: signal.raise_signal(signal.SIGINT))
    assert "--resume parts" in train("--out", "parts", code=130).stderr
    assert models.load("parts").history.epoch == 3
    train("--resume", "parts")
    assert_same("whole", "parts")


def test_a_run_that_is_out_of_time_goes_on_to_the_same_model(train, go_on):
    train("--out", "whole")
    stopped = train("--out", "in parts", "--time", 1e-9)
    assert not stopped.stdout and models.load("in parts").history.epoch == 1
    go_on(stopped)
    assert_same("whole", "in parts")
    assert models.load("whole").history == models.load("in parts").history


@pytest.mark.parametrize(("flags", "threads"), [((), 3), (("--threads", 2), 2)])
def test_threads_limit_those_of_torch(train, monkeypatch, flags, threads):
    seen, before = [], torch.get_num_threads()
    monkeypatch.setattr(training, "_CHUNK", 2)  # small games get one thread anyway
    monkeypatch.setattr(training, "available_cores", lambda: 4)
    at_epoch(monkeypatch, 1, lambda: sys.exit(seen.append(torch.get_num_threads())))
    try:
        torch.set_num_threads(3)
        train(*flags)
    finally:
        torch.set_num_threads(before)
    assert seen == [threads]


def test_a_crash_loses_only_the_epochs_since_the_checkpoint(train, monkeypatch):
    train("--out", "whole")
    at_epoch(monkeypatch, 6, lambda: sys.exit(9))
    train("--out", "parts", code=9)
    assert models.load("parts").history.epoch == len(logged("parts.metrics.jsonl")) == 4
    train("--resume", "parts")
    assert_same("whole", "parts")


def test_a_gradient_that_is_not_finite_is_skipped_and_counted(train, monkeypatch):
    train("--out", "good", "--epochs", 4)
    loss = training.meta_loss
    monkeypatch.setattr(training, "meta_loss", lambda *args: loss(*args) * torch.nan)
    assert "2 skipped" in train("--resume", "good", "--out", "later").stdout
    assert_same("good", "later")
    assert [line["skipped"] for line in logged("later.metrics.jsonl")] == [False] * 4 + [True] * 2


def test_a_batch_in_pieces_has_the_same_gradient(train, monkeypatch):
    train("--out", "whole")
    monkeypatch.setattr(training, "_CHUNK", 2)
    train("--out", "pieces")
    torch.testing.assert_close(weights("whole"), weights("pieces"), rtol=0, atol=1e-5)


def test_two_processes_train_as_one_does(train):
    train("--out", "one")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    launch = [sys.executable, "-m", "torch.distributed.run", "--nproc-per-node=2"]
    launch += ["--master-addr=127.0.0.1", f"--master-port={port}"]
    done = subprocess.run(
        [*launch, "-m", "cli", "train", "--config", "small.yaml", "--out", "two"],
        env=os.environ | {"GLOO_SOCKET_IFNAME": socket.if_indextoname(1)},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("Wrote two") == 1
    torch.testing.assert_close(weights("one"), weights("two"), rtol=0, atol=1e-5)
    one, two = (models.load(name).history.validation[-1][1] for name in ("one", "two"))
    assert two == pytest.approx(one, rel=1e-4)


def test_the_grid_keeps_the_best_and_does_not_train_twice(train, go_on, tmp_path, monkeypatch):
    grid = "epochs: 2, grid: {width: [3], batch: [2], alpha: [0.5, 8]}"
    (tmp_path / "small.yaml").write_text(SMALL.replace("epochs: 6", grid))
    stopped = train("--grid", "--out", "best", "--time", 1e-9)
    assert [path.name for path in tmp_path.glob("*.safetensors")] == ["best-w3-b2-a0.5.safetensors"]
    go_on(stopped)
    tried = [models.load(f"best-w3-b2-a{alpha}.safetensors") for alpha in (0.5, 8)]
    best = min(tried, key=lambda model: model.history.validation[-1][1])
    assert models.load("best").config == best.config
    monkeypatch.setattr(Trainer, "step", None)
    train("--grid", "--out", "best")


def test_the_papers_preset_and_grid():
    config = configure(Request(config="paper").settings(KEYS, dict, PRESETS))
    assert (config.epochs, config.horizon_at(1), config.hands) == (256, 32, 1081)
    assert (config.encoding, config.loss) == ("paper", "self_play")
    points = {(c.width, c.batch, c.alpha) for c in grid_configs(config, None)}
    assert points == {(w, b, a) for w in (64, 128, 256) for b in (4, 8) for a in (1, 2)}
    assert len(grid_configs(NetworkConfig(algorithm="noa"), None)) == 6


@pytest.mark.parametrize(
    ("config", "flags", "message"),
    [
        ("widht: 3", [], "did you mean 'width'"),
        ("width: 2.5", [], "width: 2.5"),
        ("alpha: .nan", [], "alpha"),
        ("alpha: 0", [], "alpha: 0 is out of range"),
        ("hands: 5000", [], "hands: 5000 is out of range"),
        ("batch: [4, 8]", [], "batch"),
        ("pooling: maybe", [], "neither true nor false"),
        ("loss: selfplay", [], "did you mean 'self_play'"),
        ("- 1", [], "expected keys"),
        ("{width: 1024, horizon: 1024, hands: 1081}", [], "lower hands, width or horizon"),
        ("grid: {width: 3}", ["--grid"], "give a list"),
        (SMALL, ["--device", "abacus"], "device: 'abacus'"),
        (SMALL, ["--out", "nowhere/model"], "no folder"),
        (SMALL, ["--spots", "."], "only meta"),
        (SMALL, ["--resume", "missing"], "no such file"),
    ],
)
def test_bad_input_is_refused_before_training(train, tmp_path, config, flags, message):
    (tmp_path / "small.yaml").write_text(config)
    assert message in train(*flags, code=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["small.yaml"]


def test_a_resume_with_other_settings_is_refused(train, tmp_path):
    train("--out", "a", "--epochs", 2)
    before = (tmp_path / "a").read_bytes()
    assert "has seed 0, not 1" in train("--resume", "a", "--seed", 1, code=2).stderr
    assert "already at epoch 2" in train("--resume", "a", "--epochs", 1, code=2).stderr
    assert (tmp_path / "a").read_bytes() == before


@pytest.mark.parametrize("flushing", [True, False])
def test_the_callers_denormal_mode_is_restored_on_every_thread(flushing, monkeypatch):
    def flushed():
        return (torch.full((400_000,), 1e-30) * 1e-10 == 0).float().mean()

    threads = torch.get_num_threads()
    monkeypatch.setattr(training, "_CHUNK", 0)
    monkeypatch.setattr(training, "available_cores", lambda: 2)
    try:
        torch.set_num_threads(3)
        if not torch.set_flush_denormal(flushing):
            pytest.skip("this processor has no such mode")
        with tuned_cpu(NetworkConfig()):
            assert (flushed(), torch.get_num_threads()) == (1, 2)
        assert (flushed(), torch.get_num_threads()) == (flushing, 3)
    finally:
        training._flush_denormals(False)
        torch.set_num_threads(threads)
