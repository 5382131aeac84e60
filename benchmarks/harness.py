"""What every benchmark shares: options, interleaved rounds, and the table and JSON."""

from __future__ import annotations

import contextlib
import json
import os
import platform
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import click

from benchmarks.contenders import Job, Run, check_same_game, run_engine, run_external, run_twin
from solver.engine.algorithms.classic import RULES
from solver.errors import InputError

ROOT = Path(__file__).parents[1]
SPOTS = ROOT / "examples" / "spots"

Key = TypeVar("Key")
Result = TypeVar("Result")
Row = dict[str, Any]


def _spot_file(name: str) -> Path:
    for path in (Path(name), SPOTS / f"{name}.yaml"):
        if path.is_file():
            return path.resolve()
    known = ", ".join(sorted(path.stem for path in SPOTS.glob("*.yaml")))
    raise click.BadParameter(f"{name} is neither a file nor one of {known}")


def spots_argument(*defaults: str) -> Any:
    """Spot files, or names of those in examples/spots."""
    return click.argument(
        "spots", nargs=-1, callback=lambda _, __, names: list(map(_spot_file, names or defaults))
    )


def algorithms_option(default: str) -> Any:
    def parse(context: Any, option: Any, text: str) -> list[str | None]:
        groups: dict[str, Sequence[str | None]] = {"classic": list(RULES), "default": [None]}
        return [name for word in text.split(",") for name in groups.get(word, [word])]

    described = "Names with commas between; `classic` is every rule, `default` the solver's choice."
    return click.option("--algorithms", default=default, callback=parse, help=described)


def count_option(flag: str, default: int, described: str) -> Any:
    return click.option(flag, type=click.IntRange(min=1), default=default, help=described)


def target_option(default: float) -> Any:
    positive = click.FloatRange(min=0, min_open=True)
    return click.option("--target", type=positive, default=default, help="In percent of the pot.")


def other_option(help: str) -> Any:
    folder = click.Path(exists=True, resolve_path=True, path_type=Path)
    return click.option("--other", type=folder, help=help)


def rounds_option(default: int) -> Any:
    return count_option("--rounds", default, "Times to run each contender; the fastest counts.")


external_option = click.option("--external", metavar="COMMAND", help="Another solver to compare.")
keep_option = click.option("--keep", type=Path, help="A file of results, to go on after a stop.")


class Kept:
    """A long run's results, one JSON line each. A line that a kill cut short is made again."""

    def __init__(self, path: Path | None) -> None:
        self._path, self._known = path, dict[str, Any]()
        for line in path.read_text().splitlines() if path and path.exists() else ():
            with contextlib.suppress(ValueError):
                key, result = json.loads(line)
                self._known[json.dumps(key)] = result

    def __call__(self, key: list[Any], work: Callable[..., Result], *arguments: Any) -> Result:
        if (text := json.dumps(key)) not in self._known:
            self._known[text] = work(*arguments)
            if self._path:
                with self._path.open("a") as file:
                    file.write("\n" + json.dumps([key, self._known[text]]))
        return self._known[text]


def interleave(
    calls: Mapping[Key, Callable[[], Result]], rounds: int, cost: Callable[[Result], float]
) -> dict[Key, Result]:
    """Each call's cheapest result. The calls take turns, so a busy spell slows them all."""
    results = [{key: call() for key, call in calls.items()} for _ in range(rounds)]
    return {key: min((result[key] for result in results), key=cost) for key in calls}


def race(
    job: Job,
    algorithms: Sequence[str | None],
    external: str | None,
    rounds: int,
    twin: Job | None = None,
) -> dict[str | None, Run]:
    """The fastest run of each algorithm, of `external` and of the twin, under those keys."""
    calls: dict[str | None, Callable[[], Run]]
    calls = {name: partial(run_engine, job, name) for name in algorithms}
    if external:
        calls["external"] = partial(run_external, job, external)
    if twin:
        calls["twin"] = partial(run_twin, twin)
    runs = interleave(calls, rounds, solve_seconds if job.target else iterate_seconds)
    for run in runs.values():
        check_same_game(job.spot, runs[algorithms[0]], run)
    return runs


def iterate_seconds(run: Run) -> float:
    return run.seconds["iterate"]


def solve_seconds(run: Run) -> float:
    return run.seconds["solve"]


def machine() -> Row:
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError, IndexError):
        processor = Path("/proc/cpuinfo").read_text().split("model name\t: ")[1].splitlines()[0]
    versions = {name: version(name) for name in ("numba", "numpy")}
    return {
        "processor": processor,
        "cores": os.cpu_count(),
        "python": platform.python_version(),
        **versions,
    }


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:#.3g}"
    if isinstance(value, int):
        return f"{value:,}"
    return "" if value is None else str(value)


def table(rows: Sequence[Row]) -> str:
    """A Markdown table that also lines up in a terminal. Lists are left to the JSON."""
    cells = [(key, value) for row in rows for key, value in row.items()]
    names = list(dict.fromkeys(key for key, value in cells if not isinstance(value, list)))
    columns = []
    for name in names:
        texts = [name, *(_cell(row.get(name)) for row in rows)]
        width = max(3, *map(len, texts))
        if any(isinstance(row.get(name), str) for row in rows):
            column, rule = [text.ljust(width) for text in texts], "-" * width
        else:
            column, rule = [text.rjust(width) for text in texts], "-" * (width - 1) + ":"
        columns.append([column[0], rule, *column[1:]])
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*columns, strict=True))


def benchmark(measure: Callable[..., list[Row]]) -> click.Command:
    """Make a command of a function that has click options and returns rows."""
    command = click.command(context_settings={"show_default": True})(measure)

    def report(out: Any, **options: Any) -> None:
        try:
            rows = measure(**options)
        except InputError as error:
            raise click.UsageError(str(error)) from None
        click.echo(table(rows))
        if out:
            result = {"version": 1, "machine": machine(), "options": options, "rows": rows}
            json.dump(result, out, indent=1, default=str)

    file = click.File("w", lazy=False)
    command.params.append(click.Option(["--json", "out"], type=file, help="Also write JSON here."))
    command.callback = report
    return command
