"""The combos that one unweighted token stands for: `QQ`, `AKs`, `AhKh`, `TT+`, `A5s-A2s`."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from solver.errors import InputError
from solver.poker.cards import COMBO_COUNT, RANKS, SUITS, combo_index

_EVERY_HAND = frozenset({"random", "any", "all", "."})
_HAND = re.compile(r"([2-9tjqka])(?:([2-9tjqka])([so]?)|([cdhs])([2-9tjqka])([cdhs]))")
_ANY_KICKER = re.compile(r"([2-9tjqkax])(?:x([so]?)|([cdhs])x([cdhs]?))")
_ACE = len(RANKS) - 1
_NOT_A_HAND = "not a hand; write hands such as QQ, AKs, AKo, AhKh, Axs, TT+ or A5s-A2s"

# Four to six cards, as MonkerSolver's classes such as AA(K2), or with their suits.
OMAHA_HAND = r"(?:\(?[2-9TJQKA]\)?){4,6}|(?:[2-9TJQKA][cdhs]){4,6}"
NOT_OMAHA = "metacfr solves hold'em, with two cards to a hand"


class Hand(NamedTuple):
    """A class of combos, or one exact combo."""

    high: int
    low: int
    suits: str  # "" for any, "s" for suited, "o" for offsuit, or both cards' suits

    def combos(self) -> tuple[int, ...]:
        return _combos(self)


class Expansion(NamedTuple):
    combos: tuple[int, ...]
    climbed: tuple[int, ...] = ()  # those that other tools leave out of a token such as T9s+


@lru_cache(maxsize=4096)
def expand(token: str) -> Expansion:
    """The combos of a token in any letter case. Errors leave it to the caller to name the token."""
    token = token.lower().replace("10", "t")
    if token in _EVERY_HAND:
        return Expansion(tuple(range(COMBO_COUNT)))
    if re.fullmatch(r"[0-9t.]+%", token):
        raise InputError("tools rank the top hands differently; list the hands, or write 'random'")
    if re.fullmatch(OMAHA_HAND, token, re.IGNORECASE):
        raise InputError(f"this is an Omaha hand, or a comma is missing; {NOT_OMAHA}")
    if "x" in token:
        return Expansion(_with_any_kicker(token))
    if "-" in token:
        first, _, last = token.partition("-")
        return Expansion(_union(_between(_parse_hand(first), _parse_hand(last))))
    hand = _parse_hand(token.removesuffix("+"))
    if not token.endswith("+"):
        return Expansion(hand.combos())
    gap = hand.high - hand.low
    if gap > 1:
        return Expansion(_union(_between(hand, hand._replace(low=hand.high - 1))))
    hands = _between(hand, Hand(_ACE, _ACE - gap, hand.suits))
    return Expansion(_union(hands), _union(hands[1:]) if gap else ())


def _parse_hand(text: str) -> Hand:
    match = _HAND.fullmatch(text)
    if match is None:
        raise InputError(_NOT_A_HAND)
    first = RANKS.index(match[1].upper())
    second = RANKS.index((match[2] or match[5]).upper())
    if match[2]:
        if first == second and match[3]:
            raise InputError(f"a pair is neither suited nor offsuit; drop the {match[3]!r}")
        return Hand(max(first, second), min(first, second), match[3])
    low, high = sorted([(first, match[4]), (second, match[6])])
    if low == high:
        raise InputError("duplicate card; a hand is two different cards")
    return Hand(high[0], low[0], high[1] + low[1])


def _with_any_kicker(token: str) -> tuple[int, ...]:
    """An x is any lower card, as in `Ax`, `Kxs`, `Ahxh`, `Qx+` and `Kxo-Txo`."""
    ends = token.split("-") if "-" in token else [token.removesuffix("+")]
    matches = [match for end in ends if (match := _ANY_KICKER.fullmatch(end))]
    if len(matches) != len(ends) or len(ends) > 2 or ("x" in token[0] + ends[-1][0] and ends[1:]):
        raise InputError(_NOT_A_HAND)
    first, last = matches[0], matches[-1]
    if first.groups()[1:] != last.groups()[1:]:
        raise InputError("both ends of a dash need the same suits, as in Axs-Txs")
    _, suited, high_suit, low_suit = first.groups()
    suits = [high_suit + suit for suit in low_suit or SUITS] if high_suit else [suited]
    if first[1] == "x":  # any two cards, pairs among them unless they must be suited or offsuit
        highs, pairs = range(len(RANKS)), not suited
        suits += [pair[::-1] for pair in suits if high_suit]
    else:
        bottom, top = sorted(RANKS.index(match[1].upper()) for match in (first, last))
        highs, pairs = range(bottom, 1 + (_ACE if token.endswith("+") else top)), False
    hands = [
        Hand(high, low, each) for high in highs for low in range(high + pairs) for each in suits
    ]
    if not hands:
        raise InputError("x is any lower card, and none is lower than a 2; write 22 or 32")
    return tuple(dict.fromkeys(_union(hands)))


def _between(first: Hand, last: Hand) -> list[Hand]:
    """The hands of a dash, weakest first, whichever end was written first."""
    bottom, top = sorted([first, last])
    if bottom.suits != top.suits:
        raise InputError("both ends of a dash need the same suits, as in A5s-A2s")
    if top.high - top.low == bottom.high - bottom.low:
        steps = range(top.high - bottom.high + 1)
        return [Hand(bottom.high + step, bottom.low + step, top.suits) for step in steps]
    if top.high == bottom.high and top.high != top.low:
        return [top._replace(low=low) for low in range(bottom.low, top.low + 1)]
    raise InputError("a dash joins pairs (QQ-88), kickers (A5s-A2s) or equal gaps (98s-65s)")


def _union(hands: list[Hand]) -> tuple[int, ...]:
    return tuple(combo for hand in hands for combo in hand.combos())


@lru_cache(maxsize=2048)
def _combos(hand: Hand) -> tuple[int, ...]:
    found = {
        combo_index(4 * hand.high + high, 4 * hand.low + low)
        for high in range(4)
        for low in range(4)
        if hand.suits in ("", "s" if high == low else "o", SUITS[high] + SUITS[low])
        and (hand.high, high) != (hand.low, low)
    }
    return tuple(sorted(found))
