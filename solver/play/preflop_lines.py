"""A hand's moves before the flop, and the menu that a table's tree needs in order to have them.

A raise takes the place of a size that is near it. Any other action that the table lacks is added,
and *trembles*: see `solver.preflop.trembling`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from solver.errors import InputError
from solver.play.hand import WAGERS, Step
from solver.preflop.betting import Move, Round, after, offered, opening, raise_limits
from solver.preflop.table import Table
from solver.preflop.tree import merged

_NEAR = 1.5  # a raise within this factor of one of the menu takes its place
_SAME = 0.0101  # and one within this many big blinds is that one, rounded to a chip
_OVER_AN_ODD_RAISE = 2.5  # times it: the least that the menu's next raise is lifted to

Path = tuple[Move, ...]


@dataclass(frozen=True)
class LineMenu:
    """A table's own, with `changes` at some decisions. `odd` has the raises that they add."""

    changes: tuple[tuple[Round, Path], ...] = ()
    odd: frozenset[float] = frozenset()
    max_players: int | None = None  # as a table's

    def __call__(self, table: Table, state: Round) -> list[Move]:
        for changed, moves in self.changes:
            if changed == state:
                return list(moves)
        usual = offered(table, state)
        full = self.max_players and state.acted.bit_count() >= self.max_players
        if full and usual[0].verb == "fold" and not state.acted >> state.seat & 1:
            return usual[:1]
        if (faced := max(state.bets)) not in self.odd:
            return usual
        least = round(_OVER_AN_ODD_RAISE * faced, 2)
        lifted = (
            _raise_to(table, state, max(move.total, least)) if move.verb == "raise" else move
            for move in usual
        )
        return list(dict.fromkeys(lifted))

    def changed(self, state: Round, moves: Sequence[Move]) -> LineMenu:
        ordered = sorted(moves, key=lambda move: (move.verb not in ("fold", "check"), move.total))
        others = [change for change in self.changes if change[0] != state]
        return replace(self, changes=(*others, (state, tuple(ordered))))


class Line(NamedTuple):
    states: tuple[Round, ...]  # before each move, and after the last
    moves: Path
    menu: LineMenu
    trembling: frozenset[Path]  # the moves up to each that trembles

    @property
    def usual(self) -> bool:
        """Whether the table's own solve serves it."""
        return self.menu == LineMenu() and not self.trembling

    def menus(self, table: Table) -> Iterator[LineMenu]:
        """Those whose trees have this line, from the largest tree down.

        First those who folded before anyone entered lose their other moves, which is most of a
        tree. Then fewer and fewer players may enter a pot, except as they did in the line.
        """
        menu = self.menu
        if self.usual:
            yield menu
        for state, move in zip(self.states, self.moves, strict=False):
            if move.verb != "fold" or len(menu(table, state)) < 2:
                break
            menu = menu.changed(state, [move]) if state.live.bit_count() > 2 else menu
        yield menu
        for most in range(min(table.max_players - 1, 4), 1, -1):
            fewer = replace(menu, max_players=most)
            for state in self.states:
                if state.seat >= 0 and fewer(table, state) != menu(table, state):
                    fewer = fewer.changed(state, menu(table, state))
            yield fewer


def _call(table: Table, state: Round) -> Move:
    return Move("call", min(max(state.bets), table.limits[state.seat]))


def _raise_to(table: Table, state: Round, total: float) -> Move:
    """A raise that no other seat can cover is all-in, as in the table's own menu."""
    if (limits := raise_limits(table, state)) is None:
        return _call(table, state)
    others = (seat for seat in range(table.seats) if seat != state.seat and state.live >> seat & 1)
    total, covered = max(total, limits[0]), max(table.limits[seat] for seat in others)
    return Move("allin", limits[1]) if total >= min(limits[1], covered) else Move("raise", total)


def _as_move(table: Table, state: Round, step: Step, menu: list[Move]) -> Move:
    if step.verb in WAGERS:
        move = _raise_to(table, state, math.inf if step.verb == "allin" else step.total)
        same = (each for each in menu if abs(each.total - move.total) < _SAME)
        return next((each for each in same if each.verb == move.verb), move)
    return _call(table, state) if step.verb == "call" and menu[0].verb == "fold" else menu[0]


def _with_a_call(table: Table, state: Round, menu: LineMenu) -> LineMenu:
    """Behind a limper, or where the table allows only a fold."""
    usual, limped = menu(table, state), state.callers and not state.raises
    if usual[0].verb == "fold" and _call(table, state) not in usual and (limped or not usual[1:]):
        return menu.changed(state, [*usual, _call(table, state)])
    return menu


def line_at(table: Table, steps: Sequence[Step], asking: int | None) -> Line:
    """The table may be only like the hand's own. The seat that is `asking` always has a choice."""
    states, moves, menu, trembling = [opening(table)], Path(), LineMenu(), frozenset[Path]()
    for step in steps:
        if (state := states[-1]).seat != step.seat:
            raise InputError("table: its stacks or blinds do not allow this line; give its own")
        menu = _with_a_call(table, state, menu) if state.seat == asking else menu
        usual = menu(table, state)
        moves += (move := _as_move(table, state, step, usual),)
        if move not in usual:
            raises = [each for each in usual if each.verb == move.verb == "raise"]
            apart = {abs(math.log(each.total / move.total)): each for each in raises}
            if min(apart, default=math.inf) <= math.log(_NEAR):
                usual.remove(apart[min(apart)])
            else:
                trembling |= {moves}
            menu = menu.changed(state, [*usual, move])
            menu = replace(menu, odd=menu.odd | {move.total}) if move.verb == "raise" else menu
        states.append(merged(after(table, state, move)))
    menu = _with_a_call(table, states[-1], menu) if states[-1].seat == asking else menu
    return Line(tuple(states), moves, menu, trembling)
