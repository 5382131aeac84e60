"""What the hands that folded do to a flop between others, to first order.

Players fold low cards, so the deck that they leave is rich in high ones. A *tilt* `[..., rank]` is
how much likelier a card of each rank is for that, as a share of its usual chance.
"""

from __future__ import annotations

import numpy as np

from solver.preflop.classes import HIGH, LOW, PRIOR, RANK_COUNTS
from solver.preflop.showdowns import showdowns

_PRIOR, _RANK_COUNTS = PRIOR.astype(np.float32), RANK_COUNTS.astype(np.float32)
# With deep stacks, a flop's ranks move a hand's EV 2.15 times as far as its equity, by a regression
# on the network's labels. The turn and river are taken to move both alike.
_IMPLIED = np.float32(3 / 5 * 1.15)


def surplus(folded: np.ndarray) -> np.ndarray:
    """`[..., rank]`: the cards that a hand from a range `[..., class]` holds, less the usual."""
    weights = folded * _PRIOR
    held = np.einsum("...c,cr->...r", weights, _RANK_COUNTS) / weights.sum(axis=-1, keepdims=True)
    return held - np.float32(2 / 13)


def tilts(summed: np.ndarray, folds: np.ndarray) -> np.ndarray:
    """From the `surplus` `[flop, rank]` of all who folded, and how many they are."""
    return (-summed / (4 - 2 * folds[:, None] / 13)).astype(np.float32)


def tilted(ranges: np.ndarray, tilt: np.ndarray) -> np.ndarray:
    """Ranges `[flop, player, class]`, with each class as likely as its cards are."""
    left = np.maximum(1 + tilt, np.float32(0.05))
    return ranges * (left[:, HIGH] * left[:, LOW])[:, None]


def board_gains(pairs: np.ndarray, tilt: np.ndarray, betting: np.ndarray) -> np.ndarray:
    """What the tilted board adds to each class's share of the pot, `[flop, pair, player, class]`.

    `pairs` has the `densities` in that shape, and `betting[flop, pair]` is the first of `contexts`.
    """
    own = np.einsum("fr,cr->fc", tilt, showdowns().by_rank)
    opposing = np.einsum("fpic,fc->fpi", pairs[:, :, ::-1], own * _PRIOR)
    return (own[:, None, None] - opposing[..., None]) * (1 + _IMPLIED * betting)[..., None, None]
