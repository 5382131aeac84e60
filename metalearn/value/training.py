"""`metacfr train --algorithm value`: workers make the next epoch's data while this one trains."""

from __future__ import annotations

import functools
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from metalearn.trainers.request import Request, resumed
from metalearn.trainers.shards import ShardedRun, Shards
from metalearn.value.config import KEYS, ValueConfig, configure
from metalearn.value.data import make_shard
from metalearn.value.fitting import fit, mean_error, updates_in
from metalearn.value.flops import TRAINED_FOR
from metalearn.value.inputs import shard_type
from metalearn.value.module import initial_matrices
from solver.console import ProgressBar, say
from solver.errors import InputError, in_field
from solver.files import StrPath
from solver.search.model import SHIPPED, ValueModel, read_model, shipped_model, write_model

_SHAPE = ("width", "layers", "summary")


def _trained(path: StrPath) -> dict[str, Any]:
    return read_model(path).training["config"]


def _new_model(settings: dict[str, Any]) -> ValueModel:
    with in_field("config"):
        config = configure(settings)
    training = {"config": asdict(config), "epoch": 0, "updates": 0, "curve": []}
    training["trained_for"] = TRAINED_FOR
    shape = [getattr(config, key) for key in _SHAPE]
    if config.start_from == "scratch":
        return ValueModel(
            initial_matrices(np.random.default_rng([config.seed, 2]), *shape), training
        )
    shipped = shipped_model()
    if shape != (wanted := [shipped.training["config"][key] for key in _SHAPE]):
        raise InputError(f"config: to start from shipped, {', '.join(_SHAPE)} must be {wanted}")
    return ValueModel(shipped.matrices, training)


def _resumed_model(path: str, settings: dict[str, Any]) -> ValueModel:
    model = read_model(path)
    if model.training["epoch"] and not model.optimizer:
        raise InputError(f"resume: {path} holds only weights; use start_from: shipped in a config")
    saved = configure(model.training["config"])
    config = resumed(path, saved, model.training["epoch"], settings)
    return replace(model, training=model.training | {"config": asdict(config)})


def _window(config: ValueConfig, epoch: int) -> range:
    last = config.shards_by(epoch)
    return range(max(config.validation_shards, last - config.window), last)


def _order(shards: Shards, config: ValueConfig, numbers: range, model: ValueModel) -> int:
    """Have `model`'s search make them, but for the first shards, whose ranges are invented."""
    first_searched, awaited = config.shards_by(config.invented_epochs), 0
    for number in numbers:
        weights = replace(model, optimizer={}) if number >= first_searched else None
        awaited += shards.order([number], functools.partial(make_shard, config, model=weights))
    return awaited


def _gather(
    model: ValueModel, config: ValueConfig, shards: Shards, epoch: int
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The epoch's shards for validation and for fitting, with the next epoch's under way.

    Data is made while the epoch before it is fitted, and so by the network of one epoch earlier.
    """
    validation, numbers = range(config.validation_shards), _window(config, epoch)
    earlier = {n: model.optimizer.get(f"{n}.earlier", m) for n, m in model.matrices.items()}
    maker = replace(model, matrices=earlier)
    order = functools.partial(_order, shards, config)
    lost = order(validation, maker) + order(numbers[: -config.shards], maker)
    if lost and epoch > 1:
        say(f"{lost:,} shards are not in the folder of data, so they are made afresh.")
    awaited = lost + order(numbers[-config.shards :], maker)
    if epoch < config.epochs:
        order(range(numbers.stop, config.shards_by(epoch + 1)), model)
    shards.forget(range(validation.stop, numbers.start))
    with ProgressBar(f"Epoch {epoch}, shards of data", awaited) as bar:
        return shards.get(validation, bar.advance), shards.get(numbers, bar.advance)


def _epoch(model: ValueModel, config: ValueConfig, shards: Shards) -> ValueModel:
    epoch = model.training["epoch"] + 1
    held_out, data = _gather(model, config, shards, epoch)
    earlier = {f"{name}.earlier": matrix for name, matrix in model.matrices.items()}
    fresh = mean_error(model, data[-config.shards :])
    with ProgressBar(f"Epoch {epoch}, updates", updates_in(config, len(data))) as bar:
        model = fit(model, config, data, lambda loss: bar.advance(detail=f"loss {loss:.4f}"))
    error = mean_error(model, held_out)
    say(
        f"epoch {epoch:,}: {len(data) * config.shard:,} samples, mean error {error:.2f}% of the "
        f"pot in validation, and {fresh:.2f}% on the newest data before it was trained on"
    )
    curve = [*model.training["curve"], [epoch, error, fresh]]
    return ValueModel(model.matrices, model.training | {"curve": curve}, model.optimizer | earlier)


class ValueRun(ShardedRun):
    def __init__(self, request: Request, model: ValueModel) -> None:
        config, path = configure(model.training["config"]), request.output_path("value")
        sample = shard_type(config.hands)
        super().__init__(request, "the value network", path, config, sample, config.shard)
        self.model, self.config = model, config

    @property
    def epoch(self) -> int:
        return self.model.training["epoch"]

    def advance(self) -> None:
        self.model = _epoch(self.model, self.config, self.shards)

    def save(self) -> None:
        write_model(self.model, self.path)


def train(request: Request) -> None:
    settings = request.settings(KEYS, _trained, {"shipped": SHIPPED})
    model = _resumed_model(request.resume, settings) if request.resume else _new_model(settings)
    run = ValueRun(request, model)
    if run.train():
        print(f"Wrote {run.path}. Use it with: metacfr solve SPOT --fast --value-model {run.path}")
