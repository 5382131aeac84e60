"""How much faster several threads are than one."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import harness
from benchmarks.contenders import Job, Run, run_engine, run_external


@harness.benchmark
@harness.spots_argument("turn-wide")
@harness.algorithms_option("default")
@harness.count_option("--iterations", 20, "In each run.")
@harness.count_option("--threads", 2, "To compare with one.")
@harness.rounds_option(3)
@harness.external_option
def main(
    spots: list[Path],
    algorithms: list[str | None],
    iterations: int,
    threads: int,
    rounds: int,
    external: str | None,
) -> list[harness.Row]:
    """Milliseconds per iteration with one thread and with several."""
    solvers: list[Callable[[Job], Run]] = [partial(run_engine, algorithm=a) for a in algorithms]
    if external:
        solvers.append(partial(run_external, command=external))
    rows = []
    for spot in spots:
        calls = {
            (solver, count): partial(solver, Job(spot, count, iterations))
            for solver in solvers
            for count in (1, threads)
        }
        runs = harness.interleave(calls, rounds, harness.iterate_seconds)
        for solver in solvers:
            one, several = runs[solver, 1], runs[solver, threads]
            rows.append(
                {
                    "spot": spot.stem,
                    "solver": one.name,
                    "1 thread ms": one.iteration_ms,
                    f"{threads} threads ms": several.iteration_ms,
                    "speed-up": one.iteration_ms / several.iteration_ms,
                }
            )
    return rows


if __name__ == "__main__":
    main()
