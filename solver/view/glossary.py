"""The words with which every page explains a class of hand, and a line that is seldom played."""

from __future__ import annotations

from typing import Any, NamedTuple

from solver.poker.names import DRAWS, MADE_HANDS
from solver.results.position import LOW_REACH

RARELY_REACHED = "Rarely reached: play may be unsettled"
NEVER_REACHED = "Never reached: a range is shown as it last was"


class HandClass(NamedTuple):
    meaning: str
    hand: str  # an example,
    board: str  # and the board on which it is one


CLASSES = {
    name: HandClass(*parts)
    for name, *parts in [
        ("Straight flush", "Five in a row of one suit", "9h8h", "7h6h5h"),
        ("Quads", "Four of a kind", "7s7c", "Kd7h7d"),
        ("Full house", "Three of a kind with a pair", "KsKc", "Kd7h7d"),
        ("Flush", "Five of one suit", "Ah4h", "Kh9h5h"),
        ("Straight", "Five in a row", "9s8s", "7h6d5c"),
        ("Set", "Three of a kind with a pocket pair", "9s9c", "Kd9h5c"),
        ("Trips", "Three of a kind with one hole card", "As7s", "Kd7h7d"),
        ("Two pair", "Both hole cards pair the board, and both play", "Ks9s", "Kd9h5c"),
        ("Overpair", "A pocket pair above the whole board", "AsAh", "Kd9h5c"),
        ("Top pair", "A hole card pairs the board's highest rank", "AsKs", "Kd9h5c"),
        ("Underpair", "A pocket pair between the board's two highest ranks", "JsJh", "Kd9h5c"),
        ("Second pair", "A hole card pairs the board's second highest rank", "As9s", "Kd9h5c"),
        ("Weak pair", "Any pair below second pair", "7s7h", "Kd9h5c"),
        ("Ace high", "No pair of its own, and an ace", "AsQs", "Kd9h5c"),
        ("King high", "No pair of its own, and a king as its higher card", "KsJs", "Qd8h4c"),
        ("Nothing", "Less than king high, or a hand that plays the board", "Js4s", "Kd9h5c"),
        ("Combo draw", "A flush draw with a straight draw", "8h7h", "Kd9h6h"),
        ("Flush draw", "Four of a suit, at least one of them in the hand", "Ah2h", "Kd9h6h"),
        ("Open-ended", "Two or more ranks would give it a straight of its own", "8s7s", "Kd9h6h"),
        ("Gutshot", "One rank would give it a straight of its own", "QsJs", "Kd9h6h"),
        ("Backdoor flush", "Three of a suit on the flop, and no better draw", "Ad2d", "Kd9h6h"),
        ("No draw", "None of these, however strong its made hand is", "KsKc", "Kd9h6h"),
    ]
}


def reach_warning(probability: float) -> str | None:
    """What to say of a line that has this chance, given its cards."""
    if probability >= LOW_REACH:
        return None
    return RARELY_REACHED if probability else NEVER_REACHED


def describe_terms() -> dict[str, Any]:
    return {
        "madeHands": MADE_HANDS,
        "draws": DRAWS,
        "classes": CLASSES,
        "reach": {"low": LOW_REACH, "rarely": RARELY_REACHED, "never": NEVER_REACHED},
    }
