"""The general `meta` against each game's best classic rule, on games that it was not trained on.

An iteration updates each player once, and multiplies the payoff matrix by each plan once. The count
is the first iteration after which the average strategy's exact exploitability is at the target.
Every classic rule runs with alternating and with simultaneous updates.
"""

from __future__ import annotations

import itertools
import time
from functools import partial
from statistics import geometric_mean
from typing import Any

import click

from benchmarks import harness
from benchmarks.efg_games import RELATED, TUNING, UNSEEN
from solver import build_game, read_game, start
from solver.efg.game import ExtensiveGame
from solver.engine.algorithms.catalog import CLASSIC, UPDATES

_SETS: dict[str, dict[str, Any]] = {"unseen": UNSEEN, "related": RELATED, "tuning": TUNING}
_USUAL = "pdcfr+"
_RATIOS = ("fewer", "faster", f"fewer than {_USUAL}", f"faster than {_USUAL}")


def iterations_to(game: ExtensiveGame, goal: float, most: int, rule: str, **options: Any) -> int:
    """`most + 1` if that many are not enough."""
    solver = start(game, rule, threads=1, **options)
    return solver.run(target=goal, iterations=most, trace=True).iterations + (solver.gap() > goal)


def _seconds(game: ExtensiveGame, count: int, rule: str, **options: Any) -> float:
    """Of the iterations alone: neither reading the game nor measuring is timed."""
    solver = start(game, rule, threads=1, **options)
    began = time.perf_counter()
    solver.step(count)
    return time.perf_counter() - began


def _race(
    game: ExtensiveGame, target: float, most: int, rounds: int, model: dict[str, str]
) -> harness.Row:
    count = partial(iterations_to, game, target / 100 * game.payoff_range)
    best = usual = count(most, _USUAL), _USUAL, UPDATES[0]
    for updates, rule in itertools.product(UPDATES, reversed(CLASSIC)):
        best = min(best, (count(min(best[0], most), rule, updates=updates), rule, updates))
    ours = count(most, "meta", **model)
    calls = {
        "meta": partial(_seconds, game, ours, "meta", **model),
        "best": partial(_seconds, game, *best[:2], updates=best[2]),
        "usual": partial(_seconds, game, *usual[:2]),
    }
    seconds = harness.interleave(calls, rounds, float)
    ratios = best[0] / ours, seconds["best"] / seconds["meta"]
    ratios += usual[0] / ours, seconds["usual"] / seconds["meta"]
    name = best[1] if best[2] == UPDATES[0] else ":".join(best[1:])
    row = {"best classic": name, "its iterations": best[0], "meta": ours}
    return row | dict(zip(_RATIOS, ratios, strict=True)) | {"meta ms": 1e3 * seconds["meta"]}


@harness.benchmark
@click.argument("games", nargs=-1)
@click.option("--set", "chosen", type=click.Choice(list(_SETS)), default="unseen")
@click.option("--model", help="Weights to use in place of the shipped ones.")
@click.option("--target", default=0.1, help="In percent of the payoff range.")
@harness.count_option("--most", 2000, "Iterations; a rule that needs more counts as one more.")
@harness.rounds_option(5)
def main(
    games: tuple[str, ...], chosen: str, model: str | None, target: float, most: int, rounds: int
) -> list[harness.Row]:
    """One thread. GAMES are OpenSpiel's names, and replace the set."""
    rows: list[harness.Row] = []
    for name, source in ({name: name for name in games} or _SETS[chosen]).items():
        began = time.perf_counter()
        game = build_game(source) if callable(source) else read_game(f"openspiel:{source}")
        row = {"game": name, "histories": game.histories}
        loading = {"load ms": 1e3 * (time.perf_counter() - began)}
        raced = _race(game, target, most, rounds, {"model": model} if model else {})
        rows.append(row | raced | loading)
    means = {ratio: geometric_mean(row[ratio] for row in rows) for ratio in _RATIOS}
    return [*rows, {"game": "geometric mean", **means}]


if __name__ == "__main__":
    main()
