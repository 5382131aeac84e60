"""`metacfr train --algorithm preflop`: each epoch labels flops that the last one's solves meet."""

from __future__ import annotations

import functools
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from metalearn.preflop.config import KEYS, configure
from metalearn.preflop.data import make_shard
from metalearn.preflop.fitting import Lost, fit, noise, untrained, updates_in
from metalearn.preflop.inputs import Inputs, described
from metalearn.preflop.labels import label_type
from metalearn.preflop.tables import TRAINED_FOR
from metalearn.trainers.request import Request, resumed
from metalearn.trainers.shards import ShardedRun
from solver.console import ProgressBar, say
from solver.errors import in_field
from solver.files import StrPath
from solver.preflop.network import SHIPPED, FlopModel, checked_model, read_model, write_model


def _trained(path: StrPath) -> dict[str, Any]:
    return read_model(path).training["config"]


def _new_model(settings: dict[str, Any]) -> FlopModel:
    with in_field("config"):
        config = configure(settings)
    training = {"config": asdict(config), "epoch": 0, "labels": 0, "seconds": 0.0, "curve": []}
    return checked_model(untrained(config), training | {"trained_for": TRAINED_FOR})


def _resumed_model(path: str, settings: dict[str, Any]) -> FlopModel:
    model = read_model(path)
    config = resumed(path, configure(model.training["config"]), model.training["epoch"], settings)
    return replace(model, training=model.training | {"config": asdict(config)})


def _joined(parts: list[Inputs]) -> Inputs:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


class PreflopRun(ShardedRun):
    def __init__(self, request: Request, model: FlopModel) -> None:
        config, path = configure(model.training["config"]), request.output_path("preflop")
        sample = label_type(config.hands)
        super().__init__(
            request, "the preflop network", path, config, sample, config.shard, config.labels
        )
        self.model, self.config = model, config
        self._described: dict[int, Inputs] = {}  # by shard

    @property
    def epoch(self) -> int:
        return self.model.training["epoch"]

    def _gather(self, epoch: int) -> list[np.ndarray]:
        """The epoch's new shards. Those of earlier epochs that the folder has are described too."""
        config, first = self.config, self.config.shards_by(epoch - 1)
        new, model = range(first, config.shards_by(epoch)), self.model if first else None
        awaited = self.shards.order(new, functools.partial(make_shard, config.labels, model=model))
        with ProgressBar(f"Epoch {epoch}, shards of data", awaited) as bar:
            shards = self.shards.get(new, bar.advance)
        for number in range(new.stop):
            if number not in self._described and self.shards.has(number):
                self._described[number] = described(self.shards.get([number])[0])
                self.shards.forget(range(number, number + 1))
        return shards

    def advance(self) -> None:
        config, epoch, before = self.config, self.epoch + 1, self.model
        seconds = sum(float(shard["seconds"].sum()) for shard in self._gather(epoch))
        seconds, labels = (
            seconds + before.training["seconds"],
            config.shards_by(epoch) * config.shard,
        )
        parts = [part for _, part in sorted(self._described.items())]
        newest = _joined(parts[-(config.shards if epoch > 1 else config.invented_shards) :])
        earlier, data = before.matrices | before.luck, _joined(parts)
        fresh, lost = noise(earlier, newest), labels - len(data["gain"])
        if lost:
            say(f"{lost:,} flops are not in the folder of data, so the network stands in for them.")
        with ProgressBar(f"Epoch {epoch}, updates", updates_in(config, labels - lost)) as bar:
            matrices = fit(config, data, bar.advance, Lost(lost, earlier) if lost else None)
        fitted = noise(matrices, newest)
        say(
            f"epoch {epoch:,}: {labels:,} flops from {seconds / 3600:.2f} CPU-hours; the newest "
            f"had a residual of {fresh:.2f}% of the pot before the fit, and {fitted:.2f}% after it"
        )
        curve = [*before.training["curve"], [epoch, fresh, fitted]]
        facts = {"epoch": epoch, "labels": labels, "seconds": round(seconds), "curve": curve}
        self.model = checked_model(matrices, before.training | facts)

    def save(self) -> None:
        write_model(self.model, self.path)


def train(request: Request) -> None:
    settings = request.settings(KEYS, _trained, {"shipped": SHIPPED})
    model = _resumed_model(request.resume, settings) if request.resume else _new_model(settings)
    run = PreflopRun(request, model)
    if run.train():
        print(f"Wrote {run.path}. Use it with: metacfr preflop TABLE --value-model {run.path}")
