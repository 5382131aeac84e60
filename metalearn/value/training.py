"""`metacfr train --algorithm value`: workers make the next epoch's data while this one trains."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import torch

from metalearn.trainers import output_path, read_settings, resumed
from metalearn.value.config import KEYS, ValueConfig, configure
from metalearn.value.fitting import fit, mean_error, updates_in
from metalearn.value.flops import TRAINED_FOR
from metalearn.value.module import initial_matrices
from metalearn.value.shards import Shards
from solver.batch.pools import LocalPool, cluster_pool
from solver.batch.worker import WorkerDied
from solver.console import ProgressBar, say
from solver.errors import InputError, in_field
from solver.files import StrPath, check_writable
from solver.search.model import SHIPPED, ValueModel, read_model, shipped_model, write_model
from solver.solving.resources import available_cores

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


def _gather(
    model: ValueModel, config: ValueConfig, shards: Shards, epoch: int
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The epoch's shards for validation and for fitting, with the next epoch's under way.

    Data is made while the epoch before it is fitted, and so by the network of one epoch earlier.
    """
    validation, numbers = range(config.validation_shards), _window(config, epoch)
    earlier = {n: model.optimizer.get(f"{n}.earlier", m) for n, m in model.matrices.items()}
    maker = replace(model, matrices=earlier)
    lost = shards.order(validation, maker) + shards.order(numbers[: -config.shards], maker)
    if lost and epoch > 1:
        say(f"{lost:,} shards are not in the folder of data, so they are made afresh.")
    awaited = lost + shards.order(numbers[-config.shards :], maker)
    if epoch < config.epochs:
        shards.order(range(numbers.stop, config.shards_by(epoch + 1)), model)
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


@contextlib.contextmanager
def _one_thread() -> Iterator[None]:
    """The other cores make data, and the result must not depend on how many there are."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)


def _pool(jobs: int | None, scheduler: str | None) -> contextlib.AbstractContextManager[Executor]:
    if scheduler is not None:
        return cluster_pool(scheduler)
    return contextlib.closing(LocalPool(jobs or available_cores()))


def train_command(
    config: str | None,
    epochs: int | None,
    seed: int | None,
    out: str | None,
    resume: str | None,
    data: str | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    settings = read_settings(config, KEYS, _trained, {"shipped": SHIPPED}, epochs=epochs, seed=seed)
    model = _resumed_model(resume, settings) if resume else _new_model(settings)
    chosen, path = configure(model.training["config"]), output_path(out, resume, "value")
    check_writable(path)
    folder = Path(data or Path(resume or path).with_suffix(".data"))
    again = f"metacfr train --algorithm value --resume {path} --data {folder}"
    say(f"Training to epoch {chosen.epochs:,}, into {path}, with the data in {folder}.")
    try:
        with _pool(jobs, scheduler) as pool, _one_thread():
            shards = Shards(folder, chosen, pool)
            write_model(model, path)
            while model.training["epoch"] < chosen.epochs:
                model = _epoch(model, chosen, shards)
                write_model(model, path)
    except (WorkerDied, CancelledError) as error:
        raise InputError(
            f"a shard was lost ({error or 'with its cluster'}); go on with: {again}"
        ) from None
    except KeyboardInterrupt:
        say(f"Finished epochs and shards are kept. Go on with: {again}")
        raise
    print(f"Wrote {path}. Use it with: metacfr solve SPOT --fast --value-model {path}")
