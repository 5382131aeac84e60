"""The whole command of a search beside exact solves of the same flop."""

from __future__ import annotations

import os
import timeit
from functools import partial
from pathlib import Path

import click
import numpy as np
from matplotlib.figure import Figure

from benchmarks import harness
from benchmarks.checkouts import Finished, run_command
from benchmarks.contenders import Job, Run, check_same_game, run_external
from benchmarks.curves import COLOURS
from benchmarks.search import flop_loss
from solver import Spot, solve
from solver.engine.kernels.records import LANES
from solver.engine.kernels.simd import rows_of
from solver.files import check_writable
from solver.games.holdem import holdem
from solver.jit import kernel
from solver.search.flop import Flop
from solver.search.model import shipped_model
from solver.search.valuer import NetworkValuer

# The exact solve, through the API that every release has, so that its checks can be plotted.
_EXACT = """import json, sys
from solver import Spot, solve
found = solve(Spot.load(sys.argv[1]), target=float(sys.argv[2]))
print(json.dumps({
    "iterations": found.iterations, "exploitability": found.exploitability, "curve": found.checks,
    "ev": found.ev._asdict(),
    "decisions": sum(bool(found.tree.actions(index)) for index in range(len(found.tree.nodes))),
}))
"""


@kernel
def _multiply_and_add(numbers: np.ndarray, count: int, few: bool) -> None:
    """`12 * count` fused multiply-adds in independent chains: all that a core can do.

    AVX-512 needs twelve chains to be kept busy. AVX2 has registers for only a `few`, which are six.
    """
    rows = rows_of(numbers)
    a, b, c, d, e, f, x = rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], rows[12]
    g, h, i, j, k, m = rows[6], rows[7], rows[8], rows[9], rows[10], rows[11]
    for _ in range(2 * count if few else 0):
        a, b, c, d, e, f = a * x + x, b * x + x, c * x + x, d * x + x, e * x + x, f * x + x
    for _ in range(0 if few else count):
        a, b, c, d, e, f = a * x + x, b * x + x, c * x + x, d * x + x, e * x + x, f * x + x
        g, h, i, j, k, m = g * x + x, h * x + x, i * x + x, j * x + x, k * x + x, m * x + x
    rows[0] = a + b + c + d + e + f + g + h + i + j + k + m


def share_of_peak(spot: Spot, rounds: int) -> tuple[float, float]:
    """The network's multiply-adds a second on one core, and their share of its peak in floats.

    The time includes describing the hands, whose arithmetic is not counted.
    """
    flop, model, count = Flop(holdem(spot)), shipped_model(), 200_000
    ranges = np.concatenate(flop.full_game.reach)[None, :, None].repeat(LANES, axis=2)
    turns, leaves = np.arange(len(flop.turn_cards)), np.zeros(LANES, int)
    numbers = np.full(13 * LANES, 0.5, np.float32)
    valuer = NetworkValuer(flop, model, 1)
    corrections = np.zeros((len(turns), valuer.correction_rows, 1), np.float32)
    calls = {
        "network": partial(valuer, ranges, leaves, turns, len(turns), corrections),
        "few": partial(_multiply_and_add, numbers, count, True),
        "many": partial(_multiply_and_add, numbers, count, False),
    }
    timers = {name: partial(timeit.timeit, call, number=1) for name, call in calls.items()}
    seconds = harness.interleave(timers, 2 + 3 * rounds, float)
    uses, hands = dict.fromkeys(("summary", "mixer", "head"), 2), (flop.lone_anchors() >= 0).sum(1)
    made = sum(m[:-1].size * uses.get(name, hands.mean()) for name, m in model.matrices.items())
    rate = LANES * len(turns) * made / seconds["network"]
    return rate, rate / (LANES * 12 * count / min(seconds["few"], seconds["many"]))


def _external_row(job: Job, command: str, rounds: int, exact: Finished) -> harness.Row:
    call = {0: partial(run_external, job, command)}
    other = harness.interleave(call, rounds, harness.solve_seconds)[0]
    check_same_game(job.spot, Run("exact", seconds={}, **exact.answer), other)
    seconds = other.seconds["solve"]
    reached = other.reached(job.target or 0, Spot.load(job.spot).pot)
    return (
        {"solver": other.name, "iterations": other.iterations, "seconds": seconds}
        | {"speed-up": exact.seconds / seconds if reached else None}
        | {"peak MB": other.peak_bytes and other.peak_bytes / 1e6}
        | {"OOP EV": f"{other.ev['oop']:.2f}", "curve": other.curve}
    )


