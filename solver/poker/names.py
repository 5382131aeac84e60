"""The names of players, kinds of hand and actions, and actions as people type them."""

from __future__ import annotations

import re
from typing import NamedTuple

from solver.poker.cards import plain_text

PLAYER_NAMES = ("oop", "ip")
MADE_HANDS = (
    "Straight flush",
    "Quads",
    "Full house",
    "Flush",
    "Straight",
    "Set",
    "Trips",
    "Two pair",
    "Overpair",
    "Top pair",
    "Underpair",
    "Second pair",
    "Weak pair",
    "Ace high",
    "King high",
    "Nothing",
)
DRAWS = ("Combo draw", "Flush draw", "Open-ended", "Gutshot", "Backdoor flush", "No draw")

_ACTION = re.compile(r"([a-z]+?)(?:to)?([0-9]{1,20}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})?")
_VERBS = {
    **{verb: verb for verb in ("fold", "check", "call", "bet", "raise", "allin")},
    **{"f": "fold", "x": "check", "c": "call", "b": "bet", "r": "raise"},
    **dict.fromkeys(("a", "ai", "jam", "shove"), "allin"),
}


class Action(NamedTuple):
    verb: str
    amount: float | None  # the player's total on the street, if it was written


def parse_action(text: str) -> Action | None:
    """An action in any case and spacing (`Raise to 260`, `all-in`, `b94`), or None if it is not."""
    match = _ACTION.fullmatch(re.sub(r"[\s_]|(?<=all)-", "", plain_text(text).lower()))
    if match is None or match[1] not in _VERBS:
        return None
    return Action(_VERBS[match[1]], float(match[2]) if match[2] else None)
