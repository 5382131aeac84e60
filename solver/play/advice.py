"""`advise`: here is the hand so far, so what do I do?"""

from __future__ import annotations

import functools
import threading
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solver.errors import InputError, in_field, quoted
from solver.play.decisions import Adviser, RangeDecision
from solver.play.effort import Budget
from solver.play.hand import Hand
from solver.play.pots import hole_cards
from solver.poker.cards import COMBO_NAMES, blocked_by, combo_index
from solver.preflop.solution import TableSolution
from solver.preflop.table import Table
from solver.ranges import format_range
from solver.results.by_hand import ByHand
from solver.solving.options import positive_number
from solver.solving.setup import chosen_threads

_BUSY = threading.Lock()  # the solves that are kept belong to one caller at a time


def by_hand(board: tuple[int, ...], by_combo: np.ndarray) -> ByHand:
    """For every hand that the board leaves."""
    combos = np.flatnonzero(~blocked_by(board))
    return ByHand(tuple(COMBO_NAMES[combo] for combo in combos.tolist()), combos, by_combo[combos])


@dataclass(frozen=True, eq=False, kw_only=True)
class Advice:
    """`strategy`, `action_ev` and `frequencies` are in the order of `actions`.

    An EV is what the action gains over folding now, in `unit`.
    """

    line: str
    seat: str
    cards: str
    actions: tuple[str, ...]  # as `Hand.then` takes them
    strategy: np.ndarray
    action_ev: np.ndarray
    frequencies: np.ndarray  # of the seat's whole range
    in_range: bool  # if not, the strategy is the best play of these cards
    unit: str
    notes: tuple[str, ...]  # what was assumed
    names: tuple[str, ...] = field(repr=False)  # this and the next are not part of the API
    decision: RangeDecision = field(repr=False)

    @cached_property
    def ranges(self) -> dict[str, str]:
        """For each seat that has not folded, as text that a spot reads. The likeliest hand is 1."""
        board, ranges = self.decision.board, self.decision.ranges
        return {self.names[s]: format_range(w.round(3), board=board) for s, w in ranges.items()}

    @cached_property
    def range_strategy(self) -> ByHand:
        """The `strategy` of any cards."""
        return by_hand(self.decision.board, self.decision.strategy)

    @cached_property
    def range_action_ev(self) -> ByHand:
        """The `action_ev` of any cards."""
        return by_hand(self.decision.board, self.decision.action_ev)


def table_of(hand: object) -> Table:
    """That of a hand at which someone is to act."""
    if not isinstance(hand, Hand):
        raise InputError(f"hand: {quoted(hand)} is not a Hand; give Hand(table, line)")
    if hand.table is None:
        raise InputError(
            "hand: it has no table, whose sizes give the ranges; give Hand(table, line)"
        )
    if hand.seat is None:
        cause = "the hand is over" if hand.over else "the betting is over"
        mend = "end the line at a decision"
        if not hand.betting_over:
            example = "the flop, as in Ks9h5s" if hand.cards_due == 3 else "the next card"
            cause, mend = "cards are due", f"add {example}"
        raise InputError(f"line {quoted(hand.line, 200)}: nobody is to act, as {cause}; {mend}")
    return hand.table


def combo_of(hand: Hand, cards: object) -> int:
    with in_field("cards"):
        return combo_index(*hole_cards(cards, hand.board_cards))


def checked_time(time: object) -> float | None:
    return None if time is None else positive_number("time", time)


@functools.lru_cache(maxsize=2)
def _adviser(threads: int, preflop: TableSolution | None) -> Adviser:
    """One for each solve that is given, so that it answers no call which does not give it."""
    return Adviser(threads=threads)


def advise(
    hand: Hand,
    cards: str,
    *,
    time: float | None = None,
    threads: int | None = None,
    preflop: TableSolution | None = None,
) -> Advice:
    """What to do with these cards, in about `time` seconds at most if that is given.

    `preflop` is a solve of the hand's table, which then need not be solved again.
    """
    budget, table = Budget.starting(checked_time(time)), table_of(hand)
    combo = combo_of(hand, cards)
    if preflop is not None and not (isinstance(preflop, TableSolution) and preflop.table == table):
        raise InputError("preflop: it is not a solve of this hand's table; give solve(hand.table)")
    with _BUSY:
        adviser = _adviser(chosen_threads(threads), preflop)
        if preflop is not None:
            adviser.preflops.add(preflop)
        decision = adviser.now(hand, table, budget)
    name, seat, notes = COMBO_NAMES[combo], hand.names[decision.seat], decision.notes
    if not (in_range := bool(decision.in_range[combo])):
        notes = (f"{seat} hardly ever comes here with {name}, so this is its best play.", *notes)
    return Advice(
        line=hand.line,
        seat=seat,
        cards=name,
        actions=decision.actions,
        strategy=decision.strategy[combo],
        action_ev=decision.action_ev[combo],
        frequencies=decision.frequencies,
        in_range=in_range,
        unit="big blinds" if hand.street else table.unit,
        notes=notes,
        names=hand.names,
        decision=decision,
    )
