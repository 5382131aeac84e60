"""`metacfr train --algorithm meta`: the settings, the spots, checkpoints and the log."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from metalearn.rule.config import KEYS, Config, configure
from metalearn.rule.evolution import draw_trials, evolve, initial_weights, speed_up
from metalearn.rule.trials import Trial
from solver.console import ProgressBar, say
from solver.engine.algorithms.meta_file import SHIPPED, RuleModel, read_model, write_model
from solver.engine.layout import Layout
from solver.errors import InputError, in_field
from solver.files import check_writable, read_text
from solver.games.holdem import holdem
from solver.solving.loop import interruptible
from solver.solving.resources import available_cores, measure, require_memory
from solver.spot import Spot
from solver.spot.document import parse_yaml
from solver.spot.values import mapping

_SPOT_SUFFIXES = (".yaml", ".yml", ".json", ".txt")
_HELD_BACK = 5  # one in so many of a user's spots is kept for validation


def _settings(source: str | None) -> dict[str, Any]:
    """From a YAML file, from a model, or from the shipped model."""
    if source is None:
        return {}
    if source == "shipped" or source.endswith(".safetensors"):
        return _trained(SHIPPED if source == "shipped" else Path(source)).training["config"]
    text = read_text(source)
    with in_field(source):
        return mapping(parse_yaml(text) or {}, KEYS)


def _trained(path: Path) -> RuleModel:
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
                measure(Layout(games[-1], np.float32, True), 2 * available_cores(), 32, 1), 16, None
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
    training = {"config": asdict(config), "epoch": 0, "validation": [], "folder": folder}
    if config.start_from == "scratch":
        return RuleModel.starting_at(initial_weights(), training)
    shipped = read_model(SHIPPED)
    return replace(RuleModel.starting_at(shipped.weights, training), noise=shipped.noise)


def _resumed_model(path: str, settings: dict[str, Any], folder: str | None) -> RuleModel:
    model = _trained(Path(path))
    training = model.training
    with in_field("config"):
        wanted = asdict(configure(training["config"] | settings))
    for key, saved in training["config"].items():
        if key != "epochs" and wanted[key] != saved:
            raise InputError(
                f"resume: {path} has {key} {saved}, not {wanted[key]}; start a new run"
            )
    if wanted["epochs"] < training["epoch"]:
        raise InputError(f"epochs: {path} is at epoch {training['epoch']}; the number is the total")
    if folder and not training["folder"]:
        raise InputError(f"resume: {path} was not trained on a folder; start a new run")
    training["config"], training["folder"] = wanted, folder or training["folder"]
    return model


def _train(
    model: RuleModel, out: Path, trials: Sequence[Trial], held: Sequence[Trial], pool: Executor
) -> None:
    training, config = model.training, Config(**model.training["config"])
    with interruptible() as stop, ProgressBar("Epochs", config.epochs, training["epoch"]) as bar:
        while training["epoch"] < config.epochs and not stop.is_set():
            epoch = training["epoch"] + 1
            loss = evolve(model, config, epoch, trials, pool)
            training["epoch"] = epoch
            bar.advance(detail=f"loss {loss:.3f}")
            if epoch % config.validate_every == 0 or epoch == config.epochs:
                gain = speed_up(model.rule, held, pool)
                training["validation"].append([epoch, gain])
                say(f"epoch {epoch:,}: {gain:.2f} times fewer iterations than dcfr or dcfr+")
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
    flags = {key: value for key, value in (("epochs", epochs), ("seed", seed)) if value is not None}
    settings = _settings(config) | flags
    model = _resumed_model(resume, settings, spots) if resume else _new_model(settings, spots)
    names = (f"meta{f'-{n}' * (n > 1)}.safetensors" for n in itertools.count(1))
    path = Path(out or resume or next(name for name in names if not Path(name).exists()))
    check_writable(path)
    chosen, folder = Config(**model.training["config"]), model.training["folder"]
    say(f"Training meta to epoch {chosen.epochs:,}, into {path}. First the classic rules run.")
    with ThreadPoolExecutor(available_cores()) as pool:
        if folder:
            trials, held = _own_trials(folder, pool)
        else:
            trials, held = (draw_trials(chosen, validating, pool) for validating in (False, True))
        _train(model, path, trials, held, pool)
    print(f"Wrote {path}. Use it with: metacfr solve SPOT --model {path}")
