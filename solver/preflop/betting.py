"""The rules of no-limit betting before the flop, and the moves that a table's sizes allow in them.

`Round`, `opening`, `raise_limits` and `after` are the rules alone: they take any legal amount, and
hold on every street. `offered` narrows them to the table's menu.
"""

from __future__ import annotations

import re
from typing import NamedTuple, Protocol

from solver.betting.lines import format_chips
from solver.preflop.table import Table

OVER = -1
_OTHER_WORDS = {"limp": "call", "complete": "call", "push": "allin"}
_THIRD_PERSON = re.compile(r"(?<=[a-z]{3})s\b")  # as in `raises`
_RAISE_WORD = re.compile(r"open|squeeze|[3-9]-?bet")


class Limits(Protocol):
    """All that the rules need to know of a table."""

    @property
    def limits(self) -> tuple[float, ...]:
        """The most that each seat can bet on this street."""


class Round(NamedTuple):
    """The betting so far. A set of seats is an integer with a bit for each."""

    seat: int  # whose turn it is, or OVER
    bets: tuple[float, ...]  # with the blinds, and without the antes
    live: int  # those who have not folded
    acted: int  # those of them who have had a turn
    full_raise: float  # the least that the next raise must add
    raises: int
    callers: int  # since the last raise; or the limpers
    shoved: bool  # whether the last raise was all-in


class Move(NamedTuple):
    verb: str  # fold, check, call, raise or allin
    total: float  # the seat's bet after it

    @property
    def label(self) -> str:
        raising = self.verb in ("raise", "allin")
        return f"{self.verb} {format_chips(self.total)}" if raising else self.verb


def usual_words(text: str) -> str:
    """An action in lower case, with `call` for `limp`, `raise` for `3bet`, and so on."""
    word = _RAISE_WORD.sub("raise", _THIRD_PERSON.sub("", text.strip().lower()))
    return _OTHER_WORDS.get(word, word)


def opening(table: Table) -> Round:
    """A straddle is the new big blind: the seat after it begins, and a raise must double it."""
    everyone, blinds = (1 << table.seats) - 1, table.blinds
    return Round(len(table.straddles), blinds, everyone, 0, max(blinds), 0, 0, False)


def _covered(table: Limits, state: Round) -> float:
    """The most that any other live seat can bet."""
    others = state.live & ~(1 << state.seat)
    return max([limit for seat, limit in enumerate(table.limits) if others >> seat & 1])


def raise_limits(table: Limits, state: Round, least_raise: float = 0) -> tuple[float, float] | None:
    """The least and the most that the seat may raise to, or None if it may not raise.

    A seat that has acted may raise again only if the bet has since grown by a full raise, so a
    short all-in does not reopen the betting, though several together can. A raise adds at
    least `least_raise`, even where the round's full raise is smaller.
    """
    seat, faced = state.seat, max(state.bets)
    reopened = round(faced - state.bets[seat], 6) >= state.full_raise or not state.acted >> seat & 1
    if not reopened or min(table.limits[seat], _covered(table, state)) <= faced:
        return None
    least = round(faced + max(state.full_raise, least_raise), 6)
    return min(least, table.limits[seat]), table.limits[seat]


def next_seat(table: Limits, bets: tuple[float, ...], live: int, acted: int, last: int) -> int:
    limits, faced = table.limits, max(bets)
    seats = (*range(last + 1, len(bets)), *range(last + 1))
    able = [seat for seat in seats if live >> seat & 1 and bets[seat] < limits[seat]]
    if live & (live - 1):
        for seat in able:
            if bets[seat] < faced or (not acted >> seat & 1 and len(able) > 1):
                return seat
    return OVER


def after(table: Limits, state: Round, move: Move) -> Round:
    seat, bets, live, acted, full_raise, raises, callers, shoved = state
    if move.verb == "fold":
        live, acted = live & ~(1 << seat), acted & ~(1 << seat)
    else:
        if (added := round(move.total - max(bets), 6)) > 0:
            full_raise, raises, callers = max(full_raise, added), raises + 1, 0
            shoved = move.total == table.limits[seat]
        else:
            callers += move.verb == "call"
        bets, acted = (*bets[:seat], move.total, *bets[seat + 1 :]), acted | 1 << seat
    following = next_seat(table, bets, live, acted, seat)
    return Round(following, bets, live, acted, full_raise, raises, callers, shoved)


def _raises(table: Table, state: Round) -> list[Move]:
    """A size under the least raise is lifted to it. One that leaves too little is all-in."""
    if (limits := raise_limits(table, state)) is None:
        return []
    (least, most), menu, faced = limits, table.sizes[state.seat], max(state.bets)
    commitment = table.allin_threshold * min(most, _covered(table, state))
    totals = set()
    for size in menu.levels[min(state.raises, len(menu.levels) - 1)]:
        total = size.value * (faced if size.unit == "x" else 1) + menu.per_caller * state.callers
        total = max(round(total, 6), least)
        totals.add(most if size.unit == "a" or total >= commitment else total)
    return [Move("allin" if total == most else "raise", total) for total in sorted(totals)]


def offered(table: Table, state: Round) -> list[Move]:
    """The moves of the table's menu, from the most passive up."""
    seat, faced = state.seat, max(state.bets)
    bet, limit, entered = state.bets[seat], table.limits[seat], state.acted >> seat & 1
    passive = Move("fold" if bet < faced else "check", bet)
    if bet < faced and not entered and state.acted.bit_count() >= table.max_players:
        return [passive]
    allowed = table.cold_calls if state.raises else table.limps
    for_all = state.shoved or min(limit, _covered(table, state)) <= faced
    calling = bet < faced and (entered or for_all or seat in allowed)
    return [passive, *[Move("call", min(faced, limit))] * calling, *_raises(table, state)]
