"""What a search's flop strategy loses in the exact game."""

from __future__ import annotations

import statistics
import tempfile
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from benchmarks import harness
from benchmarks.checkouts import run_command, write_spot
from metalearn.value.flops import held_out
from solver import Solution, Spot, estimate, load, solve
from solver.betting.tree import DECISION
from solver.games.game import NodeLock
from solver.search.model import read_model, write_model


def flop_loss(solution: Solution, target: float, threads: int | None = None) -> float:
    """In percent of the pot. Each player in turn is held to its flop strategy in the exact game.

    The loss is half the difference that this makes to a player's EV, as a mean over both players.
    No strategy that plays the flop this way is less exploitable.
    """
    analysis, evs = solution.analysis, []
    game = analysis.game
    for player in range(2):
        hands = np.ones(len(game.hands[player]), bool)
        locks = [
            NodeLock(index, (), hands, analysis.strategy(0, index))
            for index, node in enumerate(game.tree.nodes)
            if (node.kind, node.street, node.player) == (DECISION, 0, player)
        ]
        held = replace(game, locks=(*game.locks, *locks))
        evs.append(solve(held, target=target, threads=threads).ev)
    return 25 * (evs[1].oop - evs[0].oop + evs[0].ip - evs[1].ip) / game.tree.pot


def _searched_by(checkout: Path, spot: Spot, verify: bool) -> Solution:
    with tempfile.TemporaryDirectory() as folder:
        given, saved = write_spot(Path(folder, "spot.json"), spot), Path(folder, "search.mcfr")
        flags = "--fast", "--json", "--save", str(saved), *["--verify"] * verify
        run_command(checkout, "-m", "cli", "solve", str(given), *flags)
        return load(saved)


def _measure(
    spot: Spot,
    other: Path | None,
    options: dict,
    precision: float,
    loss: bool,
    exact: bool,
    verify: float,
) -> harness.Row:
    gigabytes = estimate(spot).total_bytes / 1e9
    if other:
        found = _searched_by(other, spot, gigabytes < verify)
    else:
        found = solve(spot, fast=True, verify=gigabytes < verify, **options)
    row = {
        "board": spot.board,
        "stack in pots": spot.stack / spot.pot,
        "rake": f"{spot.rake.rate:.1%}" if spot.rake.rate else "",
        "exact GB": gigabytes,
        "iterations": found.iterations,
        "seconds": found.seconds.solve,
        "search gap": found.search_gap_pct,
        "flop loss": flop_loss(found, precision) if loss else None,
    }
    if exact:
        errors = np.subtract(found.ev, solve(spot, target=precision).ev)
        row["EV error"] = float(100 * np.abs(errors).mean() / spot.pot)
    return row | {"exploitability": found.exploitability_pct}


@harness.benchmark
@harness.spots_argument()
@click.option("--set", "named", type=click.Choice(("evaluation", "tuning")), default="tuning")
@click.option("--algorithm", help="Of the search. Default: the solver's choice.")
@click.option("--model", type=click.Path(exists=True), help="Other weights for meta.")
@click.option("--iterations", type=click.IntRange(min=1), help="Default: to the usual target.")
@click.option("--value-model", type=click.Path(exists=True), help="Default: the shipped one.")
@click.option("--precision", default=0.1, help="The exact solves' target, in percent of the pot.")
@click.option("--loss/--no-loss", default=True, help="Solve each flop twice for its flop loss.")
@click.option("--exact/--no-exact", default=True, help="Solve each flop for the error of its EV.")
@click.option("--verify", default=2.0, help="Verify flops whose exact tree is under so many GB.")
@click.option("--record", is_flag=True, help="Write the losses into --value-model.")
@harness.other_option("Measure this checkout's default search instead.")
@harness.keep_option
def main(
    spots: list[Path],
    named: str,
    precision: float,
    loss: bool,
    exact: bool,
    verify: float,
    record: bool,
    other: Path | None,
    keep: Path | None,
    **options: str | None,
) -> list[harness.Row]:
    """On SPOTS, or else on a held-out set. The last four columns are percentages of the pot."""
    given = {name for name, value in options.items() if value}
    if record and (given != {"value_model"} or not loss):
        raise click.UsageError("--record needs --value-model, and the default settings")
    if other and given:
        raise click.UsageError("--other takes the default settings")
    kept, rows, settings = harness.Kept(keep), [], (options, precision, loss, exact, verify)
    for spot in list(map(Spot.load, spots)) or held_out(named):
        key = [spot.to_dict(), other and str(other), *settings]
        rows.append(kept(key, _measure, spot, other, *settings))
        click.echo(rows[-1], err=True)
    if record:
        model = read_model(path := str(options["value_model"]))
        losses = [[row["stack in pots"], row["flop loss"]] for row in rows]
        write_model(replace(model, training=model.training | {"losses": losses}), path)
    columns = {key: [row.get(key) for row in rows] for key in list(rows[0])[4:]}
    measured = {key: [x for x in cells if x is not None] for key, cells in columns.items()}
    return rows + [
        {"board": name} | {key: summary(cells) for key, cells in measured.items() if cells}
        for name, summary in (("mean", statistics.fmean), ("worst", max))
    ]


if __name__ == "__main__":
    main()