def _plot(path: Path, spot: Path, rows: list[harness.Row], loss: float) -> None:
    figure, pot = Figure(figsize=(7.2, 3.6), layout="constrained"), Spot.load(spot).pot
    panel, search = figure.subplots(), rows[0]
    panel.plot(search["seconds"], loss, "*", color=COLOURS[2], markersize=15)
    label = f"--fast: flop loss\n{loss:.2f}% in {search['seconds']:.1f} s"
    panel.annotate(label, (search["seconds"], loss), (10, 6), textcoords="offset points")
    for row, colour in zip(rows[1:], COLOURS, strict=False):
        if not row["curve"]:
            continue
        points = [(seconds, 100 * gap / pot) for _, seconds, gap in row["curve"]]
        name = f"{row['solver']}: exploitability"
        panel.plot(*zip(*points, strict=True), marker=".", color=colour, label=name)
    panel.set(xscale="log", yscale="log", xlabel="seconds", ylabel="share of the pot")
    panel.set(title=spot.stem, xlim=(1, None), ylim=(min(0.1, loss / 2), None))
    panel.xaxis.set_major_formatter("{x:g}")
    panel.yaxis.set_major_formatter("{x:g}%")
    panel.spines[["top", "right"]].set_visible(False)
    panel.legend(frameon=False, loc="upper left")
    figure.savefig(path, dpi=150)


@harness.benchmark
@harness.spots_argument("flop-three-bet")
@click.option("--baseline", type=click.Path(exists=True, resolve_path=True, path_type=Path))
@harness.target_option(0.3)
@harness.rounds_option(1)
@harness.external_option
@harness.count_option("--iterations", 1000, "The most that the external solver may run.")
@click.option("--plot", type=click.Path(path_type=Path), help="Measure the flop loss, and plot it.")
def main(
    spots: list[Path],
    baseline: Path | None,
    target: float,
    rounds: int,
    external: str | None,
    iterations: int,
    plot: Path | None,
) -> list[harness.Row]:
    """On all cores, from start to exit. The exact solve is by the checkout BASELINE, if given."""
    (spot,) = spots
    if plot:
        check_writable(plot)
    searching = "-m", "cli", "solve", str(spot), "--fast", "--json"
    sides = {
        "--fast": (harness.ROOT, *searching),
        "exact": (baseline or harness.ROOT, "-c", _EXACT, str(spot), str(target)),
    }
    run_command(*sides["--fast"], "--iterations", "1")  # both compile what they have to
    run_command(*sides["exact"][:3], str(harness.SPOTS / "turn-monotone.yaml"), "50")
    calls = {name: partial(run_command, *arguments) for name, arguments in sides.items()}
    runs = harness.interleave(calls, rounds, lambda run: run.seconds)
    rows: list[harness.Row] = [
        {"solver": name, "iterations": run.answer["iterations"], "seconds": run.seconds}
        | {"speed-up": runs["exact"].seconds / run.seconds, "peak MB": run.peak_bytes / 1e6}
        | {"OOP EV": f"{run.answer['ev']['oop']:.2f}", "curve": run.answer.get("curve", [])}
        for name, run in runs.items()
    ]
    rate, share = share_of_peak(Spot.load(spot), rounds)
    rows[0] |= {"GFLOPS a core": 2e-9 * rate, "share of peak": share}
    if external:
        click.echo(harness.table(rows), err=True)  # what follows is long, and may fail
        job = Job(spot, os.cpu_count() or 1, iterations, target)
        rows.append(_external_row(job, external, rounds, runs["exact"]))
    if plot:
        click.echo(harness.table(rows), err=True)
        rows[0]["flop loss"] = flop_loss(solve(Spot.load(spot), fast=True), target=0.15)
        _plot(plot, spot, rows, rows[0]["flop loss"])
    return rows


if __name__ == "__main__":
    main()
