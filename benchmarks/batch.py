"""Boards per minute of `metacfr batch`, with one single-threaded job and with more."""

from __future__ import annotations

import functools
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from benchmarks.harness import (
    ROOT,
    Row,
    benchmark,
    count_option,
    interleave,
    rounds_option,
    spots_argument,
    target_option,
)
from solver import Spot, solve
from solver.poker.cards import CARD_NAMES


def command_seconds(name: str, spot: Path, *flags: str) -> float:
    began = time.perf_counter()
    command = [sys.executable, "-m", "cli", name, str(spot), "--threads=1", *flags]
    subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def batch_seconds(spot: Path, boards: list[str], jobs: int, stop: str) -> float:
    """The wall time of the whole command: start-up, solves, results and tables."""
    with tempfile.TemporaryDirectory() as folder:
        (listed := Path(folder, "boards.txt")).write_text("\n".join(boards))
        flags = f"--boards={listed}", f"--out={folder}", f"--jobs={jobs}", stop
        return command_seconds("batch", spot, *flags)


def search_seconds(spot: Path, boards: list[str]) -> float:
    """In this process, with no result written: what a batch would take if it cost nothing."""
    loaded, began = Spot.load(spot), time.perf_counter()
    for board in boards:
        solve(loaded.replace(board=board), fast=True, threads=1)
    return time.perf_counter() - began


def ways_to_search(spot: Path, boards: list[str]) -> dict[str, Callable[[], float]]:
    search_seconds(spot, boards[:1])  # loads the kernels
    return {
        "a command each": lambda: sum(
            command_seconds("solve", spot, f"--board={board}", "--fast") for board in boards
        ),
        "batch": functools.partial(batch_seconds, spot, boards, 1, "--fast"),
        "searches alone": functools.partial(search_seconds, spot, boards),
    }


@benchmark
@spots_argument("turn-wide")
@count_option("--boards", 128, "Random boards, on the spot's own street.")
@count_option("--jobs", 2, "Jobs to compare with one.")
@click.option("--fast", is_flag=True, help="Instead set one job of searches beside lone searches.")
@target_option(0.3)
@rounds_option(1)
def main(
    spots: list[Path], boards: int, jobs: int, fast: bool, target: float, rounds: int
) -> list[Row]:
    """Boards per minute of `metacfr batch`, with one single-threaded job and with more."""
    rows = []
    for spot in spots:
        draw, size = random.Random(0), len(Spot.load(spot).cards)
        names = ["".join(draw.sample(CARD_NAMES, size)) for _ in range(boards)]
        runs: dict[Any, Callable[[], float]]
        if fast:
            runs = ways_to_search(spot, names)
        else:
            batch_seconds(spot, names[:1], 1, "--target=100")  # compiles the kernels if need be
            stop = f"--target={target}"
            runs = {n: functools.partial(batch_seconds, spot, names, n, stop) for n in (1, jobs)}
        seconds = interleave(runs, rounds, float)
        rows += [
            {
                "spot": spot.stem,
                "way" if fast else "jobs": key,
                "seconds": taken,
                "boards_per_minute": 60 * boards / taken,
                "ratio": next(iter(seconds.values())) / taken,
            }
            for key, taken in seconds.items()
        ]
    return rows


if __name__ == "__main__":
    main()
