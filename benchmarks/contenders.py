"""The solvers that a benchmark can time, behind one call: a job in, a run out."""

from __future__ import annotations

import json
import shlex
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from solver import Spot, solve


@dataclass(frozen=True)
class Job:
    """What to solve. With both `iterations` and `target`, whichever comes first ends the run."""

    spot: Path
    threads: int = 1
    iterations: int | None = None
    target: float | None = None  # in percent of the pot
    bits: int | None = None  # each solver's own default

    def arguments(self) -> list[str]:
        """The job as the command line of an external solver."""
        given = {
            "--threads": self.threads,
            "--iterations": self.iterations,
            "--target": self.target,
            "--bits": self.bits,
        }
        flags = [str(part) for pair in given.items() if pair[1] is not None for part in pair]
        return [str(self.spot), *flags]


@dataclass(frozen=True)
class Run:
    """One solve. Its fields are those of the JSON that an external solver prints."""

    name: str
    iterations: int
    seconds: dict[str, float]  # "iterate" and "solve"
    exploitability: float  # in chips
    ev: dict[str, float]  # "oop" and "ip"
    decisions: int | None = None
    peak_bytes: int | None = None
    table_bytes: int | None = None
    curve: list[Any] = field(default_factory=list)  # (iteration, seconds, exploitability)

    @property
    def iteration_ms(self) -> float:
        return 1e3 * self.seconds["iterate"] / self.iterations

    def reached(self, target: float, pot: float) -> bool:
        """`target` is in percent of the pot. The margin is for a solver that checks in float32."""
        return self.exploitability <= target * pot / 100 * (1 + 1e-6)


def run_engine(job: Job, algorithm: str | None = None, updates: str | None = None) -> Run:
    solution = solve(
        Spot.load(job.spot),
        algorithm,
        updates=updates,
        threads=job.threads,
        bits=job.bits,
        iterations=job.iterations,
        target=job.target,
    )
    tree = solution.tree
    return Run(
        name=solution.algorithm,
        iterations=solution.iterations,
        seconds={"iterate": solution.seconds.iterate, "solve": solution.seconds.solve},
        exploitability=solution.exploitability,
        ev={"oop": solution.ev.oop, "ip": solution.ev.ip},
        decisions=sum(bool(tree.actions(index)) for index in range(len(tree.nodes))),
        curve=list(solution.checks),
    )


def run_twin(job: Job) -> Run:
    """Alternating dcfr+ in the tests' NumPy twin, which checks a target every 10 iterations."""
    from tests.twin import Twin

    spot = Spot.load(job.spot)
    start = time.perf_counter()
    twin = Twin(spot, "dcfr+", "alternating")
    twin.exploitability()  # builds the dense matrices, which is not an iteration's work
    iterate = 0.0
    while twin.iteration != job.iterations:
        before = time.perf_counter()
        twin.step()
        iterate += time.perf_counter() - before
        due = job.target is not None and twin.iteration % 10 == 0
        if due and twin.exploitability() <= (job.target or 0) * spot.pot / 100:
            break
    seconds = {"iterate": iterate, "solve": time.perf_counter() - start}
    oop, ip = twin.game.ev(twin.average())
    return Run("NumPy twin", twin.iteration, seconds, twin.exploitability(), {"oop": oop, "ip": ip})


def run_external(job: Job, command: str) -> Run:
    """Run a command that follows the protocol in docs/benchmarks.md."""
    try:
        done = subprocess.run(
            [*shlex.split(command), *job.arguments()], capture_output=True, text=True, check=True
        )
        answer = {"name": "external", **json.loads(done.stdout)}
        run = Run(**{key: answer[key] for key in Run.__dataclass_fields__ if key in answer})
        if not min(run.iterations, run.seconds["iterate"], run.seconds["solve"]) > 0:
            raise ValueError("iterations and seconds must be positive")
    except subprocess.CalledProcessError as error:
        raise click.ClickException(f"{command} failed on {job.spot}:\n{error.stderr}") from None
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise click.ClickException(
            f"{command} gave no result for {job.spot} ({error}); see docs/benchmarks.md"
        ) from None
    return run


def check_same_game(spot: Path, ours: Run, theirs: Run) -> None:
    """Refuse to compare two runs that cannot be of the same game."""
    if theirs.decisions not in (None, ours.decisions):
        raise click.ClickException(
            f"{spot}: {theirs.name} built {theirs.decisions} decisions, not {ours.decisions}"
        )
    rounding = 1e-5 * abs(ours.ev["oop"] + ours.ev["ip"])
    slack = 2 * (ours.exploitability + theirs.exploitability) + rounding
    if not abs(ours.ev["oop"] - theirs.ev["oop"]) <= slack:
        raise click.ClickException(
            f"{spot}: {theirs.name} gives OOP an EV of {theirs.ev['oop']:g}, not {ours.ev['oop']:g}"
        )
