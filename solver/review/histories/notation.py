"""Amounts, cards and the names of games, as the sites write them in their users' languages."""

from __future__ import annotations

import math
import re
from functools import lru_cache

from solver.errors import quoted
from solver.review.histories.transcript import UNIT, Transcript, Unreadable

NUMBER = r"\d+(?:[.,'\u2019]\d+| \d{3}(?!\d))*"
_NUMBER = re.compile(NUMBER, re.ASCII)
_PLAIN = re.compile(r"[$€£]?(\d{1,15})(?:\.(\d\d))?", re.ASCII)  # as nearly all are written
_GROUPED = re.compile(r"(\d{1,15}|\d{1,3}(?:\D\d{2,3}){0,4}\D\d{3})(?:[.,](\d{1,17}))?", re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(\D)\d{3}(?:\1\d{3}){0,3}", re.ASCII)
_CURRENCY = re.compile(r"[$€£¥₹₮]")
_SYMBOLS = {"USD": "$", "EUR": "€", "GBP": "£", "CNY": "¥", "INR": "₹"}


@lru_cache(maxsize=2048)
def amount(text: str) -> int:
    """The first number in `text`. A last mark before three digits sets off thousands.

    >>> [amount(text) / UNIT for text in ("$1,250", "0,25 €", "1.250,50", "1 123 698")]
    [1250.0, 0.25, 1250.5, 1123698.0]
    """
    if plain := _PLAIN.fullmatch(text):
        return int(plain[1] + (plain[2] or "00")) * (UNIT // 100)
    if found := _NUMBER.search(text):
        if thousands := _THOUSANDS.fullmatch(found[0]):
            return int(found[0].replace(thousands[1], "")) * UNIT
        if parts := _GROUPED.fullmatch(found[0]):
            whole = int(re.sub(r"\D", "", parts[1]))
            return whole * UNIT + round(float(f"0.{parts[2] or 0}") * UNIT)
    raise Unreadable(f"{quoted(text)} is not an amount")


def number(value: object) -> int:
    """An amount that JSON or TOML has already parsed, or that it holds in quotes."""
    if isinstance(value, str) and re.fullmatch(r"\d{1,15}(\.\d{1,17})?", value):
        value = float(value)
    if isinstance(value, int | float) and 0 <= value < 1e15 and math.isfinite(value):
        return round(value * UNIT)
    raise Unreadable(f"{quoted(value)} is not an amount")


def currency_in(text: str) -> str:
    found = _CURRENCY.search(text)
    return found[0] if found else next((s for code, s in _SYMBOLS.items() if code in text), "")


_RANKS = {rank: rank for rank in "23456789TJQKA"} | {
    **{"10": "T", "D": "Q", "B": "J", "KN": "J", "E": "A", "R": "K", "H": "K", "V": "Q"},
    **{"\u0422": "A", "\u041a": "K", "\u0414": "Q", "\u0412": "J"},  # Cyrillic
}
_SUITS = {suit: suit for suit in "cdhs"} | {
    **{"kreuz": "c", "karo": "d", "herz": "h", "pik": "s"},
    **{"♣": "c", "♦": "d", "♥": "h", "♠": "s"},
}
_CARDS = {
    spelling.upper(): rank + suit
    for rank_name, rank in _RANKS.items()
    for suit_name, suit in _SUITS.items()
    for spelling in [rank_name + suit_name]
}
_CARDS |= {
    suit.upper() + name: _RANKS[name] + suit for suit in "cdhs" for name in [*"23456789TJQKA", "10"]
}
_HIDDEN = re.compile(r"[X?*_-]{1,4}|[CDHS]X|X[CDHS]", re.IGNORECASE)


@lru_cache(maxsize=4096)
def cards(text: str) -> tuple[str, ...]:
    """Cards set apart by spaces or commas, with the rank or the suit first. Hidden ones drop out.

    >>> cards("10h, QPik"), cards("SJ X")
    (('Th', 'Qs'), ('Js',))
    """
    found = []
    for word in text.replace(",", " ").split():
        if card := _CARDS.get(word.upper()):
            found.append(card)
        elif not _HIDDEN.fullmatch(word):
            raise Unreadable(f"{quoted(word)} is not a card")
    return tuple(found)


def joined_cards(text: str) -> tuple[str, ...]:
    return cards(" ".join([text[start : start + 2] for start in range(0, len(text), 2)]))


_GAME = re.compile(
    r"(?P<short_deck>(?:6\+|six ?plus) ?(?:hold.?em)?|short ?deck(?: hold.?em)?)"
    r"|(?P<a_variant_with_other_rules>(?:split|double|swap|showtime|tempest|deep water|irish|super)"
    r" hold.?em|fusion)"
    r"|(?P<Omaha>omaha|\bplo\d?\b|courchevel)|(?P<stud>stud|razz|7card)"
    r"|(?P<draw_poker>draw|badugi|badeucy|badacey|lowball)|(?P<holdem>hold.?em|\bnlhe?\b|холдем)",
    re.IGNORECASE,
)
_LIMIT = re.compile(
    r"(?P<no>no.?limit|\b(?:NL|NLHE?|SL|БЛ)\b)|(?P<pot>pot.?limit|\b(?:PL|LP|ПЛ)\b)"
    r"|(?P<fixed>\blimit\b|\b(?:FL|L|LZ|Л)\b)",
    re.IGNORECASE,
)


def check_game(transcript: Transcript, title: str) -> None:
    transcript.names_limit = _names_limit(title)


@lru_cache(maxsize=256)
def _names_limit(title: str) -> bool:
    """The last game and limit in a title count, as a tournament's name comes before them."""
    games = [found.lastgroup or "" for found in _GAME.finditer(title)]
    limits = [found.lastgroup for found in _LIMIT.finditer(title)]
    if not (games or limits):
        raise Unreadable(f"its header does not name the game: {quoted(title.strip())}")
    if games and games[-1] != "holdem":
        raise Unreadable(f"it is {games[-1].replace('_', ' ')}, not no-limit hold'em")
    if limits and limits[-1] != "no":
        raise Unreadable(f"it is {limits[-1]}-limit, not no-limit hold'em")
    return bool(limits)
