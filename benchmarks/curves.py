"""Exploitability against wall time, as a plot."""

from __future__ import annotations

from pathlib import Path

import click
from matplotlib.figure import Figure

from benchmarks import harness
from benchmarks.contenders import Job
from solver import Spot
from solver.files import check_writable

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#009e73", "#d55e00", "#cc79a7", "#e69f00", "#56b4e9", "#000000")


@harness.benchmark
@harness.spots_argument("river-wide", "turn-monotone")
@harness.algorithms_option("default")
@harness.target_option(0.1)
@harness.count_option("--iterations", 5000, "Give up after this many.")
@harness.count_option("--threads", 1, "For each solver.")
@harness.rounds_option(3)
@harness.external_option
@click.option("--plot", type=click.Path(path_type=Path), default="curves.png", help="PNG or SVG.")
def main(
    spots: list[Path],
    algorithms: list[str | None],
    target: float,
    iterations: int,
    threads: int,
    rounds: int,
    external: str | None,
    plot: Path,
) -> list[harness.Row]:
    """One panel for each spot. The points are each solver's own checks on its way to the target."""
    check_writable(plot)
    figure, rows = Figure(figsize=(0.6 + 3.6 * len(spots), 3.4), layout="constrained"), []
    panels = figure.subplots(1, len(spots), sharey=True, squeeze=False)[0]
    for panel, spot in zip(panels, spots, strict=True):
        job, pot = Job(spot, threads, iterations, target), Spot.load(spot).pot
        runs = harness.race(job, algorithms, external, rounds)
        panel.set_prop_cycle(color=COLOURS)
        for run in runs.values():
            curve = run.curve or [(run.iterations, run.seconds["solve"], run.exploitability)]
            points = [(seconds, 100 * gap / pot) for _, seconds, gap in curve]
            panel.semilogy(*zip(*points, strict=True), marker=".", label=run.name)
            rows.append(
                {"spot": spot.stem, "solver": run.name, "seconds": points[-1][0], "curve": curve}
                | {"% of pot": points[-1][1]}
            )
        panel.axhline(target, color="grey", linestyle=":", linewidth=1)
        panel.set(title=spot.stem, xlabel="seconds", xlim=(0, None))
        panel.yaxis.set_major_formatter("{x:g}%")
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("exploitability, share of the pot")
    panels[-1].legend(frameon=False)
    figure.savefig(plot, dpi=150)
    return rows


if __name__ == "__main__":
    main()
