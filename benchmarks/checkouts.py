"""This checkout beside another: their bits, their speed, their memory and their start."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import click

from benchmarks import harness
from benchmarks.contenders import Run, check_same_game
from benchmarks.meta import STREETS
from metalearn.rule.spots import held_out
from solver import Spot

PROBE = Path(__file__).with_name("probe.py")
_USUAL_SPOTS = ("river-wide", "turn-monotone", "flop-three-bet")
# Solving this at both widths loads the kernels, and takes next to no memory.
_TINY = {"board": "2c2d2h3c", "oop": "AA,QQ", "ip": "KK", "pot": 100, "stack": 100}
_LEAST_MB = 1  # a smaller rise of the peak is lost among the interpreter's own
_RATIOS = ("times as fast", "share of memory")


def _start(checkout: Path, *arguments: str, **variables: str) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-P", *arguments],
        cwd=checkout,
        env={**os.environ, "PYTHONPATH": str(checkout), **variables},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


class Finished(NamedTuple):
    seconds: float
    peak_bytes: int
    answer: dict


def run_command(checkout: Path, *arguments: str) -> Finished:
    began, variables = time.perf_counter(), {**os.environ, "PYTHONPATH": str(checkout)}
    command = [sys.executable, "-P", *arguments]
    with subprocess.Popen(command, cwd=checkout, env=variables, stdout=subprocess.PIPE) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise click.ClickException(f"a solve failed in {checkout}")
    return Finished(time.perf_counter() - began, 1024 * usage.ru_maxrss, json.loads(printed))


def start_probe(checkout: Path) -> subprocess.Popen[str]:
    if not (checkout / "solver" / "__init__.py").is_file():
        raise click.BadParameter(f"{checkout} is not a checkout of metacfr")
    return _start(checkout, str(PROBE))


def ask(probe: subprocess.Popen[str], job: dict[str, Any]) -> tuple[Run, str]:
    """A solve, with the `whole` call among its seconds, and a hash of its result."""
    print(json.dumps(job), file=probe.stdin, flush=True)
    if not (answer := probe.stdout.readline()):
        raise click.ClickException(f"one of the checkouts failed on {job['spot']}")
    run, digest = json.loads(answer)
    return Run(**run), digest


def write_spot(path: Path, spot: Spot) -> Path:
    path.write_text(json.dumps(spot.to_dict()))
    return path


def _command_seconds(checkout: Path, compiling: bool) -> float:
    with tempfile.TemporaryDirectory() as empty:
        variables = {"NUMBA_CACHE_DIR": empty} if compiling else {}
        began = time.perf_counter()
        process = _start(checkout, "-m", "cli", "solve", "--board", "AsKd7c2h9s", **variables)
        process.communicate()
        if process.returncode:
            raise click.ClickException(f"metacfr solve failed in {checkout}")
        return time.perf_counter() - began


def _row(what: str, seconds: dict[str, float]) -> harness.Row:
    times = {f"{side} ms": 1e3 * taken for side, taken in seconds.items()}
    return {"what": what, **times, "this / other": seconds["this"] / seconds["other"]}


def _unchanged(
    checkouts: dict[str, Path],
    spots: list[Path],
    algorithms: list[str | None],
    target: float,
    rounds: int,
    compiles: int,
) -> list[harness.Row]:
    rows = []
    with contextlib.ExitStack() as stack:
        probes = {key: stack.enter_context(start_probe(at)) for key, at in checkouts.items()}
        for spot in spots:
            for name in algorithms:
                job = {"spot": str(spot), "algorithm": name, "target": target, "threads": 1}
                calls = {side: partial(ask, probe, job) for side, probe in probes.items()}
                best = harness.interleave(calls, rounds, lambda answer: answer[0].seconds["solve"])
                seconds = {side: run.seconds["solve"] for side, (run, _) in best.items()}
                same = "yes" if best["this"][1] == best["other"][1] else "no"
                rows.append(
                    _row(f"{spot.stem}, {name or 'default'}", seconds) | {"same bits": same}
                )
    for what, count, compiling in ("warm start", rounds, False), ("first compile", compiles, True):
        starts = {side: partial(_command_seconds, at, compiling) for side, at in checkouts.items()}
        if count:
            rows.append(_row(what, harness.interleave(starts, count, float)))
    return rows


def _alone(checkout: Path, tiny: Path, job: dict[str, Any]) -> tuple[Run, float]:
    """A solve in a process of its own, and the megabytes by which it raised the peak."""
    with start_probe(checkout) as probe:
        for bits in (None, 16):
            bare, _ = ask(probe, {"spot": str(tiny), "iterations": 20, "bits": bits})
        run, _ = ask(probe, job)
    return run, (run.peak_bytes - bare.peak_bytes) / 1e6


def _with_defaults(
    checkouts: dict[str, Path], tiny: Path, path: Path, target: float, rounds: int
) -> harness.Row:
    spot, job = Spot.load(path), {"spot": str(path), "target": target}
    calls = {side: partial(_alone, at, tiny, job) for side, at in checkouts.items()}
    best = harness.interleave(calls, rounds, lambda answer: answer[0].seconds["whole"])
    for side, (run, _) in best.items():
        if not run.reached(target, spot.pot):
            raise click.ClickException(f"{checkouts[side]} did not reach {target}% on {path.stem}")
    check_same_game(Path(path.name), best["this"][0], best["other"][0])
    row: harness.Row = {"spot": path.stem, "street": STREETS[len(spot.cards)]}
    row |= {f"{side} iterations": run.iterations for side, (run, _) in best.items()}
    row |= {f"{side} ms": 1e3 * run.seconds["whole"] for side, (run, _) in best.items()}
    row["times as fast"] = row["other ms"] / row["this ms"]
    if min(megabytes for _, megabytes in best.values()) >= _LEAST_MB:
        row |= {f"{side} MB": megabytes for side, (_, megabytes) in best.items()}
        row["share of memory"] = row["this MB"] / row["other MB"]
    return row


def summarise(rows: list[harness.Row]) -> list[harness.Row]:
    """For each street, the geometric mean of each ratio and its worst, where it was measured."""
    summaries = []
    for street in STREETS.values():
        if group := [row for row in rows if row["street"] == street]:
            mean: harness.Row = {"spot": f"mean of {len(group)}", "street": street}
            worst: harness.Row = {"spot": "worst", "street": street}
            for key, choose in zip(_RATIOS, (min, max), strict=True):
                if found := [row[key] for row in group if key in row]:
                    mean[key], worst[key] = geometric_mean(found), choose(found)
            summaries += [mean, worst]
    return summaries


def _progress(
    checkouts: dict[str, Path], paths: list[Path], streets: str, target: float, rounds: int
) -> list[harness.Row]:
    wanted = streets.split(",")
    if not set(wanted) <= set(STREETS.values()):
        raise click.BadParameter("choose from river, turn, flop", param_hint="--streets")
    with tempfile.TemporaryDirectory() as folder:
        paths = paths or [
            write_spot(Path(folder, f"{spot.board}.json"), spot)
            for spot in held_out()
            if STREETS[len(spot.cards)] in wanted
        ]
        tiny = write_spot(Path(folder, "tiny.json"), Spot.from_dict(_TINY))
        for checkout in checkouts.values():  # compiling would raise the peak
            _alone(checkout, tiny, {"spot": str(paths[0]), "target": target, "iterations": 1})
        rows = [_with_defaults(checkouts, tiny, path, target, rounds) for path in paths]
    return rows + summarise(rows)


@harness.benchmark
@click.argument("other", type=click.Path(exists=True, resolve_path=True, path_type=Path))
@harness.spots_argument()
@click.option("--defaults", is_flag=True, help="Time and peak memory with default settings.")
@click.option("--streets", default="turn,flop", help="Of the evaluation set, for --defaults.")
@harness.algorithms_option("default")
@harness.target_option(0.1)
@harness.rounds_option(3)
@click.option("--compiles", type=click.IntRange(min=0), default=1, help="Rounds of compiling.")
def main(
    other: Path,
    spots: list[Path],
    defaults: bool,
    streets: str,
    algorithms: list[str | None],
    target: float,
    rounds: int,
    compiles: int,
) -> list[harness.Row]:
    """Time to a target with one thread, a warm command and a first one, here and in OTHER.

    With --defaults, each side solves SPOTS or the evaluation set as it would for a user.
    """
    checkouts = {"this": harness.ROOT, "other": other}
    if not defaults:
        spots = spots or [harness.SPOTS / f"{name}.yaml" for name in _USUAL_SPOTS]
        return _unchanged(checkouts, spots, algorithms, target, rounds, compiles)
    if algorithms != [None]:
        raise click.BadParameter("--defaults leaves that to each side", param_hint="--algorithms")
    return _progress(checkouts, spots, streets, target, rounds)


if __name__ == "__main__":
    main()
