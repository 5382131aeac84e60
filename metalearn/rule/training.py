"""`metacfr train --algorithm meta`: the settings, the spots, checkpoints and the log."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from metalearn.rule.config import KEYS, RuleConfig, configure
from metalearn.rule.evolution import draw_trials, evolve, initial_weights, speed_up
from metalearn.rule.trials import Trial
from metalearn.trainers.loop import Run
from metalearn.trainers.request import Request, resumed
from solver.console import say
from solver.engine.algorithms.meta_file import SHIPPED, RuleModel, read_model, write_model
from solver.engine.layout import Layout
from solver.errors import InputError, in_field
from solver.files import StrPath
from solver.games.holdem import holdem
from solver.search.setup import SHIPPED_RULE
from solver.solving.resources import measure, require_memory
from solver.spot import Spot

_SPOT_SUFFIXES = (".yaml", ".yml", ".json", ".txt")
_HELD_BACK = 5  # one in so many of a user's spots is kept for validation


def _trained(path: StrPath) -> RuleModel:
    model = read_model(path)
    if not {"config", "epoch", "validation", "folder"} <= model.training.keys():
        raise InputError(f"model {path}: it does not say how it was trained; start a new run")
    return model


def _own_trials(folder: str, pool: Executor, cores: int) -> tuple[list[Trial], list[Trial]]:
    """The training and the validation spots. With few files, both are all of them."""
    paths = sorted(p for p in Path(folder).glob("*") if p.suffix.lower() in _SPOT_SUFFIXES)
    if not paths:
        raise InputError(f"spots: {folder} is not a folder with {', '.join(_SPOT_SUFFIXES)} files")
    games = []
    for path in paths:
        spot = Spot.load(path)
        with in_field(str(path)):
            games.append(holdem(spot))
            require_memory(measure(Layout(games[-1], np.float32, True), 2 * cores, 32, 1), None)
    trials = list(pool.map(Trial, games))
    if len(trials) < _HELD_BACK:
        say(f"With fewer than {_HELD_BACK} spots, validation uses the training spots.")
        return trials, trials
    held = trials[_HELD_BACK - 1 :: _HELD_BACK]
    return [trial for trial in trials if trial not in held], held


def _new_model(settings: dict[str, Any], folder: str | None) -> RuleModel:
    # A few spots of one's own adapt a general rule better than they teach a new one.
    adapting = {"start_from": "shipped", "epochs": 200, "decay": 200, "batch": 12}
    adapting["learning_rate"] = 0.08
    with in_field("config"):
        config = configure((adapting if folder else {}) | settings)
    if folder and config.search:
        raise InputError("spots: a rule for searches draws its own flops; drop --spots, or search")
    training = {"config": asdict(config), "epoch": 0, "validation": [], "folder": folder}
    if config.start_from == "scratch":
        return RuleModel.starting_at(initial_weights(), training)
    shipped = read_model(SHIPPED)
    return replace(RuleModel.starting_at(shipped.weights, training), noise=shipped.noise)


def _resumed_model(path: str, settings: dict[str, Any], folder: str | None) -> RuleModel:
    model = _trained(path)
    training = model.training
    with in_field("config"):
        saved = configure(training["config"])
    wanted = asdict(resumed(path, saved, training["epoch"], settings))
    if folder and not training["folder"]:
        raise InputError(f"resume: {path} was not trained on a folder; start a new run")
    training["config"], training["folder"] = wanted, folder or training["folder"]
    return model


class RuleRun(Run):
    def __init__(self, request: Request, model: RuleModel) -> None:
        self.model, self.config = model, RuleConfig(**model.training["config"])
        super().__init__(request, "meta", request.output_path("meta"), self.config.epochs)
        self.checkpoint_every = self.config.checkpoint_every

    @property
    def epoch(self) -> int:
        return self.model.training["epoch"]

    @contextlib.contextmanager
    def working(self) -> Iterator[None]:
        say(f"First {'the flops are drawn' if self.config.search else 'the classic rules run'}.")
        with ThreadPoolExecutor(self.request.cores) as self._pool:
            self._first_epoch = self.epoch + 1
            self._trials, self._held = self._spots(self._first_epoch)
            yield

    def _spots(self, epoch: int) -> Sequence[Sequence[Trial]]:
        """For training and for validation, in the stage that has this epoch."""
        if folder := self.model.training["folder"]:
            return _own_trials(folder, self._pool, self.request.cores)
        return [draw_trials(self.config, epoch, held, self._pool) for held in (False, True)]

    def advance(self) -> float:
        model, config, epoch = self.model, self.config, self.epoch + 1
        if self._first_epoch < epoch == config.full_from:
            self._trials, self._held = self._spots(epoch)
        loss = evolve(model, config, epoch, self._trials, self._pool)
        model.training["epoch"] = epoch
        if epoch % config.validate_every == 0 or epoch == config.epochs:
            gain = speed_up(model.rule, self._held, self._pool)
            model.training["validation"].append([epoch, gain])
            say(f"epoch {epoch:,}: {gain:.2f} times fewer iterations than {self._held[0].rival}")
        return loss

    def save(self) -> None:
        write_model(self.model, self.path)


def train(request: Request) -> None:
    named = {"shipped": SHIPPED, "search": SHIPPED_RULE}
    settings = request.settings(KEYS, lambda path: _trained(path).training["config"], named)
    resume, spots = request.resume, request.own.get("spots")
    model = _resumed_model(resume, settings, spots) if resume else _new_model(settings, spots)
    run = RuleRun(request, model)
    if run.train():
        solve = f"metacfr solve SPOT{' --fast' * run.config.search} --model {run.path}"
        print(f"Wrote {run.path}. Use it with: {solve}")
