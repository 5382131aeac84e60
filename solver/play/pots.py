"""The main pot and the side pots, and who is paid what from them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from solver.errors import InputError, in_field, quoted
from solver.play.seating import Seating
from solver.poker.cards import card_name, parse_cards
from solver.preflop.seats import find_seat

Holdings = Mapping[str, str | None] | Sequence[str | None]


class Pot(NamedTuple):
    amount: float  # before rake
    seats: tuple[int, ...]  # who can win it


class Result(NamedTuple):
    net: tuple[float, ...]  # by seat: the stack after the hand less the stack before it
    won: tuple[float, ...]  # by seat: what it takes from the pots, after rake
    rake: float


def split_pots(seating: Seating, stacks: Sequence[float], live: Sequence[int]) -> tuple[Pot, ...]:
    """The pots, from the main one up, when the seats have these `stacks` left."""
    posts = zip(seating.stacks, stacks, seating.antes, seating.dead, strict=True)
    bets = [round(start - left - ante - dead, 6) for start, left, ante, dead in posts]
    dead = sum(seating.dead) + seating.extra
    whole = round(dead + sum(seating.antes) + sum(bets), 6)

    def claim(seat: int) -> float:
        """A seat that is all-in wins from each other no more than it put in itself."""
        if stacks[seat] > 0:
            return whole
        most_ante = max(seating.antes) if bets[seat] else seating.antes[seat]
        antes = sum(min(ante, most_ante) for ante in seating.antes)
        return round(dead + antes + sum(min(bet, bets[seat]) for bet in bets), 6)

    claims = {seat: claim(seat) for seat in live}
    levels, pots, below = sorted(set(claims.values())), [], 0.0
    for level in levels:
        top = whole if level == levels[-1] else level
        pots.append(Pot(round(top - below, 6), tuple(s for s in live if claims[s] >= level)))
        below = top
    return tuple(pots)


def hole_cards(text: object, seen: Sequence[int]) -> tuple[int, ...]:
    """Two typed cards, neither of which is among those `seen`."""
    cards = parse_cards(text) if isinstance(text, str) else ()
    if len(cards) != 2:
        raise InputError(f"{quoted(text)} is not a hand; write two cards, as in 'AhKh'")
    for card in cards:
        if card in seen:
            others = " ".join(map(card_name, seen))
            raise InputError(f"{card_name(card)} is dealt twice; give any card but {others}")
    return cards


def read_holdings(
    names: tuple[str, ...], board: Sequence[int], cards: Holdings
) -> dict[int, tuple[int, ...] | None]:
    """By seat, for those that are given. None is a hand that was mucked."""
    if isinstance(cards, Mapping):
        given = {find_seat(names, name): text for name, text in cards.items()}
    elif isinstance(cards, list | tuple) and len(cards) == len(names):
        given = dict(enumerate(cards))
    else:
        raise InputError(f"give one hand for each of {', '.join(names)}, or {{'BB': 'AhKh', ...}}")
    seen, held = list(board), dict[int, tuple[int, ...] | None]()
    for seat, text in given.items():
        with in_field(names[seat]):
            held[seat] = None if text is None else hole_cards(text, seen)
        seen += held[seat] or ()
    return held


def pay(pots: Sequence[Pot], strength: Mapping[int, int], rake: float, seats: int) -> list[float]:
    """Each pot pays its share of the rake, and equal hands split it evenly, with no odd chip."""
    whole, won = sum(pot.amount for pot in pots), [0.0] * seats
    for pot in pots:
        best = max(strength[seat] for seat in pot.seats)
        winners = [seat for seat in pot.seats if strength[seat] == best]
        for seat in winners:
            won[seat] += pot.amount * (1 - (rake and rake / whole)) / len(winners)
    return won
