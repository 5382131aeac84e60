"""Small solves in a warm process, from a `Spot` to its result."""

from __future__ import annotations

import contextlib
import random
import tempfile
from pathlib import Path
from statistics import geometric_mean

import click

from benchmarks import harness
from benchmarks.checkouts import ask, start_probe, write_spot
from benchmarks.contenders import Job, Run, check_same_game, run_external
from metalearn.rule.spots import held_out
from solver import Spot
from solver.errors import InputError
from solver.poker.cards import CARD_NAMES

_RIVERS = ("river-polar", "river-board-plays", "river-raked", "river-fcpa", "river-wide")
_WARM_UPS = 2  # further variants of each spot, which a process solves before it is timed
_DRAWS = 1000


def variants(spot: Spot, count: int) -> list[Spot]:
    """The spot, and then its ranges and sizes with other boards, pots and stacks."""
    draw, found = random.Random(spot.board), [spot]
    for _ in range(_DRAWS * count):
        if len(found) == count:
            return found
        pot, stack = (round(chips * draw.uniform(1, 1.3)) for chips in (spot.pot, spot.stack))
        with contextlib.suppress(InputError):  # the board leaves a range empty
            found.append(spot.replace(board=draw.sample(CARD_NAMES, 5), pot=pot, stack=stack))
    raise click.BadParameter(f"the spot on {spot.board} cannot be played on other boards")


def _seconds(run: Run) -> float:
    return run.seconds.get("whole", run.seconds["solve"])


def _row(label: str, times: list[dict[str, float]]) -> harness.Row:
    row: harness.Row = {"spot": label}
    for side in times[0]:
        row[f"{side} ms"] = 1e3 * geometric_mean(each[side] for each in times)
        if side != "this":
            ratios = [each[side] / each["this"] for each in times]
            row |= {f"{side} / this": geometric_mean(ratios), f"least {side} / this": min(ratios)}
    return row


@harness.benchmark
@harness.spots_argument(*_RIVERS)
@click.option("--evaluation", is_flag=True, help="Take the rivers of the evaluation set instead.")
@harness.count_option("--boards", 8, "For each spot; all but the first are drawn at random.")
@harness.target_option(0.1)
@harness.rounds_option(3)
@harness.other_option("Another checkout to compare.")
@harness.external_option
def main(
    spots: list[Path],
    evaluation: bool,
    boards: int,
    target: float,
    rounds: int,
    other: Path | None,
    external: str | None,
) -> list[harness.Row]:
    """The whole call of `solve` with one thread. No checkout's process sees a spot twice."""
    named = [(path.stem, Spot.load(path)) for path in spots]
    if evaluation:
        named = [(spot.board, spot) for spot in held_out() if len(spot.cards) == 5]
    if early := [name for name, spot in named if len(spot.cards) < 5]:
        raise click.BadParameter(f"{early[0]} is not a river")
    with tempfile.TemporaryDirectory() as folder:
        files = [
            [
                write_spot(Path(folder, f"{n}-{name}-{board}.json"), variant)
                for board, variant in enumerate(variants(spot, boards + _WARM_UPS))
            ]
            for n, (name, spot) in enumerate(named)
        ]
        timed = [path for paths in files for path in paths[:boards]]
        warming = [path for paths in files for path in paths[boards:]]

        def solve_all(checkout: Path | None) -> list[Run]:
            if checkout is None:
                return [run_external(Job(path, 1, 100_000, target), external) for path in timed]
            with start_probe(checkout) as probe:
                jobs = ({"spot": str(at), "target": target, "threads": 1} for at in warming + timed)
                return [ask(probe, job)[0] for job in jobs][len(warming) :]

        sides: dict[str, Path | None] = {"this": harness.ROOT}
        sides |= ({"other": other} if other else {}) | ({"external": None} if external else {})
        runs = [{side: solve_all(at) for side, at in sides.items()} for _ in range(rounds)]

    times = []
    for index, path in enumerate(timed):
        best = {side: min((each[side][index] for each in runs), key=_seconds) for side in sides}
        for run in best.values():
            check_same_game(Path(path.name), best["this"], run)
        times.append({side: _seconds(run) for side, run in best.items()})
    rows = [_row(name, times[n * boards :][:boards]) for n, (name, _) in enumerate(named)]
    return [*rows, _row("all", times)]


if __name__ == "__main__":
    main()
