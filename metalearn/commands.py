"""What the `train`, `evaluate` and `solve` commands do with their flags."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import torch
from rich.console import Console
from rich.table import Table
from rich.text import Text

from metalearn.general import training as general_training
from metalearn.paper import contenders, evaluation, runs
from metalearn.paper.games.distributions import GAMES, OWN, RIVER, Stream
from metalearn.paper.games.own import Distribution, own_distribution, unnamed
from metalearn.paper.models import load as load_network
from metalearn.paper.stepper import NetworkStepper
from metalearn.preflop import training as preflop_training
from metalearn.rule import training as rule_training
from metalearn.trainers import shards
from metalearn.trainers.request import Request
from metalearn.value import training as value_training
from solver.console import ProgressBar, say, say_compiling
from solver.efg.game import ExtensiveGame
from solver.engine.algorithms.catalog import NETWORKS
from solver.errors import InputError
from solver.files import atomic_write, check_writable
from solver.jit import on_compile
from solver.solving.quotas import available_cores
from solver.spot import Spot

DATA_VERSION = 1
_RIVER_LEVELS, _MATRIX_LEVELS = (1, 0.5, 0.1, 0.05), (0.1, 0.05, 0.01, 0.005)
_RIVER_GAMES, _MATRIX_GAMES = 128, 1024
_OWN_LEVELS, _OWN_GAMES = (
    (0.03, 0.01, 0.003, 0.001),
    32,
)  # the levels are shares of the payoff range
_CLASSIC_ITERATIONS = 256  # they are cheap, and CFR needs this many to fill its row of Table 1


class Trainer(NamedTuple):
    algorithms: Sequence[str]  # that `--algorithm` chooses it by
    train: Callable[[Request], None]
    flags: Sequence[str]  # that it takes beside the fields of a request, which all take


TRAINERS = (  # the first is the default
    Trainer(NETWORKS, runs.train, ("game", "device", "grid")),
    Trainer(("meta",), rule_training.train, ("spots",)),
    Trainer(("general",), general_training.train, ()),
    Trainer(("value",), value_training.train, shards.FLAGS),
    Trainer(("preflop",), preflop_training.train, shards.FLAGS),
)
_IMPLIED = {"game": RIVER, "device": "cpu"}  # a trainer that lacks the flag accepts this value


def _heed_cpu_quota() -> None:
    """Torch counts the machine's cores, not those whose time a container allows."""
    torch.set_num_threads(min(torch.get_num_threads(), available_cores()))


def stepper(algorithm: str, model: str | None, updates: str | None, spot: Spot) -> NetworkStepper:
    _heed_cpu_quota()
    return NetworkStepper.load(algorithm, model, updates)


def train(algorithm: str | None, **flags: Any) -> None:
    on_compile(say_compiling)
    chosen = next((each for each in TRAINERS if algorithm in each.algorithms), TRAINERS[0])
    own = {}
    for flag in dict.fromkeys(flag for trainer in TRAINERS for flag in trainer.flags):
        if (value := flags.pop(flag)) is None or value is False:
            continue
        if flag in chosen.flags:
            own[flag] = value
        elif value != _IMPLIED.get(flag):
            takers = (name for each in TRAINERS if flag in each.flags for name in each.algorithms)
            raise InputError(
                f"{flag}: only {', '.join(takers)} can take --{flag}; "
                "leave it out, or change --algorithm"
            )
    chosen.train(Request(algorithm, own=own, **flags))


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
        if game == OWN:
            raise unnamed(models[0])
    if (own := own_distribution(game)) is not None:
        game = OWN
        _require_trained_on(own, models)
    names = GAMES if game is None and out is not None else (game or RIVER,)
    entries = {name: contenders.choose(name, algorithms, models) for name in names}
    folder = None if out is None else _prepared(Path(out))
    for name, entered in entries.items():
        count = games or {RIVER: _RIVER_GAMES, OWN: _OWN_GAMES}.get(name, _MATRIX_GAMES)
        levels: Sequence[float] = _RIVER_LEVELS if name == RIVER else _MATRIX_LEVELS
        title, unseen = name, []
        if own is not None:
            title, count = own.name, own.unseen(count)
            unseen = [own.game(Stream.EVALUATION, seed or 0, index) for index in range(count)]
            levels = [
                float(f"{share * (own.first.payoff_range or 1):.1g}") for share in _OWN_LEVELS
            ]
        detailed = folder is not None
        results = _compare(title, unseen or name, entered, count, iterations, seed or 0, detailed)
        data = {
            "version": DATA_VERSION,
            "game": title,
            "games": count,
            "seed": seed or 0,
            "algorithms": {result.contender.label: result.to_dict(levels) for result in results},
        }
        if not as_json:
            _print_table(f"{title}, mean of {count:,} unseen games", results, levels)
        elif name == names[0]:
            print(json.dumps(data))
        if folder is not None:
            from metalearn.paper.figures import plot_evaluation

            with atomic_write(folder / f"{name}.json") as file:
                file.write(json.dumps(data).encode())
            plot_evaluation(name, results, seed or 0, folder, title)
    if folder is not None:
        say(f"Wrote the figures and their data to {folder}")


def _require_trained_on(own: Distribution, paths: Sequence[str]) -> None:
    for path in paths:
        if contenders.game_of(path) == OWN and not contenders.is_meta(path):
            own.require_trained(load_network(path).config.tree, path)


def _prepared(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"out: cannot make {folder} ({error.strerror}); give a folder") from None
    check_writable(folder / f"{RIVER}.json")
    return folder


def _compare(
    title: str,
    game: str | Sequence[ExtensiveGame],
    entered: Sequence[contenders.Contender],
    count: int,
    iterations: int | None,
    seed: int,
    detailed: bool,
) -> list[evaluation.Result]:
    results: list[evaluation.Result] = []
    with ProgressBar() as bar:

        def tick(done: int) -> None:
            status = f"{title}: {entered[len(results)].label}, game {done:,} of {count:,}"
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
    console.print(Text(title), style="bold")
    console.print("Iterations to each exploitability, and exploitability at each iteration")
    console.print(table)
    console.print()
