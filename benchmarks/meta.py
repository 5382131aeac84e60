"""The learned rule against the better of dcfr and dcfr+, on spots that it never trained on."""

from __future__ import annotations

import tempfile
from pathlib import Path
from statistics import geometric_mean

import click
import numpy as np
import yaml

from benchmarks import harness
from benchmarks.contenders import Job
from metalearn.rule.spots import held_out
from solver import Spot, solve

STREETS = {5: "river", 4: "turn", 3: "flop"}
RATIOS = ("fewer iterations", "faster", "faster than external")
_MOST_ITERATIONS = 20_000


def _compare(
    path: Path, rivals: list[str], target: float, rounds: int, external: str | None
) -> harness.Row:
    spot = Spot.load(path)
    job = Job(path, 1, _MOST_ITERATIONS, target)
    runs = harness.race(job, ("meta", *rivals), external, rounds)
    ours, classic = runs["meta"], [runs[name] for name in rivals]
    if not ours.reached(target, spot.pot):
        raise click.ClickException(f"meta did not reach {target}% on {spot.board}")
    row = {
        "spots": path.stem,
        "street": STREETS[len(spot.cards)],
        "iterations": ours.iterations,
        "fewer iterations": min(run.iterations for run in classic) / ours.iterations,
        "faster": min(map(harness.solve_seconds, classic)) / harness.solve_seconds(ours),
    }
    if external:
        theirs = harness.solve_seconds(runs["external"])
        row["faster than external"] = theirs / harness.solve_seconds(ours)
    return row


def summarise(street: str, rows: list[harness.Row]) -> list[harness.Row]:
    """The mean of each ratio, its own worst, and the number of spots on which its rival won."""
    ratios = {key: [row[key] for row in rows] for key in RATIOS if key in rows[0]}
    iterations = geometric_mean(row["iterations"] for row in rows)
    return [
        {"spots": f"{len(rows)} {street}s", "iterations": iterations}
        | {key: geometric_mean(found) for key, found in ratios.items()},
        {"spots": f"worst {street}"} | {key: min(found) for key, found in ratios.items()},
        {"spots": f"{street}s lost"}
        | {key: sum(ratio < 1 for ratio in found) for key, found in ratios.items()},
    ]


def _long_run(spots: list[Spot], iterations: int) -> list[harness.Row]:
    rows = []
    for name in ("meta", "dcfr+"):
        gaps = [solve(spot, name, iterations=iterations).exploitability_pct for spot in spots]
        rows.append({"solver": name, "median %": np.median(gaps), "worst %": max(gaps)})
    return rows


@harness.benchmark
@click.argument("files", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--streets", default="river", help="Of the evaluation set: river,turn,flop.")
@click.option("--rivals", default="dcfr,dcfr+", help="Classic rules; the best on each spot counts.")
@harness.target_option(0.1)
@harness.rounds_option(3)
@harness.external_option
@click.option("--each", is_flag=True, help="Also give a row for every spot.")
@click.option(
    "--after", type=click.IntRange(min=1), help="Exploitability after so many iterations."
)
def main(
    files: tuple[Path, ...],
    streets: str,
    rivals: str,
    target: float,
    rounds: int,
    external: str | None,
    each: bool,
    after: int | None,
) -> list[harness.Row]:
    """Iterations and wall time to a target with one thread, on FILES or the evaluation set."""
    spots = [spot for spot in held_out() if STREETS[len(spot.cards)] in streets.split(",")]
    if not spots:
        raise click.BadParameter("choose from river, turn, flop", param_hint="--streets")
    if after:
        return _long_run(list(map(Spot.load, files)) or spots, after)
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{spot.board}.yaml") for spot in spots]
        for path, spot in zip(paths, spots, strict=True):
            path.write_text(yaml.safe_dump(spot.to_dict()))
        rows = [
            _compare(path, rivals.split(","), target, rounds, external) for path in files or paths
        ]
    summaries = []
    for street in STREETS.values():
        if group := [row for row in rows if row["street"] == street]:
            summaries += summarise(street, group)
    return [*rows, *summaries] if each else summaries


if __name__ == "__main__":
    main()
