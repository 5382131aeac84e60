"""Write hands as PHH, the Poker Hand History format that pokerkit and `metacfr review` read."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Callable, Iterator
from typing import NamedTuple

from solver.betting.lines import format_chips
from solver.errors import InputError
from solver.files import StrPath
from solver.play.hand import WAGERS, Hand


class Played(NamedTuple):
    """A finished hand. All is by seat, and in the hand's own unit."""

    hand: Hand
    players: tuple[str, ...]
    cards: tuple[str | None, ...]  # None where they were not seen
    net: tuple[float, ...]


def _actions(played: Played, order: list[int]) -> list[str]:
    hand, tags = played.hand, {seat: f"p{place + 1}" for place, seat in enumerate(order)}
    actions = [f"d dh {tags[seat]} {played.cards[seat] or '????'}" for seat in order]
    for street, cards in enumerate(("", hand.board[:6], hand.board[6:8], hand.board[8:])):
        actions += [f"d db {cards}"] * bool(cards)
        for step in (step for step in hand.steps if step.street == street):
            passive = "f" if step.verb == "fold" else "cc"
            move = f"cbr {format_chips(step.total)}" if step.verb in WAGERS else passive
            actions.append(f"{tags[step.seat]} {move}")
        # After an all-in, the cards are shown before the rest of the board is dealt.
        if len(hand.live) > 1 and street == hand.steps[-1].street:
            actions += [f"{tags[seat]} sm {played.cards[seat]}" for seat in hand.live]
    return actions


def phh_text(played: Played, number: int) -> str:
    """One table of a `.phhs` file, whose players start at the seat after the button."""
    seating = played.hand.seating
    seats = len(seating.names)
    order = [(seating.button + 1 + place) % seats for place in range(seats)]
    posting = order[::-1] if seats == 2 else order  # heads-up, the small blind is still first

    def amounts(values: Iterator[float]) -> str:
        return f"[{', '.join(format_chips(round(value, 6)) for value in values)}]"

    fields = {
        "variant": '"NT"',
        "ante_trimming_status": "false",
        "antes": amounts(seating.antes[seat] + seating.dead[seat] for seat in posting),
        "blinds_or_straddles": amounts(seating.blinds[seat] for seat in posting),
        "min_bet": format_chips(seating.big_blind),
        "starting_stacks": amounts(seating.stacks[seat] for seat in order),
        "actions": json.dumps(_actions(played, order)),
        "hand": number,
        "players": json.dumps([played.players[seat] for seat in order], ensure_ascii=False),
        "finishing_stacks": amounts(seating.stacks[seat] + played.net[seat] for seat in order),
    }
    return "".join(
        [f"[{number}]\n", *(f"{key} = {value}\n" for key, value in fields.items()), "\n"]
    )


@contextlib.contextmanager
def phh_log(path: StrPath | None) -> Iterator[Callable[[Played, int], object]]:
    """A function that adds a hand to the file at once, so that a kill loses no finished hand."""
    if path is None:
        yield lambda played, number: None
        return
    with contextlib.ExitStack() as stack:
        try:
            file = stack.enter_context(open(path, "w", buffering=1, encoding="utf-8"))
        except OSError as error:
            raise InputError(
                f"log: cannot write {path}: {error.strerror}; choose another"
            ) from None
        yield lambda played, number: file.write(phh_text(played, number))
