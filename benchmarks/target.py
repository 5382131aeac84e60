"""Wall time to an exploitability."""

from __future__ import annotations

from pathlib import Path
from statistics import geometric_mean

import click

from benchmarks import harness
from benchmarks.contenders import Job
from solver import Spot


def _mean_row(label: str, rows: list[harness.Row]) -> harness.Row:
    averaged = [
        key for key in ("iterations", "ms", "speed-up") if all(row.get(key) for row in rows)
    ]
    means = {key: geometric_mean(row[key] for row in rows) for key in averaged}
    return {"spot": "geometric mean", "solver": label, **means}


@harness.benchmark
@harness.spots_argument("river-fcpa", "river-wide", "turn-monotone")
@harness.algorithms_option("default")
@harness.target_option(0.1)
@harness.count_option("--iterations", 5000, "Give up after this many.")
@harness.count_option("--threads", 1, "For each solver.")
@harness.rounds_option(3)
@harness.external_option
@click.option("--twin", is_flag=True, help="Time the NumPy twin too.")
def main(
    spots: list[Path],
    algorithms: list[str | None],
    target: float,
    iterations: int,
    threads: int,
    rounds: int,
    external: str | None,
    twin: bool,
) -> list[harness.Row]:
    """Time to a target, with building the game and every exploitability check counted."""
    rows: list[harness.Row] = []
    by_solver: dict[str, list[harness.Row]] = {}
    for spot in spots:
        job, pot = Job(spot, threads, iterations, target), Spot.load(spot).pot
        runs = harness.race(job, algorithms, external, rounds, job if twin else None)
        times = {  # a solver that gave up has no time to the target
            key: 1e3 * run.seconds["solve"] for key, run in runs.items() if run.reached(target, pot)
        }
        for key, run in runs.items():
            row = {"spot": spot.stem, "solver": run.name, "iterations": run.iterations}
            row["% of pot"] = 100 * run.exploitability / pot
            row |= {"ms": times.get(key), "curve": run.curve}
            if key in times and "external" in times:
                row["speed-up"] = times["external"] / times[key]
            rows.append(row)
            by_solver.setdefault(run.name if key else "default", []).append(row)
    if len(spots) > 1:
        rows += [_mean_row(label, group) for label, group in by_solver.items()]
    return rows


if __name__ == "__main__":
    main()
