"""The agent against random legal sizes: that it always answers, how soon, and in what memory."""

from __future__ import annotations

import random
import statistics
from time import perf_counter

import click
import psutil

from benchmarks import harness
from solver import Agent, Hand, Table, play_match
from solver.console import ProgressBar
from solver.play.hand import STREETS

_MEMORY_PARTS = 5


class RandomSizes:
    """Any legal action. Most wagers are small, so that many hands come to the river."""

    def __init__(self, seed: int) -> None:
        self._rng = random.Random(seed)

    def act(self, hand: Hand, cards: str, time: float | None) -> str:
        chance = self._rng.random()
        if chance < 0.3 and (limits := hand.raise_limits):
            least, most = limits
            total = most if chance < 0.01 else least * (most / least) ** self._rng.random() ** 3
            return f"{'raise' if any(hand.bets) else 'bet'} {total:.6f}"
        return "check" if not hand.to_call else "fold" if chance > 0.9 else "call"


class Timed:
    """An agent whose decisions are timed from outside. It is never warmed up."""

    def __init__(self, agent: Agent) -> None:
        self._agent, self.seconds = agent, [list[float]() for _ in STREETS]

    def act(self, hand: Hand, cards: str, time: float | None) -> str:
        began = perf_counter()
        action = self._agent.act(hand, cards, time)
        self.seconds[hand.street].append(perf_counter() - began)
        return action


@harness.benchmark
@harness.count_option("--deals", 5, "Each is played from both seats, and so is two hands.")
@click.option("--time", type=click.FloatRange(min=0, min_open=True), default=0.2, help="Seconds.")
@click.option("--threads", type=click.IntRange(min=1), help="Default: all cores.")
@click.option("--seed", type=click.IntRange(min=0), default=0)
def main(deals: int, time: float, threads: int | None, seed: int) -> list[harness.Row]:
    """Seconds by street at 200 big blinds, and then memory in each fifth of the match.

    An illegal action or an exception ends the run. Ctrl-C reports the hands so far.
    """
    agent, process, megabytes = Timed(Agent(seed, threads=threads)), psutil.Process(), list[float]()
    with ProgressBar("Hands", 2 * deals) as bar:

        def note(_: object) -> None:
            megabytes.append(process.memory_info().rss / 1e6)
            bar.advance()

        players = agent, RandomSizes(seed), Table(seats=2, stack=200)
        result = play_match(*players, deals=deals, seed=seed, time=time, progress=note)
    click.echo(f"The agent won {result}", err=True)
    rows: list[harness.Row] = [
        {"part": street, "count": len(seconds), "median s": statistics.median(seconds)}
        | {"worst s": max(seconds), "over by a tenth": sum(each > 1.1 * time for each in seconds)}
        for street, seconds in zip(STREETS, agent.seconds, strict=True)
        if seconds
    ]
    size = max(-(-len(megabytes) // _MEMORY_PARTS), 1)
    for first in range(0, len(megabytes), size):
        part = megabytes[first : first + size]
        row = {"part": f"hands {first + 1} to {first + len(part)}", "count": len(part)}
        rows.append(row | {"median MB": statistics.median(part), "most MB": max(part)})
    return rows


if __name__ == "__main__":
    main()
