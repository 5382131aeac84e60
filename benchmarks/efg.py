"""An iteration of `cfr+` on OpenSpiel's games: ours, OpenSpiel's own in C++, and LiteEFG's."""

from __future__ import annotations

import contextlib
import importlib.util
import io
import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean
from typing import Any
from unittest import mock

import click
import pyspiel

from benchmarks import harness
from solver import read_game, start

GAMES = (
    "leduc_poker",
    "goofspiel(num_cards=5,imp_info=True,points_order=descending)",
    "liars_dice",
    "battleship(board_width=2,board_height=2,ship_sizes=[2],ship_values=[1],num_shots=3)",
)
Iterate = Callable[[int], None]


def _repeated(step: Callable[[], Any]) -> Iterate:
    def iterate(count: int) -> None:
        for _ in range(count):
            step()

    return iterate


def _lite_efg(game: Any) -> Iterate:
    """It updates the average in a call of its own, and caches the game in the home folder."""
    lite = importlib.import_module("LiteEFG")
    with (
        tempfile.TemporaryDirectory() as home,
        mock.patch.dict(os.environ, HOME=home),
        contextlib.redirect_stdout(io.StringIO()),
    ):
        environment = lite.OpenSpielEnv(game, traverse_type="Enumerate")
        graph = importlib.import_module("LiteEFG.baselines.CFRplus").graph()
    environment.set_graph(graph)

    def step() -> None:
        graph.update_graph(environment)
        environment.update_strategy(graph.current_strategy())

    return _repeated(step)


def seconds_each(iterate: Iterate, seconds: float) -> float:
    """Doubles the iterations until they take long enough to time."""
    count = 1
    while True:
        began = time.perf_counter()
        iterate(count)
        if (spent := time.perf_counter() - began) >= seconds:
            return spent / count
        count *= 2


@harness.benchmark
@click.argument("games", nargs=-1)
@click.option("--lite-efg", is_flag=True, help="Compare with LiteEFG too, which you install.")
@click.option("--seconds", default=0.3, help="The least time for which to iterate.")
@harness.rounds_option(3)
def main(games: tuple[str, ...], lite_efg: bool, seconds: float, rounds: int) -> list[harness.Row]:
    """One thread each. A rival's column is how many times as long its iteration takes."""
    if lite_efg and importlib.util.find_spec("LiteEFG") is None:
        raise click.UsageError("LiteEFG is not installed; add it with: pip install LiteEFG")
    rivals = {
        "OpenSpiel": lambda game: _repeated(pyspiel.CFRPlusSolver(game).evaluate_and_update_policy)
    }
    rivals |= {"LiteEFG": _lite_efg} if lite_efg else {}
    read_game("openspiel:kuhn_poker")  # imports what reading needs
    rows: list[harness.Row] = []
    for name in games or GAMES:
        began = time.perf_counter()
        game = read_game(f"openspiel:{name}")
        loading = time.perf_counter() - began
        contenders = {"ours": start(game, "cfr+", threads=1).step}
        contenders |= {rival: make(game.openspiel) for rival, make in rivals.items()}
        contenders["ours"](1)  # loads the kernels
        calls = {key: partial(seconds_each, each, seconds) for key, each in contenders.items()}
        times = harness.interleave(calls, rounds, float)
        row = {"game": name.partition("(")[0], "histories": game.histories, "load s": loading}
        row["iteration ms"] = 1e3 * times["ours"]
        rows.append(row | {rival: times[rival] / times["ours"] for rival in rivals})
    means = {rival: geometric_mean(row[rival] for row in rows) for rival in rivals}
    return [*rows, {"game": "geometric mean", **means}]


if __name__ == "__main__":
    main()
