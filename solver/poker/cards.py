"""Cards and two-card combos, numbered as PioSOLVER numbers them.

A card is 4 * rank + suit, with ranks 2 to A and suits c, d, h, s. The combo of cards high > low is
high * (high - 1) / 2 + low.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from solver.errors import InputError, in_field, quoted

RANKS = "23456789TJQKA"
SUITS = "cdhs"
CARD_NAMES = tuple(rank + suit for rank in RANKS for suit in SUITS)
CARDS = len(CARD_NAMES)

COMBOS: NDArray[np.uint8] = np.column_stack(np.tril_indices(52, -1)).astype(np.uint8)
COMBOS.flags.writeable = False
COMBO_NAMES = tuple(CARD_NAMES[high] + CARD_NAMES[low] for high, low in COMBOS.tolist())
COMBO_COUNT = len(COMBO_NAMES)

_CARDS = {name.lower(): card for card, name in enumerate(CARD_NAMES)}
_CARD_HELP = "write a rank (2-9, T, J, Q, K, A) and a suit (c, d, h, s), as in 'Ah'"
# Suit symbols, typographic dashes, and the invisible marks that come with pasted text.
_PLAIN = str.maketrans(
    "♣♧♦♢♥♡♠♤\u2010\u2012\u2013\u2014\u2212", "ccddhhss-----", "\ufe0e\ufe0f\ufeff\u200b"
)


def plain_text(text: str) -> str:
    """`text` with suit symbols, wide characters and fancy dashes as their ASCII forms."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_PLAIN)


def card_name(card: int) -> str:
    return CARD_NAMES[card]


def combo_index(first: int, second: int) -> int:
    """The index of two different cards, given in either order."""
    high, low = int(max(first, second)), int(min(first, second))
    return high * (high - 1) // 2 + low


def combo_indices(hands: np.ndarray) -> np.ndarray:
    """The rows of `COMBOS` that hold these hands, each with its higher card first."""
    high, low = hands.astype(np.intp).T
    return high * (high - 1) // 2 + low


def blocked_by(cards: Iterable[int]) -> NDArray[np.bool_]:
    """For each of the 1,326 combos, whether it holds one of `cards`."""
    dead = np.zeros(52, dtype=np.bool_)
    dead[list(cards)] = True
    blocked: NDArray[np.bool_] = dead[COMBOS[:, 0]] | dead[COMBOS[:, 1]]
    return blocked


def parse_cards(text: str) -> tuple[int, ...]:
    """Distinct cards as people type them: any case, separators, `10` for `T`, suit symbols."""
    cards: list[int] = []
    for match in re.finditer(r"(?:10|[^\s,;/|\[\]-])[^\s,;/|\[\]-]?", plain_text(text)):
        card = _CARDS.get(match[0].lower().replace("10", "t"))
        if card is None:
            raise InputError(f"unknown card {quoted(match[0])}; {_CARD_HELP}")
        if card in cards:
            raise InputError(f"duplicate card {CARD_NAMES[card]}; each card can appear only once")
        cards.append(card)
    return tuple(cards)


def parse_card(text: str) -> int:
    cards = parse_cards(text)
    if len(cards) != 1:
        raise InputError(f"{quoted(text)} is not one card; {_CARD_HELP}")
    return cards[0]


def parse_combo(text: str) -> int:
    """The index of a hand such as `AhKh`, with its cards in either order."""
    cards = parse_cards(text)
    if len(cards) != 2:
        raise InputError(f"{quoted(text)} is not a hand; write two cards, as in 'AhKh'")
    return combo_index(*cards)


def parse_board(text: str) -> tuple[int, ...]:
    """A flop, turn or river, in the order given."""
    with in_field("board"):
        cards = parse_cards(text)
        if not 3 <= len(cards) <= 5:
            raise InputError(
                f"{quoted(text)} has {len(cards)} cards; give 3, 4 or 5, as in 'AsKd7c2h9s'"
            )
    return cards
