"""Wall time of one iteration."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import click

from benchmarks import harness
from benchmarks.contenders import Job

TWIN_ITERATIONS = 2  # its cost does not depend on the iteration


@harness.benchmark
@harness.spots_argument("river-fcpa", "river-wide", "turn-monotone")
@harness.algorithms_option("classic")
@harness.count_option("--iterations", 100, "In each run.")
@harness.count_option("--threads", 1, "For each solver.")
@harness.rounds_option(3)
@harness.external_option
@click.option("--twin/--no-twin", default=True, help="Time the NumPy twin too.")
def main(
    spots: list[Path],
    algorithms: list[str | None],
    iterations: int,
    threads: int,
    rounds: int,
    external: str | None,
    twin: bool,
) -> list[harness.Row]:
    """Milliseconds per iteration for each algorithm and spot."""
    rows: dict[str | None, harness.Row] = {}
    for spot in spots:
        job = Job(spot, threads, iterations)
        brief = replace(job, iterations=TWIN_ITERATIONS) if twin else None
        runs = harness.race(job, algorithms, external, rounds, brief)
        for key, run in runs.items():
            row = rows.setdefault(key, {"solver": run.name if key else "default"})
            row[f"{spot.stem} ms"] = run.iteration_ms
            if external:
                row[f"{spot.stem} speed-up"] = runs["external"].iteration_ms / run.iteration_ms
    return list(rows.values())


if __name__ == "__main__":
    main()
