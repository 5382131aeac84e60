"""What a file says of one hand, in terms that all formats share, before any of it is checked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

# Amounts are whole numbers of this part of a chip or a dollar, so that sums are exact.
UNIT = 10_000


class Unreadable(Exception):
    """Why a hand is skipped, in words."""


class Verb(IntEnum):
    ANTE = 0
    SMALL_BLIND = 1
    BIG_BLIND = 2
    STRADDLE = 3
    ENTRY = 4  # paid to join out of turn: one big blind of it is live, and any other amount dead
    DEAD = 5
    SHORT_POST = 6  # all-in before the deal, for an ante or a blind
    FOLD = 7
    CHECK = 8
    CHECK_OR_CALL = 9  # with no amount
    CALL = 10
    BET = 11  # the amount is added to the player's bet; as an all-in it may be only a call
    RAISE = 12  # with one amount, whose meaning depends on the site: see `Transcript.readings`
    RAISE_TO = 13
    CAP = 14  # a bet or call that reaches the table's cap
    STREET = 15  # the amount is 1 for the flop, 2 for the turn and 3 for the river


class Action(NamedTuple):
    player: str
    verb: Verb
    amount: int = 0
    all_in: bool = False


Reading = frozenset[Verb]  # the verbs whose amount is the player's total on the street
ADDED: Reading = frozenset({Verb.RAISE_TO})
RAISE_IS_TOTAL: Reading = ADDED | {Verb.RAISE}
ALL_ARE_TOTALS: Reading = RAISE_IS_TOTAL | {Verb.CALL, Verb.BET}


@dataclass(slots=True)
class Transcript:
    """A reader fills it in place, so that a hand which fails half-way still has its number."""

    site: str = ""
    id: str = ""
    time: str = ""
    currency: str = ""
    tournament: bool = False
    names_limit: bool = True  # whether the file says that the game is no-limit
    big_blind: int = 0  # as the header has it, if it does
    cap: int = 0
    stacks: dict[str, int | None] = field(default_factory=dict)  # None where it is not given
    seats: dict[str, int] = field(default_factory=dict)  # rising to the left
    button: int | None = None
    big_blind_player: str | None = None  # where the posts may not show it
    hero: str | None = None
    cards: dict[str, str] = field(default_factory=dict)
    board: list[str] = field(default_factory=list)
    posts: list[Action] = field(default_factory=list)
    clips_posts: bool = False  # whether a post is written in full though the stack is short of it
    actions: list[Action] = field(default_factory=list)
    readings: tuple[Reading, ...] = (ADDED,)  # to try in turn, where writers of a format differ
    bonus: int = 0  # what the site dropped into the pot

    # What the file states of the result. The replay is held to whichever it gives.
    pot: int | None = None  # before rake
    rounding: int = 0  # how far off `pot` may be, if it is written short
    rake: int | None = None
    won: int | None = None  # by all winners together, after rake
    omitted: int = 0  # what some writers of the format leave out of `pot`, or add if below 0
    # Whether `pot` and `won` count a bet that nobody called: each way that occurs, the usual first.
    with_uncalled: tuple[bool, ...] = (False, True)
    unanswered: int = 0  # a bet made when all others were already all-in, as the replay finds
    nets: dict[str, int] | None = None
    needs_result: bool = True  # whether a hand that states none was cut off
    notes: list[str] = field(default_factory=list)

    def seat(self, player: str, number: int, stack: int | None) -> None:
        if player in self.stacks:
            raise Unreadable(
                f"two players have {f'the name {player!r}' if player else 'no name'}, so their "
                "actions cannot be told apart"
            )
        self.stacks[player], self.seats[player] = stack, number

    def deal(self, player: str, cards: Sequence[str]) -> None:
        if len(cards) > 2:
            raise Unreadable(f"it is not hold'em: a player is dealt {len(cards)} cards")
        if len(cards) == 2:
            self.cards[player] = cards[0] + cards[1]

    def begin_street(self, street: int, cards: Sequence[str]) -> None:
        """`cards` are the new ones or the whole board, or none if the line has none."""
        self.actions.append(Action("", Verb.STREET, street))
        before, new = (0, 3) if street == 1 else (street + 1, 1)
        if len(self.board) == before and len(cards) in (new, before + new):
            self.board += cards[-new:]

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


def money(amount: int) -> str:
    return f"{amount / UNIT:,.4f}".rstrip("0").rstrip(".")
