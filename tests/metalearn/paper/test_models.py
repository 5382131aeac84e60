import pickle
from pathlib import Path

import pytest
import safetensors.torch
import torch

from metalearn.paper import models
from metalearn.paper.config import configure
from metalearn.paper.training import Trainer
from metalearn.paper.variants import VARIANTS
from solver import InputError
from tests.metalearn.paper.helpers import BOARD

VERSION_1 = Path(__file__).with_name("data") / "version-1.safetensors"


def rewritten(tensors=None, **metadata):
    with safetensors.safe_open(VERSION_1, "pt") as file:
        metadata = file.metadata() | metadata
    return safetensors.torch.save(
        safetensors.torch.load_file(VERSION_1) | (tensors or {}), metadata
    )


def test_a_version_1_file_still_plays_as_it_did():
    model = models.load(VERSION_1)
    assert Trainer(model).validate() == pytest.approx(model.history.validation[-1][1], rel=1e-3)


@pytest.mark.parametrize("game", ["river_poker", "rock_paper_scissors"])
@pytest.mark.parametrize("algorithm", VARIANTS)
def test_each_shipped_model_carries_the_config_of_a_whole_run(game, algorithm):
    model = models.load_for(game, algorithm)
    assert (model.config.game, model.history.epoch) == (game, model.config.epochs)
    assert models.initial(model.config).history.epoch == 0


def test_the_defaults_train_the_shipped_npcfr():
    assert models.load_for("river_poker", "npcfr").config == configure({})


def test_a_run_can_start_from_shipped_weights():
    started = models.initial(configure({"algorithm": "snpcfr", "start_from": "npcfr"}))
    shipped = models.load_for("river_poker", "npcfr")
    torch.testing.assert_close(started.network.state_dict(), shipped.network.state_dict())
    with pytest.raises(InputError, match="has width 24"):
        models.initial(configure({"start_from": "npcfr", "width": 5}))


def test_the_shipped_models_are_small():
    assert sum(path.stat().st_size for path in models.SHIPPED.iterdir()) < 15e6


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b"", "truncated"),
        (lambda: VERSION_1.read_bytes()[:-9], "truncated"),
        (lambda: pickle.dumps({"weights": [1.0]}), "not a model"),
        (lambda: safetensors.torch.save({"w": torch.ones(1)}), "not one of the paper's networks"),
        (lambda: rewritten(version="2"), "upgrade metacfr"),
        (lambda: rewritten(config="{}"), "wrong checksum"),
        (lambda: rewritten({"network.head.bias": torch.ones(4)}), "wrong checksum"),
        (lambda: rewritten({"network.head.bias": torch.ones(4) / 0}), "not finite"),
        (
            lambda: (models.SHIPPED / "rock_paper_scissors-npcfr.safetensors").read_bytes(),
            "trained on rock_paper_scissors",
        ),
        (
            lambda: (models.SHIPPED / "river_poker-noa.safetensors").read_bytes(),
            "trained as noa, not npcfr",
        ),
    ],
)
def test_a_bad_model_exits_with_its_cause(metacfr, tmp_path, content, message):
    (path := tmp_path / "model").write_bytes(content())
    result = metacfr("solve", "--board", BOARD, "--algorithm", "npcfr", "--model", path, code=2)
    assert message in result.stderr


def test_weights_that_are_not_finite_never_replace_a_file(tmp_path):
    model = models.load(VERSION_1)
    models.save(model, path := tmp_path / "model")
    before = path.read_bytes()
    model.network.head.bias.data[0] = torch.nan
    with pytest.raises(InputError, match="diverged"):
        models.save(model, path)
    assert path.read_bytes() == before
