"""How an iteration's cost grows with the betting tree."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import harness
from benchmarks.contenders import Job, Run, check_same_game, run_engine, run_external
from solver import Spot
from solver.betting import build_tree

# Bets and raises on the paper's board, with every hand in both ranges.
MENUS = (
    ("100%,a", "100%,a"),
    ("50%,100%,a", "100%,a"),
    ("33%,75%,150%,a", "60%,a"),
    ("25%,50%,75%,100%,150%,a", "50%,100%,a"),
    ("10%,25%,50%,75%,100%,150%,a", "50%,100%,a"),
    ("10%,25%,50%,75%,100%,150%,200%,a", "40%,70%,100%,a"),
)


@harness.benchmark
@harness.algorithms_option("dcfr+")
@harness.count_option("--iterations", 50, "In each run.")
@harness.rounds_option(3)
@harness.external_option
def main(
    algorithms: list[str | None], iterations: int, rounds: int, external: str | None
) -> list[harness.Row]:
    """Microseconds per iteration and node on ever larger river trees, with one thread."""
    with tempfile.TemporaryDirectory() as folder:
        spots = [Path(folder, f"menu-{index}.yaml") for index in range(len(MENUS))]
        calls: dict[tuple[Path, str | None], Callable[[], Run]] = {}
        for spot, (bets, raises) in zip(spots, MENUS, strict=True):
            sizes = {"river": {"bet": bets, "raise": raises}}
            stakes = {"pot": 200, "stack": 800, "chip": 1}
            spot.write_text(json.dumps({"board": "AsKd7c2h9s", **stakes, "sizes": sizes}))
            job = Job(spot, iterations=iterations)
            calls |= {(spot, name): partial(run_engine, job, name) for name in algorithms}
            if external:
                calls[spot, "external"] = partial(run_external, job, external)
        runs = harness.interleave(calls, rounds, harness.iterate_seconds)
        nodes = {spot: len(build_tree(Spot.load(spot)).nodes) for spot in spots}
    rows: dict[Path, harness.Row] = {spot: {"nodes": nodes[spot]} for spot in spots}
    for (spot, _), run in runs.items():
        check_same_game(spot, runs[spot, algorithms[0]], run)
        rows[spot][f"{run.name} ms"] = run.iteration_ms
        rows[spot][f"{run.name} µs per node"] = 1e3 * run.iteration_ms / nodes[spot]
    return list(rows.values())


if __name__ == "__main__":
    main()
