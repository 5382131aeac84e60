"""`metacfr train --algorithm meta`: the settings, the spots, checkpoints and the log."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from metalearn.rule.config import KEYS, RuleConfig, configure
from metalearn.rule.evolution import draw_trials, evolve, initial_weights, speed_up
from metalearn.rule.trials import Trial
from metalearn.trainers import output_path, read_settings, resumed
from solver.console import ProgressBar, say
from solver.engine.algorithms.meta_file import SHIPPED, RuleModel, read_model, write_model
from solver.engine.layout import Layout
from solver.errors import InputError, in_field
from solver.files import StrPath, check_writable
from solver.games.holdem import holdem
from solver.search.setup import SHIPPED_RULE
from solver.solving.loop import interruptible
from solver.solving.resources import available_cores, measure, require_memory
from solver.spot import Spot

_SPOT_SUFFIXES = (".yaml", ".yml", ".json", ".txt")
_HELD_BACK = 5  # one in so many of a user's spots is kept for validation


def _trained(path: StrPath) -> RuleModel:
    model = read_model(path)
    if not {"config", "epoch", "validation", "folder"} <= model.training.keys():
        raise InputError(f"model {path}: it does not say how it was trained; start a new run")
    return model


def _own_trials(folder: str, pool: Executor) -> tuple[list[Trial], list[Trial]]:
    """The training and the validation spots. With few files, both are all of them."""
    paths = sorted(p for p in Path(folder).glob("*") if p.suffix.lower() in _SPOT_SUFFIXES)
    if not paths:
        raise InputError(f"spots: {folder} is not a folder with {', '.join(_SPOT_SUFFIXES)} files")
    games = []
    for path in paths:
        spot = Spot.load(path)
        with in_field(str(path)):
            games.append(holdem(spot))
            require_memory(
                measure(Layout(games[-1], np.float32, True), 2 * available_cores(), 32, 1), None
            )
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


def _train(model: RuleModel, out: Path, pool: Executor) -> None:
    training, config = model.training, RuleConfig(**model.training["config"])

    def spots(epoch: int) -> Sequence[Sequence[Trial]]:
        if training["folder"]:
            return _own_trials(training["folder"], pool)
        return [draw_trials(config, epoch, validating, pool) for validating in (False, True)]

    first = training["epoch"] + 1
    trials, held = spots(first)
    with interruptible() as stop, ProgressBar("Epochs", config.epochs, training["epoch"]) as bar:
        while training["epoch"] < config.epochs and not stop.is_set():
            epoch = training["epoch"] + 1
            if first < epoch == config.full_from:
                trials, held = spots(epoch)
            loss = evolve(model, config, epoch, trials, pool)
            training["epoch"] = epoch
            bar.advance(detail=f"loss {loss:.3f}")
            if epoch % config.validate_every == 0 or epoch == config.epochs:
                gain = speed_up(model.rule, held, pool)
                training["validation"].append([epoch, gain])
                say(f"epoch {epoch:,}: {gain:.2f} times fewer iterations than {held[0].rival}")
            if epoch % config.checkpoint_every == 0:
                write_model(model, out)
        write_model(model, out)
    if stop.is_set():
        say(f"Saved. Go on with: metacfr train --algorithm meta --resume {out}")
        raise KeyboardInterrupt


def train_command(
    config: str | None,
    epochs: int | None,
    seed: int | None,
    out: str | None,
    resume: str | None,
    spots: str | None,
) -> None:
    def trained(path: StrPath) -> dict[str, Any]:
        return _trained(path).training["config"]

    named = {"shipped": SHIPPED, "search": SHIPPED_RULE}
    settings = read_settings(config, KEYS, trained, named, epochs=epochs, seed=seed)
    model = _resumed_model(resume, settings, spots) if resume else _new_model(settings, spots)
    path = output_path(out, resume, "meta")
    check_writable(path)
    chosen = RuleConfig(**model.training["config"])
    first = "the flops are drawn" if chosen.search else "the classic rules run"
    say(f"Training meta to epoch {chosen.epochs:,}, into {path}. First {first}.")
    with ThreadPoolExecutor(available_cores()) as pool:
        _train(model, path, pool)
    print(
        f"Wrote {path}. Use it with: metacfr solve SPOT{' --fast' * chosen.search} --model {path}"
    )
