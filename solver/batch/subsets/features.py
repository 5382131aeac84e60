"""What is known of each flop without a solve, as a point: flops that play alike lie close."""

from __future__ import annotations

import numpy as np

from solver.batch.subsets.equities import equity_powers
from solver.batch.textures import TEXTURES, textures_of
from solver.poker.cards import COMBOS, blocked_by, card_name
from solver.poker.hand_types import draws, made_hands
from solver.poker.names import DRAWS, MADE_HANDS
from solver.preflop.classes import CLASS_OF, by_class


def _hand_types(flop: np.ndarray, ranges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each player's shares of made hands, and of draws."""
    held = ranges.any(axis=0) & ~blocked_by(flop)
    hands, shares = COMBOS[held], ranges[:, held] / ranges[:, held].sum(axis=1, keepdims=True)
    return (
        shares @ np.eye(len(MADE_HANDS))[made_hands(flop.tolist(), hands)],
        shares @ np.eye(len(DRAWS))[draws(flop.tolist(), hands)],
    )


def describe(
    flops: np.ndarray, ranges: np.ndarray
) -> tuple[np.ndarray, list[tuple[float, np.ndarray]]]:
    """OOP's equity on each of `flops[flop, card]`, and groups of features with their importance.

    Each class of hands counts with its mean weight, as if the ranges treated suits alike.
    """
    ranges = np.array([by_class(own / own.max())[CLASS_OF] for own in ranges])
    now, river = (equity_powers(flops, ranges, to_come) for to_come in (0, 2))
    made, drawing = zip(*(_hand_types(flop, ranges) for flop in flops), strict=True)
    kinds = (textures_of("".join(map(card_name, flop))) for flop in flops)
    textures = [[name in own for name in TEXTURES] for own in kinds]
    return river[:, 0, 0], [
        (3, river),
        (3, river[:, 0] - river[:, 1]),
        (1, now),
        (1, now[:, 0] - now[:, 1]),
        (1, np.array(made)),
        (2, np.array(drawing)),
        (1, np.array(textures, float)),
    ]
