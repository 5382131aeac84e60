import contextlib
import signal
from dataclasses import fields
from pathlib import Path

import pytest

import cli
from metalearn.commands import TRAINERS
from metalearn.trainers import request as requests
from metalearn.trainers.loop import Run
from metalearn.trainers.request import Request


class Counting(Run):
    """Six epochs of ten seconds each, on a clock of its own."""

    epoch, checkpoint_every = 0, 2

    def __init__(self, folder, monkeypatch, ctrl_c_in=None, **flags):
        super().__init__(Request(began=0, **flags), "a count", folder / "my model", 6)
        monkeypatch.setattr(requests, "monotonic", lambda: 10 * self.epoch)
        self.saved, self.ctrl_c_in = [], ctrl_c_in

    def working(self):
        return contextlib.nullcontext()

    def advance(self):
        if self.epoch + 1 == self.ctrl_c_in:
            signal.raise_signal(signal.SIGINT)
        self.epoch += 1

    def save(self):
        self.saved.append(self.epoch)


@pytest.mark.parametrize(("time", "last"), [(0.1, 1), (25, 3), (40, 4), (55, 6), (None, 6)])
def test_time_ends_the_epoch_under_way_and_saves(time, last, tmp_path, monkeypatch, capsys):
    run = Counting(tmp_path, monkeypatch, time=time, threads=1)
    assert run.train() == (last == 6)
    assert set(run.saved) == {*range(2, last, 2), last}
    go_on = f"Go on with: metacfr train --resume '{run.path}' --threads 1\n"
    assert capsys.readouterr().err.endswith(go_on) == (last < 6)


@pytest.mark.parametrize(("long", "saved"), [(False, [2, 4]), (True, [0, 2, 3])])
def test_ctrl_c_waits_for_a_short_epoch_and_abandons_a_long_one(long, saved, tmp_path, monkeypatch):
    run = Counting(tmp_path, monkeypatch, ctrl_c_in=4)
    run.long_epochs = long
    with pytest.raises(KeyboardInterrupt):
        run.train()
    assert run.saved == saved


def test_the_table_of_trainers_has_every_algorithm_and_flag_of_the_command():
    params = {param.name: param for param in cli.train.params}
    names = [name for trainer in TRAINERS for name in trainer.algorithms]
    assert sorted(params["algorithm"].type.choices) == sorted(names)
    common = {field.name for field in fields(Request)} - {"own", "began"}
    assert set(params) == common.union(*(trainer.flags for trainer in TRAINERS))


@pytest.mark.parametrize("algorithm", [trainer.algorithms[0] for trainer in TRAINERS])
def test_an_empty_config_starts_no_run_of_hours(algorithm, metacfr, tmp_path, monkeypatch):
    monkeypatch.setattr(Run, "train", None)
    monkeypatch.chdir(tmp_path)
    Path("empty.yaml").write_text("# width: 8\n")
    # A game and a device that every trainer implies are no reason to refuse.
    flags = "--algorithm", algorithm, "--game", "river_poker", "--device", "cpu"
    refused = metacfr("train", "--config", "empty.yaml", *flags, code=2)
    assert "empty.yaml: it holds no settings" in refused.stderr


def test_an_empty_config_is_taken_where_it_is_meant(tmp_path):
    def read(text, **flags):
        (tmp_path / "config.yaml").write_text(text)
        return Request(config=tmp_path / "config.yaml", **flags).settings((), dict, {})

    assert read("{}") == read("", resume="model") == {}
    assert read("", epochs=2) == {"epochs": 2}


def test_settings_come_from_a_file_a_model_or_a_name_and_flags_win(tmp_path):
    (file := tmp_path / "settings.yaml").write_text("width: 3\nseed: 4")
    named = {"preset": file, "shipped": Path("ours.safetensors")}

    def read(source, **flags):
        request = Request(config=source, **flags)
        return request.settings(("width", "seed"), lambda path: {"of": str(path)}, named)

    assert read(None, seed=None) == {}
    assert read(file, seed=0)["seed"] == 0 and read("preset") == read(file, seed=None) != {}
    assert read("shipped") == {"of": "ours.safetensors"}
    assert read("yours.safetensors", seed=1) == {"of": "yours.safetensors", "seed": 1}


def test_a_default_name_overwrites_no_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("meta", "meta-2", "meta-3"):
        path = Request().output_path("meta")
        assert path == Path(f"{name}.safetensors")
        path.touch()
    assert Request(out="new", resume="old").output_path("meta") == Path("new")
    assert Request(resume="old").output_path("meta") == Path("old")
