"""Preflop solves: their speed beside a search, their growth, their rules and their frequencies."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import click

from benchmarks import harness
from benchmarks.checkouts import run_command
from solver import Table, solve, start
from solver.engine.algorithms.catalog import TABLE_RULES

SIX, NINE = "6max-100bb-rake", "9max-100bb-rake"
RULE_TABLES = ("hu-100bb", "3max-100bb", "6max-20bb-ante", SIX)
# The frequencies of a published solution of the table SIX. They are a check, and never fitted.
PUBLISHED = {
    "UTG": {"raise": 17.6},
    "HJ": {"raise": 21.5},
    "CO": {"raise": 27.8},
    "BTN": {"raise": 41.5},
    "SB": {"raise": 42.7},
    "BTN raise/BB": {"fold": 55.9, "call": 29.4, "raise": 14.7},
    "UTG raise/BB": {"fold": 72.6, "call": 21.1, "raise": 6.3},
}


def speed(baseline: Path, rounds: int) -> list[harness.Row]:
    """Whole commands. An uncounted round fills the caches."""
    search = "solve", str(harness.SPOTS / "flop-single-raised.yaml"), "--fast"
    commands = {"search": (baseline, search)}
    for name in (SIX, NINE):  # with a limit, a ready table is solved like any other
        commands[name] = harness.ROOT, ("preflop", name, "--target", "0.1")
        commands[f"{name}, ready"] = harness.ROOT, ("preflop", name)
    calls = {
        name: partial(run_command, checkout, "-m", "cli", *words, "--json")
        for name, (checkout, words) in commands.items()
    }
    runs = harness.interleave(calls, rounds + 1, lambda run: run.seconds)
    return [
        {"command": name, "iterations": run.answer["iterations"], "seconds": run.seconds}
        | {f"times {other}": run.seconds / runs[other].seconds for other in ("search", SIX)}
        | {"peak MB": run.peak_bytes / 1e6}
        for name, run in runs.items()
    ]


def growth(most_seats: int, rounds: int) -> list[harness.Row]:
    """The same sizes at each number of seats."""
    tables = {seats: Table.load(SIX, seats=seats) for seats in range(2, most_seats + 1)}
    calls = {seats: partial(solve, table, target=0.1) for seats, table in tables.items()}
    runs = harness.interleave(calls, rounds, lambda run: run.seconds.solve)
    return [
        {"seats": seats, "nodes": len(run.layout.tree), "iterations": run.iterations}
        | {"ms an iteration": 1e3 * run.seconds.iterate / run.iterations}
        | {"seconds": run.seconds.solve, "largest gain": max(run.gain.values())}
        for seats, run in runs.items()
    ]


def _iterations(name: str, rule: str, limit: int) -> str:
    solver = start(Table.load(name), rule)
    while solver.iteration < limit:
        solver.step(min(max(16, solver.iteration // 8), limit - solver.iteration))
        if 100 * solver.gap() <= solver.default_target:
            return str(solver.iteration)
    return f"({100 * solver.gap():.2g})"


def rules(tables: tuple[str, ...], limit: int) -> list[harness.Row]:
    """Iterations to the default target, which no load on the machine can change."""
    return [
        {"rule": rule} | {name: _iterations(name, rule, limit) for name in tables}
        for rule in ("meta", *TABLE_RULES)
    ]


def frequencies(value_model: str | None) -> list[harness.Row]:
    solution, rows = solve(Table.load(SIX), value_model=value_model), []
    for line, published in PUBLISHED.items():
        node = solution.at(line)
        for action, share in zip(node.actions, 100 * node.frequencies, strict=True):
            if (theirs := published.get(action.split()[0])) is not None:
                row = {"line": line, "action": action, "ours": float(share), "published": theirs}
                rows.append(row | {"off by": abs(float(share) - theirs)})
    return [*rows, {"line": "mean", "off by": sum(row["off by"] for row in rows) / len(rows)}]


@harness.benchmark
@click.argument("what", type=click.Choice(("speed", "growth", "rules", "frequencies")))
@click.option("--baseline", type=Path, default=harness.ROOT, help="speed: the search's checkout.")
@harness.rounds_option(3)
@harness.count_option("--seats", 9, "growth: the largest table.")
@click.option("--table", "tables", multiple=True, default=RULE_TABLES, help="rules: a table.")
@harness.count_option("--iterations", 1000, "rules: the limit; past it, the gain is in brackets.")
@click.option("--value-model", type=click.Path(), help="frequencies: another network.")
def main(
    what: str,
    baseline: Path,
    rounds: int,
    seats: int,
    tables: tuple[str, ...],
    iterations: int,
    value_model: str | None,
) -> list[harness.Row]:
    """Measure one thing about `metacfr preflop`."""
    return {
        "speed": partial(speed, baseline.resolve(), rounds),
        "growth": partial(growth, seats, rounds),
        "rules": partial(rules, tables, iterations),
        "frequencies": partial(frequencies, value_model),
    }[what]()


if __name__ == "__main__":
    main()
