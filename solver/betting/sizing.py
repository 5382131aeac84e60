"""Typed sizes, such as `bet 41%` or `raise 260`: the move that one means or adds."""

from __future__ import annotations

import re
from collections.abc import Sequence

from solver.betting.lines import format_chips, no_such_action, tidy_chips
from solver.betting.moves import Move, Stakes, legal_moves
from solver.errors import InputError, quoted
from solver.poker.cards import plain_text
from solver.poker.names import Action, parse_action
from solver.spot.sizes import Size

_RELATIVE = re.compile(r"(.*[0-9.])\s*([%x])")


def _verb(stakes: Stakes) -> str:
    return "raise" if stakes.state.wagers else "bet"


def _relative_size(stakes: Stakes, text: str) -> Size | None:
    """A share of the pot, or for a raise a multiple of the bet, as a spot's sizes are written."""
    match = _RELATIVE.fullmatch(plain_text(text).lower().strip())
    action = match and parse_action(match[1])
    if not match or not action or action.verb != _verb(stakes) or action.amount is None:
        return None
    return Size(match[2], action.amount) if match[2] == "%" or stakes.state.wagers else None


def match_size(stakes: Stakes, moves: Sequence[Move], text: str) -> int | None:
    """The position of the move that a relative size means, or None.

    That is the move of that size; or the one that the rules made of it, if it is a size of the
    spot; or the only one that would be shown as it, with as many decimals.
    """
    if (size := _relative_size(stakes, text)) is None:
        return None
    faced = stakes.state.faced
    wagers = {move.total: place for place, move in enumerate(moves) if move.total > faced}
    if (total := stakes.total_for(size)) in wagers:
        return wagers[total]
    for change in legal_moves(stakes.spot, stakes.state)[1]:
        if change.move and (change.asked == total or change.size.endswith(f" {size}")):
            total = change.move.total
    if total in wagers:
        return wagers[total]
    if size.unit != "%":
        return None
    decimals = len(text.partition(".")[2].strip("% "))
    shown = [t for t in wagers if round(100 * (t - faced) / stakes.pot, decimals) == size.value]
    return wagers[shown[0]] if len(shown) == 1 else None


def new_move(stakes: Stakes, text: str, place: str, moves: Sequence[Move]) -> Move:
    """The bet or raise that a decision lacks among its `moves`. `place` says where it is."""
    verb, action = _verb(stakes), parse_action(text)
    if size := _relative_size(stakes, text):
        action = Action(verb, stakes.total_for(size))
    if action is None or action.verb not in (verb, "allin") or stakes.behind <= 0:
        other = f", or add `{verb} N` or `allin`" if stakes.behind > 0 else ""
        labels = [move.label for move in moves]
        raise InputError(no_such_action(stakes.state.player, place, text, labels) + other)
    most = format_chips(stakes.most)
    if action.verb == "allin":
        if action.amount is not None and tidy_chips(action.amount) != stakes.most:
            raise InputError(f"all-in {place} is {most}; write `allin`")
        return stakes.wager(stakes.most)
    total = tidy_chips(action.amount or 0.0)
    faced, least = stakes.state.faced, min(stakes.least, stakes.most)
    if faced and stakes.spot.rules.short_raises == "keep":
        least = 0.0
    if not (total > faced and least <= total <= stakes.most):
        start = f"from {format_chips(least)}" if least else f"above {format_chips(faced)} and up"
        amount = f", which is {format_chips(total)}," if size else ""
        raise InputError(
            f"{quoted(text)}{amount} is not legal {place}; give a total {start} to {most}"
        )
    return stakes.wager(total)
