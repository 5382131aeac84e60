"""The preflop network against searches of many flops, at leaves that training never saw."""

from __future__ import annotations

import contextlib
from functools import partial
from pathlib import Path

import click
import numpy as np
import torch

from benchmarks import harness
from metalearn.preflop.config import PreflopConfig
from metalearn.preflop.fitting import residuals
from metalearn.preflop.inputs import described
from metalearn.preflop.labels import Effort, Leaf, draw_label, searched_label
from metalearn.preflop.tables import leaf_at
from solver import Table, solve
from solver.batch.pools import LocalPool
from solver.console import ProgressBar
from solver.files import atomic_write
from solver.preflop.classes import CLASSES, PRIOR
from solver.preflop.lines import flop_seats
from solver.preflop.network import FlopModel, chosen_model
from solver.preflop.solution import TableNode, tidy_range
from solver.solving.quotas import available_cores

# Training draws its tables at random, so it meets leaves that are like these, but never these.
LEAVES = {
    "single-raised": ("6max-100bb-rake", "CO raise/BB call"),
    "3-bet": ("6max-100bb", "BTN raise/BB raise/BTN call"),
    "limped": ("hu-40bb-ante", "SB call/BB check"),
}
_RESAMPLES = 200


def _leaf(name: str, model: FlopModel) -> Leaf:
    table, line = LEAVES[name]
    solution = solve(Table.load(table), value_model=model)
    index, seats = flop_seats(solution.layout.tree, line)
    leaf = leaf_at(TableNode(solution, index), seats)
    return leaf._replace(ranges=np.array([tidy_range(shares) for shares in leaf.ranges]))


def _labels(name: str, model: FlopModel, flops: int, cheap: bool, folder: Path) -> np.ndarray:
    """Those in the folder keep their leaf, so a later model is measured on the same flops."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{name}{'-cheap' * cheap}-{number:04}.npy" for number in range(flops)]
    if kept := sorted(folder.glob(f"{name}-*.npy")):
        first = np.load(kept[0])
        stakes = (float(first[key]) for key in ("depth", "rate", "cap"))
        leaf = Leaf(first["ranges"].astype(float), *stakes)
    else:
        leaf = _leaf(name, model)
    config = PreflopConfig()
    effort = Effort(config.hands, config.turn_step, config.iterations)
    label = partial(draw_label, effort=effort) if cheap else searched_label
    with contextlib.closing(LocalPool(available_cores())) as pool:
        seeds = {path: [1001, number] for number, path in enumerate(paths) if not path.exists()}
        jobs = {p: pool.submit(label, np.random.default_rng(s), leaf) for p, s in seeds.items()}
        with ProgressBar(f"Flops of the {name} pot", len(jobs)) as bar:
            for path, job in jobs.items():
                with atomic_write(path) as file:
                    np.save(file, job.result())
                bar.advance()
    return np.stack([np.load(path) for path in paths])


def errors(labels: np.ndarray, model: FlopModel) -> list[harness.Row]:
    """For OOP and for IP, in percent of the pot, over the classes that are in the range.

    A flop's luck is taken out by the fit's control variates, which bias no mean. The sampling
    errors come from drawing the flops again: that of a class is what a perfect network would show.
    """
    data = described(labels)
    matrices = {name: torch.tensor(m) for name, m in (model.matrices | model.luck).items()}
    missed = residuals(matrices, {name: torch.tensor(array) for name, array in data.items()})
    rng, rows = np.random.default_rng(0), []
    draws = rng.multinomial(len(labels), np.ones(len(labels)) / len(labels), _RESAMPLES)
    for player, name in enumerate(("OOP", "IP")):
        classes, weight = data["classes"][:, player], data["weight"][:, player]
        sums, counts = (
            np.array([np.bincount(c, w, CLASSES) for c, w in zip(classes, each, strict=True)])
            for each in (100 * missed[:, player].numpy() * weight, weight)
        )
        combos = data["ranges"][0, player] * PRIOR
        by_class = sums.sum(axis=0) / np.maximum(counts.sum(axis=0), 1e-9)
        spread = draws @ sums / np.maximum(draws @ counts, 1e-9) - by_class
        rows.append(
            {"player": name, "range": -by_class @ combos, "range sampling": (spread @ combos).std()}
            | {"class": abs(by_class) @ combos, "class sampling": abs(spread).mean(axis=0) @ combos}
        )
    return rows


@harness.benchmark
@click.argument("names", nargs=-1, type=click.Choice(list(LEAVES)))
@harness.count_option("--flops", 200, "Random flops for each leaf.")
@click.option("--cheap", is_flag=True, help="Search as training does, and not in full.")
@click.option("--value-model", type=click.Path(), help="Default: the shipped one.")
@click.option("--keep", type=Path, default="leaves", help="The folder of finished searches.")
def main(
    names: tuple[str, ...], flops: int, cheap: bool, value_model: str | None, keep: Path
) -> list[harness.Row]:
    """How far the network's EVs are above those of searches. A stopped run goes on where it was."""
    model, rows = chosen_model(value_model), []
    for name in names or LEAVES:
        labels = _labels(name, model, flops, cheap, keep)
        rows += [{"leaf": name, "flops": flops} | row for row in errors(labels, model)]
    return rows


if __name__ == "__main__":
    main()
