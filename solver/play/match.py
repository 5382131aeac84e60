"""A heads-up match between any two agents, with each deal played from both seats."""

from __future__ import annotations

import math
import random
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from solver.errors import InputError, in_field, quoted
from solver.files import StrPath
from solver.play.hand import Hand
from solver.play.phh import Played, phh_log
from solver.poker.cards import CARD_NAMES
from solver.preflop.table import Table
from solver.solving.options import check_count, positive_number


class Player(Protocol):
    def act(self, hand: Hand, *, cards: str, time: float | None) -> str:
        """One action, as `hand.then` takes it."""


def _t_quantile(degrees: int) -> float:
    """The 97.5% point of Student's t. From 5 degrees on, a series is right to three digits."""
    if degrees < 5:
        return (12.706, 4.303, 3.182, 2.776)[degrees - 1]
    return 1.96 + 2.372 / degrees + 2.823 / degrees**2 + 2.93 / degrees**3


@dataclass(frozen=True)
class MatchResult:
    """What the first player won. `mean` and `interval` are in thousandths of a big blind a hand."""

    hands: tuple[Played, ...] = field(repr=False)
    samples: tuple[float, ...] = field(repr=False)  # big blinds a hand, for each independent deal
    problem: str | None = None  # why it ended early
    faults: tuple[str, ...] = ()  # at a dealer: each time that the agent gave no legal action
    interrupted: bool = False

    @property
    def mean(self) -> float:
        return 1000 * statistics.fmean(self.samples) if self.samples else math.nan

    @property
    def interval(self) -> tuple[float, float]:
        """The mean's 95% confidence interval."""
        if (count := len(self.samples)) < 2:
            return -math.inf, math.inf
        margin = 1000 * _t_quantile(count - 1) * statistics.stdev(self.samples) / math.sqrt(count)
        return self.mean - margin, self.mean + margin

    def __str__(self) -> str:
        if not self.samples:
            return "No hand was finished."
        low, high = self.interval
        hands = f"{len(self.hands):,} hand{'s' * (len(self.hands) > 1)}"
        interval = f" (95% interval: {low:+z,.0f} to {high:+z,.0f})" * math.isfinite(low)
        return f"{self.mean:+z,.0f} thousandths of a big blind a hand over {hands}{interval}."


def check_agent(name: str, agent: Any) -> None:
    if isinstance(agent, type) or not callable(getattr(agent, "act", None)):
        raise InputError(
            f"{name}: {quoted(agent)} is not an agent; give an object with act(hand, cards, time)"
        )


def warm_up(agent: Player, table: Table) -> None:
    if prepare := getattr(agent, "warm_up", None):
        prepare(table)


def answered(hand: Hand, action: str) -> Hand:
    """The hand after an agent's answer, which is its own one action and no more."""
    following = hand.then(action)
    if len(following.steps) != len(hand.steps) + 1 or following.street != hand.street:
        raise InputError(f"{quoted(action)} is not one action; give one of {', '.join(hand.legal)}")
    return following


def _play(
    table: Table,
    agents: Sequence[Player],
    names: Sequence[str],
    deck: list[str],
    time: float | None,
) -> Played:
    hand, cards = Hand(table), ("".join(deck[5:7]), "".join(deck[7:9]))
    while not hand.over:
        if (seat := hand.seat) is None:
            hand = hand.deal("".join(deck[len(hand.board_cards) :][: hand.cards_due]))
        else:
            with in_field(names[seat]):
                hand = answered(hand, agents[seat].act(hand, cards=cards[seat], time=time))
    return Played(hand, tuple(names), cards, hand.result(cards).net)


def play_match(
    first: Player,
    second: Player,
    table: Table | None = None,
    *,
    deals: int = 100,
    seed: int = 0,
    time: float | None = None,
    log: StrPath | None = None,
    names: Sequence[str] = ("first", "second"),
    progress: Callable[[Played], object] | None = None,
) -> MatchResult:
    """Play each of `deals` twice, with the seats changed, so that most of the luck cancels.

    The default table has 200 big blinds. `time` is passed to each `act`, and `log` is a PHH file.
    Ctrl-C gives the result of the deals that were played from both seats.
    """
    table = Table(seats=2, stack=200) if table is None else table
    if not isinstance(table, Table) or table.seats != 2:
        raise InputError("table: a match is heads-up; give one such as Table(seats=2, stack=200)")
    if not (isinstance(names, list | tuple) and len(names) == len(set(map(str, names))) == 2):
        raise InputError("names: give two that differ, as in ('mine', 'theirs')")
    check_agent("first", first)
    check_agent("second", second)
    deals, rng = check_count("deals", deals, 1), random.Random(check_count("seed", seed, 0))
    time = None if time is None else positive_number("time", time)
    agents, labels = (first, second), tuple(map(str, names))
    hands: list[Played] = []
    interrupted = False
    with phh_log(log) as write:
        for agent in agents:
            warm_up(agent, table)
        try:
            for _ in range(deals):
                deck = rng.sample(CARD_NAMES, 9)
                for way in 1, -1:
                    hands.append(_play(table, agents[::way], labels[::way], deck, time))
                    write(hands[-1], len(hands))
                    if progress:
                        progress(hands[-1])
        except KeyboardInterrupt:
            interrupted = True
    pairs = zip(hands[::2], hands[1::2], strict=False)
    samples = tuple((one.net[0] + other.net[1]) / 2 for one, other in pairs)
    return MatchResult(tuple(hands[: 2 * len(samples)]), samples, interrupted=interrupted)
