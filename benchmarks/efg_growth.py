"""How the time to load a game, and that of an iteration, grow with its histories."""

from __future__ import annotations

import time
from functools import partial

import click

from benchmarks import harness
from benchmarks.efg import seconds_each
from solver import read_game, start
from solver.solving.quotas import available_cores


@harness.benchmark
@click.argument("sides", nargs=-1, type=click.IntRange(2, 8))
@click.option("--seconds", default=0.3, help="The least time for which to iterate.")
@harness.rounds_option(3)
def main(sides: tuple[int, ...], seconds: float, rounds: int) -> list[harness.Row]:
    """Liar's dice with dice of these SIDES. Growth is linear if the times a history are level."""
    rows: list[harness.Row] = []
    for count in sides or range(4, 9):
        began = time.perf_counter()
        game = read_game(f"openspiel:liars_dice(dice_sides={count})")
        loading = time.perf_counter() - began
        solvers = {cores: start(game, "cfr+", threads=cores) for cores in {1, available_cores()}}
        for solver in solvers.values():
            solver.step()  # loads the kernels
        calls = {key: partial(seconds_each, each.step, seconds) for key, each in solvers.items()}
        times = harness.interleave(calls, rounds, float)
        rows.append(
            {
                "histories": game.histories,
                "load s": loading,
                "load ns a history": 1e9 * loading / game.histories,
                "iteration ms": 1e3 * times[1],
                "iteration ns a history": 1e9 * times[1] / game.histories,
                "speed-up on all cores": times[1] / times[available_cores()],
            }
        )
    return rows


if __name__ == "__main__":
    main()
