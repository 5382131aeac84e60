"""A board's texture, as the page sorts it in boards.js, and the boards of some textures."""

from __future__ import annotations

import functools
import re
from collections import Counter
from collections.abc import Sequence

from solver.batch.selection import Board
from solver.errors import InputError, quoted
from solver.poker.cards import parse_cards

_SUITS = "rainbow", "two-tone", "monotone"
_PAIRS = "unpaired", "paired", "trips"
_STRAIGHTS = "no-straight", "straight"
_HIGH_CARDS = "ace-high", "king-high", "queen-high", "jack-high", "ten-high", "low"
_GROUPS = _SUITS, _PAIRS, _STRAIGHTS, _HIGH_CARDS
TEXTURES = tuple(name for group in _GROUPS for name in group)
_ACE = 12


@functools.lru_cache(maxsize=2048)
def textures_of(board: str) -> set[str]:
    """One of each group."""
    cards = parse_cards(board)
    ranks, suits = Counter(card // 4 for card in cards), Counter(card % 4 for card in cards)
    held = {*ranks, *([-1] if _ACE in ranks else [])}
    return {
        _SUITS[min(max(suits.values()), 3) - 1],
        _PAIRS[min(max(ranks.values()), 3) - 1],
        _STRAIGHTS[any(sum(low <= rank < low + 5 for rank in held) >= 3 for low in held)],
        _HIGH_CARDS[min(_ACE - max(ranks), 5)],
    }


def with_texture(boards: Sequence[Board], text: str) -> list[Board]:
    """Names of one group are alternatives, and a board must fit every group that is named."""
    words = re.findall(r"[^\s,]+", text.lower()) if isinstance(text, str) else []
    if strangers := [word for word in words or [str(text)] if word not in TEXTURES]:
        raise InputError(f"texture: {quoted(strangers[0])} is not one of {', '.join(TEXTURES)}")
    wanted = [named for group in _GROUPS if (named := set(group).intersection(words))]
    if kept := [each for each in boards if all(textures_of(each.name) & named for named in wanted)]:
        return kept
    raise InputError(f"texture: none of the boards is {quoted(text, 200)}; name fewer textures")
