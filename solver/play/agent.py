"""An agent for heads-up matches, which plays by continual re-solving.

The method is that of Moravčík and others, *DeepStack* (2017), and of Brown and Sandholm, *Safe and
Nested Subgame Solving for Imperfect-Information Games* (2017). What it works out at a decision is a
strategy for its whole range, which its own cards have no part in.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from solver.engine.algorithms.minimizer import Algorithm
from solver.errors import InputError, quoted
from solver.play.advice import by_hand, checked_time, combo_of, table_of
from solver.play.decisions import (
    RangeDecision,
    after_the_flop,
    at_point,
    before_the_flop,
    rules_at,
    share_before_the_flop,
)
from solver.play.effort import Budget
from solver.play.hand import Hand
from solver.play.lookahead import Planner
from solver.play.preflop import Preflop, Preflops
from solver.play.streets import duel
from solver.play.walking import Walker
from solver.preflop.solver import table_rule
from solver.preflop.table import Table
from solver.results.by_hand import ByHand
from solver.solving.options import check_count
from solver.solving.setup import chosen_threads

DEFAULT_TIME = 2.0
_KEPT = 6  # decisions: the latest of a hand, and a few that a measure may try out after it
_REHEARSAL = "raise 3/call/Ks9h5s/check/bet 9/call/2d/check/check/Qs"


class RangeStrategy(NamedTuple):
    """What an agent does at a decision with every hand that the board leaves."""

    actions: tuple[str, ...]
    strategy: ByHand  # each hand's chance of each action
    weight: ByHand  # how likely each is to have come here; the likeliest is 1


class _Played(NamedTuple):
    decision: RangeDecision
    preflop: Preflop


def _heads_up(table: object) -> Table:
    if not isinstance(table, Table):
        raise InputError(f"table: {quoted(table)} is not a Table; give Table(seats=2), say")
    if table.seats != 2:
        raise InputError(
            f"table: an agent plays heads-up, and this one has {table.seats} seats; use advise"
        )
    return table


class Agent:
    """Plays either seat of any heads-up hand. It needs no notice of a hand's start or end.

    With `iterations`, a decision that is given no `time` runs that many in each solve, and the same
    seed and hands then give the same actions. Making the first agent loads the kernels.
    """

    def __init__(
        self,
        seed: int | None = None,
        *,
        algorithm: str | Algorithm | None = None,
        iterations: int | None = None,
        threads: int | None = None,
    ) -> None:
        self._rng = np.random.default_rng(None if seed is None else check_count("seed", seed, 0))
        self._iterations = None if iterations is None else check_count("iterations", iterations, 1)
        rule, threads = table_rule(algorithm), chosen_threads(threads)
        _load_kernels()
        self._mind = _Mind(Preflops(algorithm, threads), Planner(rule, threads))

    def warm_up(self, table: Table) -> None:
        """Solve the table before the flop now, so that no decision has to spend its time on it."""
        self._mind.preflops.solve(_heads_up(table), (), Budget())

    def act(self, hand: Hand, cards: str, time: float | None = None) -> str:
        """An action that `hand.then` takes, within `time` seconds."""
        budget, _ = self._budget(time), table_of(hand)
        combo = combo_of(hand, cards)
        decision = self._mind.decide(hand, budget)
        chances = decision.strategy[combo]
        return decision.actions[self._rng.choice(len(chances), p=chances / chances.sum())]

    def strategy(self, hand: Hand, time: float | None = None) -> RangeStrategy:
        """What `act` draws from. The hand may be one that is only being thought about."""
        decision = self._mind.decide(hand, self._budget(time))
        by_combo = decision.strategy, decision.ranges[decision.seat]
        return RangeStrategy(decision.actions, *(by_hand(decision.board, x) for x in by_combo))

    def _budget(self, time: float | None) -> Budget:
        untimed = time is None and self._iterations is None
        return Budget.starting(DEFAULT_TIME if untimed else checked_time(time), self._iterations)


class _Mind:
    """What an agent carries from one decision to the next."""

    def __init__(self, preflops: Preflops, planner: Planner) -> None:
        self.preflops, self._planner = preflops, planner
        self._played: dict[Hand, _Played] = {}  # the latest last

    def decide(self, hand: Hand, budget: Budget) -> RangeDecision:
        table = _heads_up(table_of(hand))
        own = [at for at, step in hand.decisions() if step.seat == hand.seat]
        before = self._recalled(own[-1]) if own else None
        # Before the flop the solves are kept, and one that was short of time may have gone on.
        played = self._recalled(hand) if hand.street else None
        self._played[hand] = played = played or self._think(hand, table, before, budget)
        if len(self._played) > _KEPT:
            del self._played[next(iter(self._played))]
        return played.decision

    def _recalled(self, hand: Hand) -> _Played | None:
        if (played := self._played.pop(hand, None)) is not None:
            self._played[hand] = played
        return played

    def _think(self, hand: Hand, table: Table, before: _Played | None, budget: Budget) -> _Played:
        """From its decision `before`, or if it was not asked there, from the start of the hand."""
        point = before and before.decision.point
        if before and point:
            preflop = before.preflop
        else:
            preflop = self.preflops.solve(
                table,
                [step for step in hand.steps if not step.street],
                share_before_the_flop(hand, budget),
                asking=None if hand.street else hand.seat,
                earlier=before.preflop if before else None,
            )
        if not hand.street:
            return _Played(before_the_flop(hand, preflop), preflop)
        two = duel(hand)
        walker = Walker(self._planner, rules_at(table), hero=two.seats.index(hand.seat))
        origin = point or walker.widened(np.array([preflop.range(seat) for seat in two.seats]))
        *_, now = walker.walk(two.streets, origin, budget)
        return _Played(after_the_flop(hand, two, preflop, at_point(now)), preflop)


@functools.cache
def _load_kernels() -> None:
    """By the least solve of every street, so that no decision waits for one to load or compile."""
    rule, table = table_rule(None), Table(seats=2, stack=20)
    _Mind(Preflops(None, 1), Planner(rule, 1)).decide(Hand(table, _REHEARSAL), Budget(None, 2))
