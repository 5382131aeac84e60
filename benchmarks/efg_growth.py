"""How the time to load a game, and that of an iteration, grow with its histories."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import click

from benchmarks import harness
from benchmarks.efg import seconds_each
from solver import Chance, Decision, build_game, read_game, start
from solver.efg.game import ExtensiveGame
from solver.solving.quotas import available_cores


def _kuhn(cards: int) -> ExtensiveGame:
    """Kuhn poker with a deck of this size."""

    def node(history: tuple) -> Any:
        if len(history) < 2:
            left = [card for card in range(cards) if card not in history]
            return Chance(dict.fromkeys(left, 1 / len(left)))
        bets = "".join(history[2:])
        if bets in ("bp", "pbp"):
            return 1 if bets == "bp" else -1
        if bets in ("pp", "bb", "pbb"):
            return (1 if bets == "pp" else 2) * (1 if history[0] > history[1] else -1)
        player = len(bets) % 2
        return Decision(player, f"{history[player]}{bets}", "pb")

    return build_game(node)


def _liars_dice(sides: int) -> ExtensiveGame:
    return read_game(f"openspiel:liars_dice(dice_sides={sides})")


def _measure(title: str, load: Callable[[], Any], seconds: float, rounds: int) -> harness.Row:
    began = time.perf_counter()
    game = load()
    loading = time.perf_counter() - began
    solvers = {cores: start(game, "cfr+", threads=cores) for cores in {1, available_cores()}}
    for solver in solvers.values():
        solver.step()  # loads the kernels
    calls = {key: partial(seconds_each, each.step, seconds) for key, each in solvers.items()}
    times = harness.interleave(calls, rounds, float)
    return {
        "game": title,
        "histories": game.histories,
        "load s": loading,
        "load ns a history": 1e9 * loading / game.histories,
        "iteration ms": 1e3 * times[1],
        "iteration ns a history": 1e9 * times[1] / game.histories,
        "speed-up on all cores": times[1] / times[available_cores()],
    }


@harness.benchmark
@click.option("--most", default=11e6, help="Leave out the games with more histories.")
@click.option("--seconds", default=0.1, help="The least time for which to iterate.")
@harness.rounds_option(3)
def main(most: float, seconds: float, rounds: int) -> list[harness.Row]:
    """OpenSpiel's Liar's dice, in which infostates grow with the histories, and Kuhn poker in
    Python, in which only the matrix does. Growth is linear if the times a history are level."""
    _liars_dice(2)  # imports what reading needs
    dice = (sides for sides in range(4, 9) if 2 * sides**2 * 4**sides <= most)
    decks = (cards for cards in (34, 106, 334, 1055) if 9 * cards * (cards - 1) <= most)
    games = {f"dice of {sides} sides": partial(_liars_dice, sides) for sides in dice}
    games |= {f"Kuhn with {cards:,} cards": partial(_kuhn, cards) for cards in decks}
    return [_measure(title, load, seconds, rounds) for title, load in games.items()]


if __name__ == "__main__":
    main()
