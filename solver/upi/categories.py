"""Our made hands and draws under Pio's names, of which a few divide one of ours in two."""

from __future__ import annotations

import numpy as np

from solver.poker.cards import COMBO_COUNT, COMBOS, blocked_by, parse_board
from solver.poker.names import DRAWS, MADE_HANDS
from solver.upi.session import Session, command
from solver.upi.vectors import vector

# In Pio's order, each with the class of ours that it is, or is a part of.
_MADE = {
    "nothing": "Nothing",
    "king_high": "King high",
    "ace_high": "Ace high",
    "low_pair": "Weak pair",
    "3rd-pair": "Weak pair",
    "2nd-pair": "Second pair",
    "underpair": "Underpair",
    "top_pair": "Top pair",
    "top_pair_tp": "Top pair",
    "overpair": "Overpair",
    "two_pair": "Two pair",
    "trips": "Trips",
    "set": "Set",
    "straight": "Straight",
    "flush": "Flush",
    "fullhouse": "Full house",
    "top_fullhouse": "Full house",
    "quads": "Quads",
    "straight_flush": "Straight flush",
}
_DRAWS = {
    "no_draw": "No draw",
    "bdfd_1card": "Backdoor flush",
    "bdfd_2card": "Backdoor flush",
    "4out_straight_draw": "Gutshot",
    "8out_straight_draw": "Open-ended",
    "flush_draw": "Flush draw",
    "combo_draw": "Combo draw",
}


@command
def show_category_names(session: Session) -> list[str]:
    return [" ".join(_MADE), " ".join(_DRAWS)]


@command
def show_categories(session: Session, cards: str, *more: str) -> list[str]:
    from solver.poker.evaluator import strengths
    from solver.poker.hand_types import draws, made_hands

    board = parse_board(" ".join((cards, *more)))
    live = ~blocked_by(board)
    hands, shown = COMBOS[live], np.unique(np.array(board) // 4)
    made = np.array(MADE_HANDS)[made_hands(board, hands)]
    drawn = np.array(DRAWS)[draws(board, hands)]
    ranks, suits = np.divmod(hands.astype(np.intp), 4)
    strength = strengths(board, hands)
    third = shown[-3] if len(shown) > 2 else -1
    best_kicker = np.setdiff1d(np.arange(13), shown)[-1]
    upper = {
        "Weak pair": (ranks == third).any(axis=1),
        "Top pair": (ranks == best_kicker).any(axis=1),
        "Full house": strength == strength[made == "Full house"].max(initial=0),
        "Backdoor flush": suits[:, 0] == suits[:, 1],
    }
    indices = np.zeros((2, COMBO_COUNT))
    for row, ours, theirs in zip(indices, (made, drawn), (_MADE, _DRAWS), strict=True):
        order = list(theirs.values())
        row[live] = [
            order.index(name) + (name in upper and upper[name][hand])
            for hand, name in enumerate(ours.tolist())
        ]
    return list(map(vector, indices))
