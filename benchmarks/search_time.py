"""What a search loses when it is given only a part of the time that it would take."""

from __future__ import annotations

import statistics
from pathlib import Path
from time import perf_counter

import click

from benchmarks import harness
from benchmarks.search import flop_loss
from metalearn.value.flops import held_out
from solver import Spot, estimate, solve


def _timed(spot: Spot, rounds: int, time: float | None) -> list[float]:
    """The seconds and the iterations of the median round."""
    runs = []
    for _ in range(rounds):
        began = perf_counter()
        iterations = solve(spot, fast=True, time=time).iterations
        runs.append([perf_counter() - began, iterations])
    return sorted(runs)[rounds // 2]


def _loss(spot: Spot, iterations: int, precision: float) -> float:
    return flop_loss(solve(spot, fast=True, iterations=iterations), precision)


@harness.benchmark
@harness.spots_argument()
@click.option("--set", "named", type=click.Choice(("evaluation", "tuning")), default="tuning")
@click.option("--largest", default=0.6, help="Leave out flops whose exact tree has more GB.")
@click.option("--share", "shares", type=click.FloatRange(0, 1, min_open=True), multiple=True)
@click.option("--precision", default=0.1, help="The exact solves' target, in percent of the pot.")
@click.option("--loss/--no-loss", default=True, help="Without it, the searches are only timed.")
@harness.rounds_option(3)
@harness.keep_option
def main(
    spots: list[Path],
    named: str,
    largest: float,
    shares: tuple[float, ...],
    precision: float,
    loss: bool,
    rounds: int,
    keep: Path | None,
) -> list[harness.Row]:
    """A row for each --share of the default search's time, and one for that search.

    All are timed first. Their losses are measured afterwards, which needs no quiet machine.
    """
    kept, flops = harness.Kept(keep), list(map(Spot.load, spots)) or held_out(named)
    flops = [spot for spot in flops if estimate(spot).total_bytes < 1e9 * largest]
    if not flops:
        raise click.BadParameter("no flop is so small", param_hint="--largest")
    solve(flops[0], fast=True, iterations=1)  # loads the kernels
    usual = [kept(["time", spot.to_dict(), None], _timed, spot, rounds, None) for spot in flops]
    runs = {
        share: [
            kept(["time", spot.to_dict(), share], _timed, spot, rounds, share * seconds)
            for spot, (seconds, _) in zip(flops, usual, strict=True)
        ]
        for share in shares or (0.2, 0.4)
    }
    rows = []
    for share, timed in (*runs.items(), (1.0, usual)):
        seconds, counts = zip(*timed, strict=True)
        taken = [each / whole for each, (whole, _) in zip(seconds, usual, strict=True)]
        row = {"share given": share, "most taken": max(taken), "flops": len(flops)}
        row |= {"seconds": statistics.fmean(seconds), "iterations": statistics.fmean(counts)}
        if loss:
            losses = [
                kept(["loss", spot.to_dict(), count, precision], _loss, spot, count, precision)
                for spot, count in zip(flops, counts, strict=True)
            ]
            row |= {"mean loss": statistics.fmean(losses), "worst loss": max(losses)}
        rows.append(row)
    return rows


if __name__ == "__main__":
    main()
