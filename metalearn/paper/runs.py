"""A training run and its files: checkpoints, the metrics log, the validation curve, the grid."""

from __future__ import annotations

import contextlib
import itertools
import json
import math
import os
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import torch
from torch import distributed

from metalearn.paper import models
from metalearn.paper.config import NetworkConfig
from metalearn.paper.models import Model
from metalearn.paper.training import Trainer, tuned_cpu
from solver.console import ProgressBar, say
from solver.errors import InputError, in_field, quoted
from solver.files import atomic_write, check_writable
from solver.solving.loop import interruptible
from solver.spot.values import mapping

PAPER_GRID = {"width": [64, 128, 256], "batch": [4, 8], "alpha": [1, 2]}


def choose_device(name: str | None) -> torch.device:
    """Under torchrun a bare accelerator name means this process's own."""
    try:
        device = torch.device(name or "cpu")
        if device.type != "cpu" and device.index is None and "LOCAL_RANK" in os.environ:
            device = torch.device(device.type, int(os.environ["LOCAL_RANK"]))
        torch.zeros(1, device=device).cpu()
    except (RuntimeError, AssertionError, ImportError) as error:
        reason = str(error).splitlines()[0][:80]
        raise InputError(f"device: {quoted(name)} cannot be used ({reason}); try cpu") from None
    return device


@contextlib.contextmanager
def process_group(device: torch.device) -> Iterator[None]:
    """Join the other processes, if torchrun started several."""
    if int(os.environ.get("WORLD_SIZE", "1")) == 1:
        yield
        return
    distributed.init_process_group("nccl" if device.type == "cuda" else "gloo")
    try:
        yield
    finally:
        distributed.destroy_process_group()


def is_leader() -> bool:
    """Only the first process writes files and reports."""
    return not distributed.is_initialized() or distributed.get_rank() == 0


def beside(out: Path, suffix: str) -> Path:
    return out.with_name(out.name.removesuffix(".safetensors") + suffix)


class RunFiles:
    """The files of one run. The log is written with each checkpoint, so the two always agree."""

    def __init__(self, model: Model, out: Path, resumed: Path | None) -> None:
        self.model, self.out = model, out
        self.log, self.curve = beside(out, ".metrics.jsonl"), beside(out, ".validation.png")
        for path in (out, self.log, self.curve):
            check_writable(path)
        self._lines: list[bytes] = []
        if resumed is not None:
            with contextlib.suppress(OSError):
                earlier = beside(resumed, ".metrics.jsonl").read_bytes().splitlines(keepends=True)
                self._lines = earlier[: model.history.epoch]

    def add(self, metrics: Mapping[str, float]) -> None:
        finite = {key: value if math.isfinite(value) else None for key, value in metrics.items()}
        self._lines.append(json.dumps(finite).encode() + b"\n")

    def checkpoint(self) -> None:
        with atomic_write(self.log) as file:
            file.writelines(self._lines)
        models.save(self.model, self.out)

    def finish(self) -> None:
        from metalearn.paper.figures import plot_validation

        self.checkpoint()
        plot_validation(self.model, self.curve)


def run(model: Model, out: Path, device: torch.device, resumed: Path | None = None) -> None:
    """Train to `config.epochs`. Ctrl-C finishes the update, saves, and then interrupts."""
    config, history = model.config, model.history
    trainer, files, leader = Trainer(model, device), RunFiles(model, out, resumed), is_leader()
    if leader:
        say(f"Training {config.algorithm} on {config.game} to epoch {config.epochs:,}, into {out}")
    stopped, bar = False, ProgressBar("Epochs", config.epochs, history.epoch)
    with tuned_cpu(config), interruptible() as flag, bar:
        while history.epoch < config.epochs and not stopped:
            metrics = _epoch(trainer, leader)
            files.add(metrics)
            if leader:
                bar.advance(detail=f"loss {metrics['loss']:.4f}")
            stopped = trainer.total(flag.is_set()) > 0
            # While updates are being skipped, the last checkpoint is the one to go back to.
            due = history.epoch % config.checkpoint_every == 0 and not metrics["skipped"]
            if leader and (due or stopped):
                files.checkpoint()
    if stopped:
        if leader:
            say(f"Saved epoch {history.epoch:,}. Go on with: metacfr train --resume {out}")
        raise KeyboardInterrupt
    if not history.validation or history.validation[-1][0] != history.epoch:
        history.validation.append((history.epoch, trainer.validate()))  # resumed at its last epoch
    if not math.isfinite(history.validation[-1][1]):
        raise InputError(f"training diverged, so {out} is not finished; lower learning_rate")
    if leader:
        files.finish()


def _epoch(trainer: Trainer, leader: bool) -> dict[str, float]:
    config, history = trainer.model.config, trainer.model.history
    began = time.perf_counter()
    update = trainer.step()
    epoch = history.epoch
    metrics = {
        "epoch": epoch,
        "horizon": config.horizon_at(epoch),
        "learning_rate": config.learning_rate_at(epoch),
        **update._asdict(),
        "seconds": time.perf_counter() - began,
    }
    if epoch % config.validate_every == 0 or epoch == config.epochs:
        metrics["validation"] = gap = trainer.validate()
        history.validation.append((epoch, gap))
        if leader:
            skipped = f", {history.skipped:,} updates skipped" if history.skipped else ""
            say(f"epoch {epoch:,}: loss {update.loss:.4f}, validation {gap:.4g}{skipped}")
    return metrics


def grid_configs(config: NetworkConfig, grid: Any) -> list[NetworkConfig]:
    """Every combination of the paper's grid, or of the lists that the config gives instead."""
    with in_field("grid"):
        axes = PAPER_GRID | mapping(grid or {}, PAPER_GRID)
        for name, values in axes.items():
            if not isinstance(values, list) or not values:
                raise InputError(f"{name}: give a list of values, as in {PAPER_GRID[name]}")
        if not config.variant.predictive:
            del axes["alpha"]
        points: list[Any] = list(itertools.product(*axes.values()))
        found = [replace(config, **dict(zip(axes, point, strict=True))) for point in points]
    return list(dict.fromkeys(found))


def search(configs: list[NetworkConfig], out: Path, device: torch.device) -> list[Model]:
    """Train each config beside `out` and copy the best there. Run again, it goes on."""
    check_writable(out)
    trained = []
    for config in configs:
        path = beside(out, f"-w{config.width}-b{config.batch}-a{config.alpha:g}.safetensors")
        resumed = path if path.exists() else None
        model = models.load(path) if resumed else models.initial(config)
        if model.config != config:
            raise InputError(f"out: {path} comes from other settings; move it, or change --out")
        run(model, path, device, resumed)
        trained.append(model)
    trained.sort(key=lambda model: model.history.validation[-1][1])
    if is_leader():
        models.save(trained[0], out)
    return trained
