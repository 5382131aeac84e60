"""Who sits where, with what, and what was posted: all that the rules of a hand depend on."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import NamedTuple

from solver.errors import InputError
from solver.preflop.seats import SEAT_NAMES
from solver.preflop.table import Table
from solver.spot.rake import Rake

_NO_RAKE = Rake()
MOST_SEATS = 10


class Seating(NamedTuple):
    """Made by `seating` or `of_table`. Seats are in a `Table`'s order, with the big blind last."""

    names: tuple[str, ...]
    stacks: tuple[float, ...]  # before anything is posted
    blinds: tuple[float, ...]  # posts that count towards a call
    antes: tuple[float, ...]
    dead: tuple[float, ...]  # posts that go whole to the main pot
    extra: float  # what the house adds to the main pot
    big_blind: float  # the least bet, and so the unit of all amounts
    first: int  # who opens the betting before the flop
    button: int  # who is last to act after it
    rake: Rake
    lenient: bool

    def in_big_blinds(self) -> Seating:
        def scaled(amounts: Sequence[float]) -> tuple[float, ...]:
            return tuple(round(amount / self.big_blind, 6) for amount in amounts)

        blinds, antes, dead = scaled(self.blinds), scaled(self.antes), scaled(self.dead)
        # From the parts, so that a seat that is all-in with its posts stays so.
        posted = zip(self.stacks, self.blinds, self.antes, self.dead, strict=True)
        behind = scaled([stack - sum(posts) for stack, *posts in posted])
        stacks = (round(sum(parts), 6) for parts in zip(behind, blinds, antes, dead, strict=True))
        return self._replace(
            stacks=tuple(stacks),
            blinds=blinds,
            antes=antes,
            dead=dead,
            extra=round(self.extra / self.big_blind, 6),
            big_blind=1.0,
            rake=Rake(self.rake.rate, self.rake.cap / self.big_blind),
        )


@functools.cache
def _names(seats: int, button: int) -> tuple[str, ...]:
    """With no small blind, the button is next to the big one."""
    if seats == 2:
        return SEAT_NAMES[-2:]
    blinds = SEAT_NAMES[-2:] if button < seats - 2 else SEAT_NAMES[-1:]
    others = seats - len(blinds)
    if others <= 7:
        return (*SEAT_NAMES[:-2][-others:], *blinds)
    return (*[f"UTG{n or ''}" for n in range(others - 4)], *SEAT_NAMES[3:-2], *blinds)


def seating(
    stacks: Sequence[float],
    blinds: Sequence[float],
    *,
    antes: Sequence[float] | None = None,
    dead: Sequence[float] | None = None,
    extra: float = 0,
    big_blind: float = 1,
    first: int = 0,
    button: int | None = None,
    rake: Rake = _NO_RAKE,
    lenient: bool = True,
) -> Seating:
    """A table as a hand history has it. The lists are by seat, and hold what was really posted.

    Amounts are in any unit, of which the big blind is `big_blind`; whole cents or chips are exact.
    `blinds` has the straddles and the blinds posted out of position. `dead` has dead blinds and a
    big-blind ante. After straddles, `first` is the seat that follows them. With no small blind,
    `button` is the last seat but one.

    Sites differ on the finer rules, so with `lenient` a seat may also fold when it could check,
    raise by too little or when the betting was not reopened, and call the whole of a big blind that
    was posted short.
    """
    seats = len(stacks)
    if not 2 <= seats <= MOST_SEATS:
        raise InputError(f"a hand has 2 to {MOST_SEATS} players, not {seats}")
    none = (0,) * seats
    antes, dead = tuple(antes or none), tuple(dead or none)
    button = max(seats - 3, 0) if button is None else button
    if not seats == len(blinds) == len(antes) == len(dead):
        raise InputError(f"give a post, or 0, for each of the {seats} seats")
    if not (0 <= first < seats and 0 <= button < seats):
        raise InputError(f"the button and the first to act are seats, from 0 to {seats - 1}")
    if not big_blind > 0 or min(extra, *blinds, *antes, *dead) < 0:
        raise InputError("the big blind must be above 0, and no post can be below 0")
    names = _names(seats, button)
    for name, stack, blind, ante, lost in zip(names, stacks, blinds, antes, dead, strict=True):
        if not (stack > 0 and stack + 1e-7 >= blind + ante + lost):
            raise InputError(
                f"{name} has {stack:g} and cannot play with {blind + ante + lost:g} in"
            )
    posts = tuple(blinds), antes, dead, extra
    return Seating(names, tuple(stacks), *posts, big_blind, first, button, rake, lenient)


@functools.lru_cache(maxsize=64)
def of_table(table: Table) -> Seating:
    return seating(
        table.stacks,
        table.blinds,
        antes=[table.ante] * table.seats,
        dead=[0.0] * (table.seats - 1) + [table.bb_ante],
        first=len(table.straddles),
        rake=table.rake,
        lenient=False,
    )
