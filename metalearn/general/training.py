"""`metacfr train --algorithm general`: the settings, the games, checkpoints and the log."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from typing import Any

from metalearn.general import evolution
from metalearn.general.config import KEYS, GeneralConfig, configure
from metalearn.trainers.loop import Run
from metalearn.trainers.request import Request, resumed
from solver.console import say
from solver.efg.meta import FORMAT, SHIPPED, read_general
from solver.engine.algorithms.meta_file import RuleModel, write_model
from solver.errors import InputError, in_field
from solver.files import StrPath


def _trained(path: StrPath) -> RuleModel:
    model = read_general(path)
    if not {"config", "epoch", "validation"} <= model.training.keys():
        raise InputError(f"model {path}: it does not say how it was trained; start a new run")
    return model


def _model(request: Request, settings: dict[str, Any]) -> RuleModel:
    if path := request.resume:
        model = _trained(path)
        with in_field("config"):
            saved = configure(model.training["config"])
        model.training["config"] = asdict(resumed(path, saved, model.training["epoch"], settings))
        return model
    with in_field("config"):
        config = configure(settings)
    training = {"config": asdict(config), "epoch": 0, "validation": []}
    if config.start_from == "scratch":
        return RuleModel.starting_at(evolution.initial_weights(config.seed), training)
    shipped = read_general(SHIPPED)
    return replace(RuleModel.starting_at(shipped.weights, training), noise=shipped.noise)


class GeneralRun(Run):
    def __init__(self, request: Request, model: RuleModel) -> None:
        self.model, self.config = model, GeneralConfig(**model.training["config"])
        path = request.output_path("general")
        super().__init__(request, "meta for any game", path, self.config.epochs)
        self.checkpoint_every = self.config.checkpoint_every

    @property
    def epoch(self) -> int:
        return self.model.training["epoch"]

    @contextlib.contextmanager
    def working(self) -> Iterator[None]:
        say("First the games are drawn, and the classic rules run.")
        self._trials, self._held = (evolution.draw_trials(self.config, v) for v in (False, True))
        self._odds = evolution.odds_of(self._trials)
        with ThreadPoolExecutor(self.request.cores) as self._pool:
            yield

    def advance(self) -> float:
        model, config, epoch = self.model, self.config, self.epoch + 1
        loss = evolution.evolve(model, config, epoch, self._trials, self._odds, self._pool)
        model.training["epoch"] = epoch
        if epoch % config.validate_every == 0 or epoch == config.epochs:
            gain = evolution.speed_up(model.weights, self._held, self._pool)
            model.training["validation"].append([epoch, gain])
            rivals = f"the best of {', '.join(evolution.RIVALS)}"
            say(f"epoch {epoch:,}: {gain:.2f} times fewer iterations than {rivals}")
        return loss

    def save(self) -> None:
        write_model(self.model, self.path, FORMAT)


def train(request: Request) -> None:
    named = {"shipped": SHIPPED}
    settings = request.settings(KEYS, lambda path: _trained(path).training["config"], named)
    run = GeneralRun(request, _model(request, settings))
    if run.train():
        print(f"Wrote {run.path}. Use it with: metacfr solve GAME --model {run.path}")
