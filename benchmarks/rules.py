"""Which classic rule and update order reaches a target first."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from statistics import geometric_mean

from benchmarks import harness
from benchmarks.contenders import Job, run_engine
from solver import Spot


@harness.benchmark
@harness.spots_argument("river-fcpa", "river-wide", "river-raked")
@harness.algorithms_option("classic")
@harness.target_option(0.1)
@harness.count_option("--iterations", 3000, "Give up after this many.")
@harness.rounds_option(1)
def main(
    spots: list[Path], algorithms: list[str | None], target: float, iterations: int, rounds: int
) -> list[harness.Row]:
    """Geometric means over the spots, with one thread. A run that gave up counts as it stood."""
    rules = [(name, updates) for name in algorithms for updates in ("alternating", "simultaneous")]
    calls = {
        (rule, spot): partial(run_engine, Job(spot, 1, iterations, target), *rule)
        for spot in spots
        for rule in rules
    }
    results = harness.interleave(calls, rounds, harness.solve_seconds)
    pots = {spot: Spot.load(spot).pot for spot in spots}
    rows: list[harness.Row] = []
    for rule in rules:
        runs = {spot: results[rule, spot] for spot in spots}
        rows.append(
            {
                "algorithm": rule[0] or "default",
                "updates": rule[1],
                "iterations": geometric_mean(run.iterations for run in runs.values()),
                "ms": geometric_mean(1e3 * run.seconds["solve"] for run in runs.values()),
                "gave up": sum(not run.reached(target, pots[spot]) for spot, run in runs.items()),
            }
        )
    return sorted(rows, key=lambda row: (row["gave up"], row["ms"]))


if __name__ == "__main__":
    main()
