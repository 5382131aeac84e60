"""What the `train`, `evaluate` and `solve` commands do with their flags."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import torch
from rich.console import Console
from rich.table import Table
from rich.text import Text

from metalearn.paper import contenders, evaluation, runs
from metalearn.paper import models as model_files
from metalearn.paper.config import KEYS, PRESETS, NetworkConfig, configure
from metalearn.paper.games.distributions import GAMES, RIVER
from metalearn.paper.models import Model
from metalearn.paper.stepper import NetworkStepper
from metalearn.trainers import output_path, read_settings, resumed
from solver.console import ProgressBar, say, say_compiling
from solver.errors import InputError, in_field
from solver.files import StrPath, atomic_write, check_writable
from solver.jit import on_compile
from solver.solving.quotas import available_cores
from solver.spot import Spot

DATA_VERSION = 1
_RIVER_LEVELS, _MATRIX_LEVELS = (1, 0.5, 0.1, 0.05), (0.1, 0.05, 0.01, 0.005)
_RIVER_GAMES, _MATRIX_GAMES = 128, 1024
_CLASSIC_ITERATIONS = 256  # they are cheap, and CFR needs this many to fill its row of Table 1


def _heed_cpu_quota() -> None:
    """Torch counts the machine's cores, not those whose time a container allows."""
    torch.set_num_threads(min(torch.get_num_threads(), available_cores()))


def stepper(algorithm: str, model: str | None, updates: str | None, spot: Spot) -> NetworkStepper:
    _heed_cpu_quota()
    return NetworkStepper.load(algorithm, model, updates)


def train(
    game: str | None,
    algorithm: str | None,
    config: str | None,
    epochs: int | None,
    seed: int | None,
    out: str | None,
    resume: str | None,
    device: str | None,
    grid: bool,
    spots: str | None,
    **making: Any,
) -> None:
    """`making` says where the value network's data is made and kept."""
    on_compile(say_compiling)
    if spots is not None and algorithm != "meta":
        raise InputError("spots: only meta trains on a folder of spots; add --algorithm meta")
    for name, given in making.items():
        if given is not None and algorithm != "value":
            raise InputError(f"{name}: only the value network makes data; add --algorithm value")
    usual = not grid and game in (None, RIVER) and device in (None, "cpu")
    if algorithm in ("meta", "value") and not usual:
        raise InputError(
            f"algorithm: {algorithm} takes no --game, --grid or --device; leave them out"
        )
    if algorithm == "meta":
        from metalearn.rule.training import train_command

        return train_command(config, epochs, seed, out, resume, spots)
    if algorithm == "value":
        from metalearn.value import training

        return training.train_command(config, epochs, seed, out, resume, **making)
    if grid and resume:
        raise InputError("resume: a grid search goes on by itself; run it again without --resume")
    flags = {"game": game, "algorithm": algorithm, "epochs": epochs, "seed": seed}
    shipped = model_files.shipped_path(game or RIVER, algorithm or NetworkConfig.algorithm)
    named = PRESETS | {"shipped": shipped}
    settings = read_settings(config, (*KEYS, "grid"), _trained, named, **flags)
    axes = settings.pop("grid", None)
    if resume:
        model = model_files.load(resume)
        model.config = resumed(resume, model.config, model.history.epoch, settings)
    else:
        with in_field("config"):
            model = model_files.initial(configure(settings))
    where = runs.choose_device(device)
    stem = model_files.file_stem(model.config.game, model.config.algorithm) + "-grid" * grid
    path = output_path(out, resume, stem)
    with runs.process_group(where):
        if grid:
            trained = runs.search(runs.grid_configs(model.config, axes), path, where)
        else:
            runs.run(model, path, where, Path(resume) if resume else None)
            trained = [model]
        if runs.is_leader():
            _report_training(trained, path)


def _trained(path: StrPath) -> dict[str, Any]:
    return asdict(model_files.load(path).config)


def _report_training(trained: Sequence[Model], path: Path) -> None:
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


def evaluate(
    game: str | None,
    algorithms: str | None,
    games: int | None,
    iterations: int | None,
    seed: int | None,
    as_json: bool,
    out: str | None,
    models: Sequence[str],
) -> None:
    """With `out` and no game or model it runs all three games; the JSON printed is the river's."""
    on_compile(say_compiling)
    _heed_cpu_quota()
    if game is None and models:
        game = contenders.game_of(models[0])
    names = GAMES if game is None and out is not None else (game or RIVER,)
    entries = {name: contenders.choose(name, algorithms, models) for name in names}
    folder = None if out is None else _prepared(Path(out))
    for name, entered in entries.items():
        count = games or (_RIVER_GAMES if name == RIVER else _MATRIX_GAMES)
        results = _compare(name, entered, count, iterations, seed or 0, folder is not None)
        levels = _RIVER_LEVELS if name == RIVER else _MATRIX_LEVELS
        data = {
            "version": DATA_VERSION,
            "game": name,
            "games": count,
            "seed": seed or 0,
            "algorithms": {result.contender.label: result.to_dict(levels) for result in results},
        }
        if not as_json:
            _print_table(f"{name}, mean of {count:,} unseen games", results, levels)
        elif name == names[0]:
            print(json.dumps(data))
        if folder is not None:
            from metalearn.paper.figures import plot_evaluation

            with atomic_write(folder / f"{name}.json") as file:
                file.write(json.dumps(data).encode())
            plot_evaluation(name, results, seed or 0, folder)
    if folder is not None:
        say(f"Wrote the figures and their data to {folder}")


def _prepared(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"out: cannot make {folder} ({error.strerror}); give a folder") from None
    check_writable(folder / f"{RIVER}.json")
    return folder


def _compare(
    game: str,
    entered: Sequence[contenders.Contender],
    count: int,
    iterations: int | None,
    seed: int,
    detailed: bool,
) -> list[evaluation.Result]:
    results: list[evaluation.Result] = []
    with ProgressBar() as bar:

        def tick(done: int) -> None:
            status = f"{game}: {entered[len(results)].label}, game {done:,} of {count:,}"
            bar.show((len(results) + done / count) / len(entered), status)

        for contender in entered:
            usual = evaluation.PLOTTED if contender.model else _CLASSIC_ITERATIONS
            result = evaluation.evaluate(
                game,
                contender,
                games=count,
                iterations=iterations or usual,
                seed=seed,
                detailed=detailed,
                tick=tick,
            )
            results.append(result)
    return results


def _print_table(title: str, results: Sequence[evaluation.Result], levels: Sequence[float]) -> None:
    shortest = min(len(result.mean) for result in results)
    marks = sorted({min(32, shortest), min(evaluation.PLOTTED, shortest), shortest})
    table = Table(box=None, pad_edge=False, collapse_padding=True)
    table.add_column("algorithm", overflow="fold")
    table.add_column("updates")
    for header in (*(f"to {level:g}" for level in levels), *(f"at {mark}" for mark in marks)):
        table.add_column(header, justify="right", no_wrap=True)
    for result in results:
        steps = [str(result.iterations_to(level) or f">{len(result.mean)}") for level in levels]
        gaps = [f"{result.mean[mark - 1]:#.3g}" for mark in marks]
        table.add_row(Text(result.contender.label), result.contender.updates, *steps, *gaps)
    console = Console(highlight=False)
    console.print(title, style="bold")
    console.print("Iterations to each exploitability, and exploitability at each iteration")
    console.print(table)
    console.print()
