"""Peak memory with 32-bit and 16-bit tables."""

from __future__ import annotations

import shlex
import sys
from dataclasses import replace
from pathlib import Path

from benchmarks import harness
from benchmarks.contenders import Job, run_external
from solver import Spot

SMALLEST = harness.SPOTS / "river-polar.yaml"


def _megabytes(count: int | None) -> float | None:
    return None if count is None else count / 1e6


@harness.benchmark
@harness.spots_argument("turn-wide")
@harness.algorithms_option("default")
@harness.target_option(0.1)
@harness.count_option("--iterations", 5000, "Give up after this many.")
@harness.count_option("--threads", 2, "For each solver.")
@harness.external_option
def main(
    spots: list[Path],
    algorithms: list[str | None],
    target: float,
    iterations: int,
    threads: int,
    external: str | None,
) -> list[harness.Row]:
    """Peak resident memory of a fresh process, beside its peak on a spot of 18 hands."""
    worker = shlex.join([sys.executable, "-m", "benchmarks.worker"])
    commands = [f"{worker} --algorithm {name}" if name else worker for name in algorithms]
    rows = []
    for spot in spots:
        for command in [*commands, external] if external else commands:
            for bits in (32, 16):
                job = Job(spot, threads, iterations, target, bits)
                # The first run may compile kernels, which takes memory of its own.
                _, bare = (run_external(replace(job, spot=SMALLEST), command) for _ in range(2))
                run = run_external(job, command)
                rows.append(
                    {
                        "spot": spot.stem,
                        "solver": run.name,
                        "bits": bits,
                        "tables MB": _megabytes(run.table_bytes),
                        "peak MB": _megabytes(run.peak_bytes),
                        "bare process MB": _megabytes(bare.peak_bytes),
                        "iterations": run.iterations,
                        "% of pot": 100 * run.exploitability / Spot.load(spot).pot,
                        "OOP EV": f"{run.ev['oop']:.2f}",
                    }
                )
    return rows


if __name__ == "__main__":
    main()
