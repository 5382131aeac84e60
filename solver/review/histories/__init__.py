"""Reading the hand histories of poker sites, trackers and research matches.

A format's reader turns one hand's text into a `Transcript`. `replay` plays that through `Hand`, and
holds it to the pot that the file states.
"""

from __future__ import annotations

import hashlib
import itertools
import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import IO

from solver.errors import InputError
from solver.files import StrPath
from solver.play.hand import Hand
from solver.review.histories import acpc, ipoker, ohh, phh, sites
from solver.review.histories.replay import replay
from solver.review.histories.sources import READ_ERRORS, Warn, decoded, describe, open_all, pieces
from solver.review.histories.transcript import UNIT, Transcript, Unreadable

FORMATS = (
    "PokerStars, GGPoker, Winamax, 888, PartyPoker, WPN, iPoker, Ignition, Open Hand History, PHH "
    "and ACPC"
)


@dataclass(frozen=True, kw_only=True)
class History:
    """A hand that was read and replayed. Amounts are in the file's money."""

    id: str
    site: str
    file: str
    line: int
    time: str
    currency: str  # a symbol, or nothing for chips
    tournament: bool
    big_blind: float
    pot: float  # all that was put in, less a bet that nobody called, before rake
    rake: float | None  # with the other fees; None if the file does not show it
    players: tuple[str, ...]  # by the seats of `hand`
    cards: tuple[str | None, ...]  # likewise
    hero: int | None
    stacks_known: bool
    notes: tuple[str, ...]
    replayed: Hand  # in whole parts of the file's money

    @cached_property
    def hand(self) -> Hand:
        """In big blinds. Its betting is over, though a file may lack the cards after an all-in."""
        return self.replayed.in_big_blinds()

    @property
    def key(self) -> str:
        """The same for a hand that is in two files. A number alone is not: ACPC's repeat."""
        hand = self.replayed
        known = None if self.hero is None else self.cards[self.hero]
        facts = (self.site, self.id, self.time, self.players, self.hero, known, hand.line)
        return hashlib.sha256(repr((facts, hand.seating.stacks)).encode()).hexdigest()[:24]


@dataclass(frozen=True, kw_only=True)
class Skipped:
    id: str
    site: str
    file: str
    line: int
    reason: str


def read_histories(
    paths: Iterable[StrPath], hero: str | None = None, warn: Warn = lambda message: None
) -> Iterator[History | Skipped]:
    """Every hand in these files, folders and zip archives, in their order, one at a time.

    The hero is the player whom the file marks, unless `hero` names one. `warn` is told of each file
    that is passed over. It is an error if all of them are.
    """
    paths = list(paths)
    for path in paths:
        if not os.path.exists(path):
            raise InputError(f"cannot read {path}: no such file or folder; check the path")
    held: list[str] | None = []  # until a hand is found, as they may become the error

    def passed_over(message: str) -> None:
        if held is None or len(held) > 20:
            warn(message)
        else:
            held.append(message)

    for name, file in open_all(paths, passed_over):
        for hand in _hands_in(name, file, hero, passed_over):
            for message in held or ():
                warn(message)
            held = None
            yield hand
    if held is not None:
        cause = held[0] if len(held) == 1 else f"no hand is in {', '.join(map(str, paths[:5]))}"
        raise InputError(f"{cause}; give hand histories of {FORMATS}")


_Reader = Callable[[Transcript, str], bool]


def _recognised(start: str) -> tuple[Callable[[str], list[int]], _Reader]:
    """How to find the hands in a file that starts so, and how to read one."""

    def marked_by(mark: re.Pattern[str]) -> Callable[[str], list[int]]:
        return lambda text: [found.start() for found in mark.finditer(text)]

    if start.lstrip().startswith("<"):
        ipoker.refuse_declarations(start)
    if ohh.MARK.search(start):
        return marked_by(ohh.MARK), ohh.Run().read_hand
    if re.search(r"<game\s+gamecode|<session[\s>]", start):
        return marked_by(ipoker.MARK), ipoker.Session().read_hand
    if phh.SIGN.search(start):
        return marked_by(phh.MARK), phh.read_hand
    if re.search(r"^\s{0,9}STATE:\d", start, re.MULTILINE):
        return marked_by(acpc.MARK), acpc.Log().read_hand
    return sites.starts, sites.read_hand


def _hands_in(
    name: str, file: IO[bytes], hero: str | None, warn: Warn
) -> Iterator[History | Skipped]:
    count = 0
    try:
        chunks = decoded(file)
        start = next(chunks, "")
        starts, read = _recognised(start)
        if starts(start) or read is phh.read_hand:
            for line, text in pieces(itertools.chain([start], chunks), starts):
                if hand := _one_hand(read, text, name, line, hero):
                    count += 1
                    yield hand
    except READ_ERRORS as error:
        warn(f"{name} cannot be read{f' past hand {count}' * bool(count)}: {describe(error)}")
    except InputError as error:
        warn(f"{name} is refused: {error}")
    else:
        if not count:
            inner = start.startswith("PK\3\4")
            warn(f"{name} is an archive inside another" if inner else f"{name} has no hand history")


def _one_hand(
    read: _Reader, text: str, file: str, line: int, hero: str | None
) -> History | Skipped | None:
    transcript = Transcript()
    try:
        if not read(transcript, text):
            return None
        players, hand, rake = replay(transcript)
    except Unreadable as fault:
        return Skipped(
            id=transcript.id, site=transcript.site, file=file, line=line, reason=str(fault)
        )
    unknown = [player for player in players if transcript.stacks[player] is None]
    if unknown:
        transcript.note("the file lacks a player's stack, which is taken as 100 big blinds or more")
    return History(
        id=transcript.id,
        site=transcript.site,
        file=file,
        line=line,
        time=transcript.time,
        currency=transcript.currency,
        tournament=transcript.tournament,
        big_blind=hand.seating.big_blind / UNIT,
        pot=hand.pot / UNIT,
        rake=None if rake is None else rake / UNIT,
        players=tuple(players),
        cards=tuple(map(transcript.cards.get, players)),
        hero=_seat_of_hero(players, transcript.hero, hero),
        stacks_known=not unknown,
        notes=tuple(transcript.notes),
        replayed=hand,
    )


def _seat_of_hero(players: list[str], marked: str | None, named: str | None) -> int | None:
    """`Hero` also stands for the marked player, since Ignition gives its users no name."""
    if named is not None and named not in players:
        alike = [player for player in players if player.casefold() == named.casefold()]
        named = alike[0] if alike else marked if named.casefold() == "hero" else None
    elif named is None:
        named = marked
    return players.index(named) if named is not None and named in players else None
