"""Boards per minute of `metacfr batch`, with one single-threaded job and with more."""

from __future__ import annotations

import functools
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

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
from solver import Spot
from solver.poker.cards import CARD_NAMES


def batch_seconds(spot: Path, boards: list[str], jobs: int, target: float) -> float:
    """The wall time of the whole command: start-up, solves, results and tables."""
    with tempfile.TemporaryDirectory() as folder:
        (listed := Path(folder, "boards.txt")).write_text("\n".join(boards))
        flags = {"boards": listed, "out": folder, "jobs": jobs, "threads": 1, "target": target}
        command = [sys.executable, "-m", "cli", "batch", str(spot)]
        command += [f"--{name}={value}" for name, value in flags.items()]
        began = time.perf_counter()
        subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - began


@benchmark
@spots_argument("turn-wide")
@count_option("--boards", 128, "Random boards, on the spot's own street.")
@count_option("--jobs", 2, "Jobs to compare with one.")
@target_option(0.3)
@rounds_option(1)
def main(spots: list[Path], boards: int, jobs: int, target: float, rounds: int) -> list[Row]:
    """Boards per minute of `metacfr batch`, with one single-threaded job and with more."""
    rows = []
    for spot in spots:
        draw, size = random.Random(0), len(Spot.load(spot).cards)
        names = ["".join(draw.sample(CARD_NAMES, size)) for _ in range(boards)]
        batch_seconds(spot, names[:1], 1, 100)  # compiles the kernels if they are not cached
        runs = {n: functools.partial(batch_seconds, spot, names, n, target) for n in (1, jobs)}
        seconds = interleave(runs, rounds, float)
        rows += [
            {
                "spot": spot.stem,
                "jobs": count,
                "seconds": taken,
                "boards_per_minute": 60 * boards / taken,
                "ratio": seconds[1] / taken,
            }
            for count, taken in seconds.items()
        ]
    return rows


if __name__ == "__main__":
    main()
