"""A seat's decisions in a hand, for its whole range: what `advise`, an agent and a review read."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from solver.engine.algorithms.minimizer import Algorithm
from solver.play.effort import RARE, WEIGHTS, Budget
from solver.play.hand import WAGERS, Hand, Step
from solver.play.lookahead import Planner
from solver.play.preflop import Preflop, Preflops
from solver.play.streets import CHIP, Duel, Rules, action_at, duel, playable, streets_after
from solver.play.walking import Point, Walker
from solver.poker.cards import blocked_by
from solver.preflop.classes import CLASS_OF
from solver.preflop.solver import table_rule
from solver.preflop.table import Table
from solver.results.position import LOW_REACH
from solver.solving.setup import chosen_threads
from solver.spot import Spot


@dataclass(frozen=True, eq=False, kw_only=True)
class RangeDecision:
    """Arrays are over all 1,326 combos, and 0 where the board blocks one.

    An EV is what an action gains over folding now. A hand that is not `in_range` has its best play
    in place of a strategy.
    """

    seat: int  # or after a `Spot`, 0 for OOP and 1 for IP
    board: tuple[int, ...]
    pot: float
    actions: tuple[str, ...]
    strategy: np.ndarray  # [combo, action]
    action_ev: np.ndarray  # [combo, action]
    ranges: dict[int, np.ndarray]  # by live seat; the likeliest hand is 1
    chances: tuple[
        float, ...
    ]  # the share of its range with which the actor took each action so far
    odd: bool  # whether a solve lacked one of them, or hardly took it
    notes: tuple[str, ...]
    taken: int | None = None  # the place of the action that the line goes on with
    point: Point | None = field(default=None, repr=False)  # after the flop

    def __post_init__(self) -> None:
        strays = ~self.in_range & ~blocked_by(self.board)
        self.strategy[strays] = np.eye(len(self.actions))[self.action_ev[strays].argmax(axis=1)]

    @property
    def in_range(self) -> np.ndarray:
        return self.ranges[self.seat] > LOW_REACH

    @property
    def frequencies(self) -> np.ndarray:
        """`[action]`: the share of the range's combos that takes each."""
        weights = self.ranges[self.seat]
        return weights @ self.strategy / weights.sum()

    @property
    def probability(self) -> float:
        """Of the line so far, given its cards. It is 0 after a size that a solve had to add."""
        return math.prod(self.chances)

    @property
    def spot(self) -> Spot | None:
        """After the flop: the start of this street, with the ranges that came to it."""
        if self.point is None:
            return None
        oop, ip = ((each / each.max()).round(3) for each in self.point.opening)
        return self.point.spot.replace(oop=oop, ip=ip)


def before_the_flop(hand: Hand, preflop: Preflop) -> RangeDecision:
    """At a hand on the line of that solve."""
    moves, seat = len(hand.steps), hand.seat
    assert seat is not None
    node, places = preflop.nodes[moves], preflop.places
    return RangeDecision(
        seat=seat,
        board=(),
        pot=hand.pot,
        actions=tuple(playable(hand, label) for label in node.actions),
        strategy=node.strategy.T[CLASS_OF],
        action_ev=node.action_ev.T[CLASS_OF],
        ranges={each: preflop.range(each, moves) for each in sorted(hand.live)},
        chances=tuple(preflop.chances[:moves]),
        odd=preflop.trembled(moves),
        notes=tuple(preflop.notes()),
        taken=int(places[moves]) if moves < len(places) else None,
    )


def _notes(point: Point) -> Iterator[str]:
    lookahead, cards = point.lookahead, len(point.street.board)
    how = "searched, with a network's estimates of the turns" if cards == 3 else "solved"
    most = max(len(each.combos) for each in lookahead.buckets)
    grouped = (
        "" if all(each.exact for each in lookahead.buckets) else f", on {most} groups of like hands"
    )
    street = ("flop", "turn", "river")[cards - 3]
    yield f"The {street} was {how}{grouped}, for {lookahead.iterations} iterations."
    if not lookahead.every_turn:
        yield (
            "To save time, a third of the turn cards stood for all, so an EV may be off by a tenth "
            "of the pot or more. From a time of one second, all are used."
        )
    if len(point.chances) > len(point.street.totals):
        yield "The ranges are those that a solve of each earlier street brings here."
    for action in point.odd:
        yield (
            f"A solve would take {action} with under {RARE:.0%} of its range, so that player is "
            "given the hands that do best with it."
        )


def at_point(point: Point, total: float | None = None) -> RangeDecision:
    """`total` is the actor's bet after the action that the line goes on with."""
    lookahead, player = point.lookahead, point.player
    assert player is not None
    spent, held = lookahead.tree.nodes[point.node].spent, point.start[player] > 0
    action_ev = (
        lookahead.action_values(point.node) + lookahead.tree.pot / 2 + spent[player]
    ) * held
    actions = lookahead.tree.actions(point.node)
    action_ev[0] *= actions[0] != "fold"  # which is exactly 0
    return RangeDecision(
        seat=player,
        board=point.street.board,
        pot=lookahead.tree.pot + sum(spent),
        actions=actions,
        strategy=lookahead.strategy(point.node).T,
        action_ev=action_ev.T,
        ranges={side: each / each.max() for side, each in enumerate(point.ranges)},
        chances=point.chances,
        odd=bool(point.odd),
        notes=tuple(_notes(point)),
        taken=None if total is None else action_at(lookahead.tree, point.node, total) or 0,
        point=point,
    )


