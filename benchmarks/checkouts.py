"""This checkout beside another: the same bits, the same speed, the same start."""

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
from typing import Any

import click

from benchmarks import harness

PROBE = Path(__file__).with_name("probe.py")


def _start(checkout: Path, *arguments: str, **variables: str) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-P", *arguments],
        cwd=checkout,
        env={**os.environ, "PYTHONPATH": str(checkout), **variables},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def _ask(probe: subprocess.Popen[str], job: dict[str, Any]) -> tuple[float, str]:
    """The seconds that a solve took, and a hash of its result."""
    print(json.dumps(job), file=probe.stdin, flush=True)
    if not (answer := probe.stdout.readline()):
        raise click.ClickException(f"one of the checkouts failed on {job['spot']}")
    return tuple(json.loads(answer))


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


@harness.benchmark
@click.argument("other", type=click.Path(exists=True, resolve_path=True, path_type=Path))
@harness.spots_argument("river-wide", "turn-monotone", "flop-three-bet")
@harness.algorithms_option("default")
@harness.target_option(0.3)
@harness.rounds_option(3)
@click.option("--compiles", type=click.IntRange(min=0), default=1, help="Rounds of compiling.")
def main(
    other: Path,
    spots: list[Path],
    algorithms: list[str | None],
    target: float,
    rounds: int,
    compiles: int,
) -> list[harness.Row]:
    """Time to a target with one thread, a warm command and a first one, here and in OTHER."""
    if not (other / "solver" / "__init__.py").is_file():
        raise click.BadParameter(f"{other} is not a checkout of metacfr", param_hint="OTHER")
    checkouts, rows = {"this": harness.ROOT, "other": other}, []
    with contextlib.ExitStack() as stack:
        probes = {key: stack.enter_context(_start(at, str(PROBE))) for key, at in checkouts.items()}
        for spot in spots:
            for name in algorithms:
                job = {"spot": str(spot), "algorithm": name, "target": target, "threads": 1}
                calls = {side: partial(_ask, probe, job) for side, probe in probes.items()}
                best = harness.interleave(calls, rounds, lambda answer: answer[0])
                seconds = {side: answer[0] for side, answer in best.items()}
                same = "yes" if best["this"][1] == best["other"][1] else "no"
                rows.append(
                    _row(f"{spot.stem}, {name or 'default'}", seconds) | {"same bits": same}
                )
    for what, count, compiling in ("warm start", rounds, False), ("first compile", compiles, True):
        starts = {side: partial(_command_seconds, at, compiling) for side, at in checkouts.items()}
        if count:
            rows.append(_row(what, harness.interleave(starts, count, float)))
    return rows


if __name__ == "__main__":
    main()
