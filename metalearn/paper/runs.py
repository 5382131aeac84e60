"""`metacfr train` for the paper's networks: a run with its log and its curve, and the grid."""

from __future__ import annotations

import contextlib
import itertools
import json
import math
import os
import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import torch
from torch import distributed

from metalearn.paper import models
from metalearn.paper.config import KEYS, PRESETS, NetworkConfig, configure
from metalearn.paper.games.distributions import OWN, RIVER
from metalearn.paper.games.own import Distribution, own_distribution, unnamed
from metalearn.paper.models import Model
from metalearn.paper.training import Trainer, tuned_cpu
from metalearn.trainers.loop import Run
from metalearn.trainers.request import Request, resumed
from solver.console import say
from solver.errors import InputError, in_field, quoted
from solver.files import StrPath, atomic_write, check_writable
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


class NetworkRun(Run):
    """Its log is written with each checkpoint, so the two always agree."""

    def __init__(
        self,
        request: Request,
        model: Model,
        path: Path,
        device: torch.device,
        earlier: Path | None,
        own: Distribution | None,
    ) -> None:
        """`earlier` is the file that the model was resumed from."""
        config = model.config
        self.model, self._trainer, self.leader = model, Trainer(model, device, own), is_leader()
        subject = f"{config.algorithm} on {config.game if own is None else own.name}"
        super().__init__(request, subject, path, config.epochs)
        self.checkpoint_every, self._skipped = config.checkpoint_every, False
        self._log, self._curve = beside(path, ".metrics.jsonl"), beside(path, ".validation.png")
        check_writable(self._log)
        check_writable(self._curve)
        self._lines: list[bytes] = []
        if earlier is not None:
            with contextlib.suppress(OSError):
                lines = beside(earlier, ".metrics.jsonl").read_bytes().splitlines(keepends=True)
                self._lines = lines[: self.epoch]

    @property
    def epoch(self) -> int:
        return self.model.history.epoch

    def working(self) -> contextlib.AbstractContextManager[None]:
        return tuned_cpu(self.model.config, self.request.threads, self._trainer.own)

    def advance(self) -> float:
        config, history = self.model.config, self.model.history
        began = time.perf_counter()
        update = self._trainer.step()
        epoch, self._skipped = history.epoch, update.skipped
        metrics = {
            "epoch": epoch,
            "horizon": config.horizon_at(epoch),
            "learning_rate": config.learning_rate_at(epoch),
            **update._asdict(),
            "seconds": time.perf_counter() - began,
        }
        if epoch % config.validate_every == 0 or epoch == config.epochs:
            metrics["validation"] = gap = self._trainer.validate()
            history.validation.append((epoch, gap))
            if self.leader:
                skipped = f", {history.skipped:,} updates skipped" if history.skipped else ""
                say(f"epoch {epoch:,}: loss {update.loss:.4f}, validation {gap:.4g}{skipped}")
        finite = {key: value if math.isfinite(value) else None for key, value in metrics.items()}
        self._lines.append(json.dumps(finite).encode() + b"\n")
        return update.loss

    def checkpoint_due(self) -> bool:
        """While updates are being skipped, the last checkpoint is the one to go back to."""
        return super().checkpoint_due() and not self._skipped

    def save(self) -> None:
        with atomic_write(self._log) as file:
            file.writelines(self._lines)
        models.save(self.model, self.path)

    def finish(self) -> None:
        validation = self.model.history.validation
        if not validation or validation[-1][0] != self.epoch:  # it was resumed at its last epoch
            validation.append((self.epoch, self._trainer.validate()))
        if not math.isfinite(validation[-1][1]):
            raise InputError(
                f"training diverged, so {self.path} is not finished; lower learning_rate"
            )
        if self.leader:
            from metalearn.paper.figures import plot_validation

            self.save()
            plot_validation(self.model, self._curve)

    def in_any_process(self, condition: bool) -> bool:
        return self._trainer.total(condition) > 0

    def go_on(self) -> str:
        asked = self.request
        if not asked.own.get("grid"):
            return super().go_on()
        return asked.command(
            config=asked.config, epochs=asked.epochs, seed=asked.seed, out=asked.out
        )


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


def search(
    request: Request,
    configs: list[NetworkConfig],
    out: Path,
    device: torch.device,
    own: Distribution | None,
) -> list[Model]:
    """Train each config beside `out` and copy the best there. Run again, it goes on.

    Return the models, best first, or none if the time ran out.
    """
    check_writable(out)
    request, trained = replace(request, out=str(out)), []
    for config in configs:
        path = beside(out, f"-w{config.width}-b{config.batch}-a{config.alpha:g}.safetensors")
        earlier = path if path.exists() else None
        model = models.load(path) if earlier else models.initial(config)
        if model.config != config:
            raise InputError(f"out: {path} comes from other settings; move it, or change --out")
        if not NetworkRun(request, model, path, device, earlier, own).train():
            return []
        trained.append(model)
    trained.sort(key=lambda model: model.history.validation[-1][1])
    if is_leader():
        models.save(trained[0], out)
    return trained


def _trained(path: StrPath) -> dict[str, Any]:
    return {key: value for key, value in asdict(models.load(path).config).items() if key in KEYS}


def _report(trained: Sequence[Model], path: Path) -> None:
    if len(trained) > 1:
        for model in trained:
            config, gap = model.config, model.history.validation[-1][1]
            print(f"width {config.width}, batch {config.batch}, alpha {config.alpha:g}: {gap:.4g}")
    config, history = trained[0].config, trained[0].history
    print(
        f"Wrote {path}: {config.algorithm} after {history.epoch:,} epochs ({history.skipped:,} "
        f"skipped), held-out exploitability {history.validation[-1][1]:.4g} at iteration "
        f"{config.horizon}."
    )


def train(request: Request) -> None:
    game, grid = request.own.get("game"), request.own.get("grid", False)
    algorithm, resume = request.algorithm, request.resume
    if grid and resume:
        raise InputError("resume: a grid search goes on by itself; run it again without --resume")
    if (own := own_distribution(game)) is not None:
        game = OWN
    shipped = models.shipped_path(
        RIVER if own else game or RIVER, algorithm or NetworkConfig.algorithm
    )
    named = PRESETS | {"shipped": shipped}
    settings = request.settings((*KEYS, "grid"), _trained, named, game=game, algorithm=algorithm)
    axes = settings.pop("grid", None)
    if own is not None:
        settings |= {"tree": own.first.tree_checksum, "actions": own.actions}
    elif str(settings.get("game")).lower() == OWN:
        raise unnamed(request.config)
    if resume:
        model = models.load(resume)
        if model.config.game == OWN:
            if own is None:
                raise unnamed(resume)
            own.require_trained(model.config.tree, resume)
        model.config = resumed(resume, model.config, model.history.epoch, settings)
    else:
        with in_field("config"):
            model = models.initial(configure(settings))
    device = choose_device(request.own.get("device"))
    stem = models.file_stem(model.config.game, model.config.algorithm) + "-grid" * grid
    path = request.output_path(stem)
    with process_group(device):
        if grid:
            trained = search(request, grid_configs(model.config, axes), path, device, own)
        else:
            run = NetworkRun(request, model, path, device, Path(resume) if resume else None, own)
            trained = [model] if run.train() else []
        if trained and is_leader():
            _report(trained, path)