def after_the_flop(
    hand: Hand, two: Duel, preflop: Preflop, decision: RangeDecision
) -> RangeDecision:
    """A point's decision, with the hand's own seats and amounts."""
    table, (oop, ip) = preflop.solution.table, (hand.names[seat] for seat in two.seats)
    notes = [*decision.notes, *preflop.notes()]
    notes = [note.replace("OOP's", f"{oop}'s").replace("IP's", f"{ip}'s") for note in notes]
    if two.crowded:
        notes.append(
            f"Others saw the flop too. Until they folded, {oop} and {ip} are taken to have played "
            "each other alone, for the same bets, so both ranges are rough."
        )
    if table.icm:
        notes.append("After the flop the hand is played for chips, and not for the prizes.")
    return replace(
        decision,
        seat=two.seats[decision.seat],
        pot=hand.pot,
        actions=tuple(playable(hand, label) for label in decision.actions),
        ranges={seat: decision.ranges[side] for side, seat in enumerate(two.seats)},
        chances=(*preflop.chances, *decision.chances),
        odd=decision.odd or preflop.trembled(len(preflop.line.moves)),
        notes=tuple(notes),
    )


def rules_at(table: Table) -> Rules:
    return Rules(
        table.rake, 1.0, CHIP | table.postflop if isinstance(table.postflop, dict) else None
    )


def share_before_the_flop(hand: Hand, budget: Budget) -> Budget:
    return budget.part(WEIGHTS[0], sum(WEIGHTS[1 : hand.street + 1]))


class Adviser:
    """Keeps its latest solves, so that a hand can be asked about again as it goes on."""

    def __init__(self, algorithm: str | Algorithm | None = None, threads: int | None = None):
        rule, threads = table_rule(algorithm), chosen_threads(threads)
        self.preflops, self._planner = Preflops(algorithm, threads), Planner(rule, threads)
        self._kept: dict[tuple[object, ...], Any] = {}

    def now(self, hand: Hand, table: Table, budget: Budget) -> RangeDecision:
        """The decision that a hand is at."""
        two = duel(hand) if hand.street else None
        return self._decisions(table, [(hand, None)], two, budget)[0]

    def decisions(
        self, hand: Hand, seat: int, table: Table | None = None, iterations: int | None = None
    ) -> list[RangeDecision | None]:
        """One for each of a seat's actions; None for one after the flop among three or more.

        Amounts are in big blinds. `table` gives the ranges, and need only be like the hand's own.
        Each street is solved once, with hindsight of its sizes, and once more for each odd action.
        """
        table = table or hand.table
        assert table is not None
        own = [(at, step) for at, step in hand.decisions() if step.seat == seat]
        wanted = [(at, step) for at, step in own if not at.street or len(at.live) == 2]
        if not wanted:
            return [None] * len(own)
        (last, step), two = wanted[-1], None
        if last.street:
            two = duel(last)
            if step.verb in WAGERS:
                street = two.streets[-1]
                totals = (*street.totals, min(step.total, street.stack))
                two.streets[-1] = street._replace(totals=totals)
        found = self._decisions(table, [*wanted], two, Budget.starting(None, iterations))
        by_moves = {len(at.steps): each for (at, _), each in zip(wanted, found, strict=True)}
        return [by_moves.get(len(at.steps)) for at, _ in own]

    def along(self, spot: Spot, line: str, iterations: int | None = None) -> list[RangeDecision]:
        """Both players' decisions on a line of any sizes, from a spot with its ranges and menu."""
        streets, walker = streets_after(spot, line), self._walker(Rules.of(spot))
        totals = {street.board: (*street.totals, None) for street in streets}
        points = walker.walk(
            streets, walker.widened(spot.weights), Budget.starting(None, iterations)
        )
        return [at_point(at, totals[at.street.board][len(at.street.totals)]) for at in points]

    def _walker(self, rules: Rules) -> Walker:
        return Walker(self._planner, rules, kept=self._kept)

    def _decisions(
        self, table: Table, wanted: list[tuple[Hand, Step | None]], two: Duel | None, budget: Budget
    ) -> list[RangeDecision]:
        last, step = wanted[-1]
        steps = [each for each in (*last.steps, step) if each and not each.street]
        early = [at for at, _ in wanted if not at.street]
        share, asking = share_before_the_flop(last, budget), early[0].seat if early else None
        preflop = self.preflops.solve(table, steps, share, asking=asking)
        found = [before_the_flop(at, preflop) for at in early]
        if two is None:
            return found
        walker = self._walker(rules_at(table))
        start = walker.widened(np.array([preflop.range(seat) for seat in two.seats]))
        points = walker.walk(two.streets, start, budget)
        for at, step in wanted[len(early) :]:
            street = duel(at).streets[-1]
            point = next(filter(_is_at(street.board, len(street.totals)), points))
            total = step and (-1 if step.verb == "fold" else min(step.total, street.stack))
            found.append(after_the_flop(at, two, preflop, at_point(point, total)))
        return found


def _is_at(board: tuple[int, ...], actions: int) -> Callable[[Point], bool]:
    return lambda point: point.street.board == board and len(point.street.totals) == actions
