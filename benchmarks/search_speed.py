"""This checkout's search beside another's: in a warm process, on a turn, and as a whole command."""

from __future__ import annotations

import contextlib
import tempfile
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import click

from benchmarks import harness
from benchmarks.checkouts import ask, run_command, start_probe, write_spot
from metalearn.value.flops import held_out
from solver import Spot
from solver.poker.cards import CARD_NAMES


def _row(what: str, seconds: dict[str, float]) -> harness.Row:
    row: harness.Row = {"what": what} | {f"{side} s": taken for side, taken in seconds.items()}
    return row | ({"times as fast": seconds["other"] / seconds["this"]} if len(seconds) > 1 else {})


def _largest_turn(spot: Spot) -> str:
    card = next(name for card, name in enumerate(CARD_NAMES) if card not in spot.cards)
    return f"check/check/{card}"


def _warm(
    checkouts: dict[str, Path], paths: list[Path], opened: Path, rounds: int
) -> list[harness.Row]:
    rows, times, line = [], [], _largest_turn(Spot.load(opened))
    with contextlib.ExitStack() as stack:
        probes = {side: stack.enter_context(start_probe(at)) for side, at in checkouts.items()}

        def fastest(part: str, rounds: int, path: Path, **job: object) -> dict:
            job |= {"spot": str(path), "fast": True}
            calls = {side: partial(ask, probe, job) for side, probe in probes.items()}
            best = harness.interleave(calls, rounds, lambda answer: answer[0].seconds[part])
            return {side: run for side, (run, _) in best.items()}

        fastest("whole", 1, opened, iterations=1, opens=line)  # loads the kernels
        for path in paths:
            runs = fastest("whole", rounds, path)
            times.append({side: run.seconds["whole"] for side, run in runs.items()})
            counts = {f"{side} iterations": run.iterations for side, run in runs.items()}
            rows.append(_row(path.stem, times[-1]) | counts)
        means = {side: geometric_mean(each[side] for each in times) for side in checkouts}
        runs = fastest("opening", rounds, opened, opens=line)
    turn = _row(f"opening {line}", {side: run.seconds["opening"] for side, run in runs.items()})
    return [*rows, _row("geometric mean", means), turn]


def _command(checkouts: dict[str, Path], spot: Path, rounds: int) -> harness.Row:
    command = "-m", "cli", "solve", str(spot), "--fast", "--json"
    calls = {side: partial(run_command, at, *command) for side, at in checkouts.items()}
    runs = harness.interleave(calls, rounds, lambda run: run.seconds)
    row = _row("the whole command", {side: run.seconds for side, run in runs.items()})
    return row | {f"{side} MB": run.peak_bytes / 1e6 for side, run in runs.items()}


@harness.benchmark
@harness.spots_argument()
@click.option("--set", "named", type=click.Choice(("evaluation", "tuning")), default="tuning")
@harness.other_option("Another checkout to compare.")
@harness.rounds_option(1)
def main(spots: list[Path], named: str, other: Path | None, rounds: int) -> list[harness.Row]:
    """With default settings and all cores, on SPOTS or else on a held-out set.

    The turn and the command are those of the first of SPOTS, or of flop-single-raised.
    """
    checkouts = {"this": harness.ROOT} | ({"other": other} if other else {})
    first = spots[0] if spots else harness.SPOTS / "flop-single-raised.yaml"
    with tempfile.TemporaryDirectory() as folder:
        paths = spots or [write_spot(Path(folder, f"{s.board}.json"), s) for s in held_out(named)]
        return [*_warm(checkouts, paths, first, rounds), _command(checkouts, first, rounds)]


if __name__ == "__main__":
    main()
