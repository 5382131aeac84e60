"""Control variates: facts about a hand on one flop whose means over all flops are known exactly.

One flop says little of a class's mean EV. Most of what it adds is luck that these facts explain,
and taking any multiple of one, less its mean, from a label leaves the label's mean as it was.
"""

from __future__ import annotations

import functools

import numpy as np

from metalearn.preflop.showdowns import distinct_boards
from solver.poker.cards import COMBOS, blocked_by
from solver.poker.evaluator import strengths
from solver.poker.hand_types import draws, made_hands
from solver.poker.names import DRAWS, MADE_HANDS
from solver.preflop.classes import CLASS_OF, CLASSES, PRIOR
from solver.preflop.showdowns import showdowns

_STEPS = 255  # of a standing, which is kept in a byte
_KNOTS = np.array([0.0, 0.25, 0.5, 0.7, 0.82, 0.9, 0.95, 0.98])
_WIDTHS = (0.3, 0.07)  # of the two ranges of best hands among which a hand's standing is taken
_TEXTURES = 3 * 2 * 4
CODES = 3 + len(_WIDTHS)


@functools.cache
def _reference_ranges() -> np.ndarray:
    strength = showdowns().strength
    above = (strength[:, None] < strength) @ PRIOR
    return np.array([(above < width) + 0.02 for width in _WIDTHS])[:, CLASS_OF]


def flop_codes(flop: np.ndarray, combos: np.ndarray) -> np.ndarray:
    """`[hand, CODES]` bytes: what it made, its draw, the flop's texture, and its standings."""
    ranked, cards = strengths(flop, COMBOS), flop.tolist()
    order, ranks = ranked.argsort(), sorted({card >> 2 for card in cards})
    places = [ranked[order].searchsorted(ranked[combos], side) for side in ("left", "right")]
    below = np.pad((_reference_ranges() * (ranked >= 0))[:, order].cumsum(axis=1), ((0, 0), (1, 0)))
    standings = _STEPS * (below[:, places[0]] + below[:, places[1]]) / (2 * below[:, -1:])
    # 1 if it is paired, 2 if a straight is possible, 3 if its top two cards are close, or else 0.
    shape = len(ranks) < 3 or 2 * (ranks[-1] - ranks[0] < 5) or 3 * (ranks[-1] - ranks[1] < 3)
    texture = (len({card & 3 for card in cards}) - 1) * 8 + 4 * (ranks[-1] >= 10) + shape
    held = COMBOS[combos]
    columns = made_hands(cards, held), draws(cards, held), np.full(len(held), texture), *standings
    return np.column_stack(columns).round().astype(np.uint8)


@functools.cache
def code_tables() -> list[np.ndarray]:
    """For each code, `[its value, variate]`. A hand's variates are those rows, side by side."""
    hinges = np.maximum(np.arange(_STEPS + 1)[:, None] / _STEPS - _KNOTS, 0) / (1 - _KNOTS)
    kinds = [np.eye(count) for count in (len(MADE_HANDS), len(DRAWS))]
    every = np.arange(_TEXTURES)
    textures = np.hstack(
        [np.eye(3)[every // 8][:, :2], np.eye(4)[every % 4][:, 1:], every[:, None] // 4 % 2]
    )
    return [table.astype(np.float32) for table in (*kinds, textures, *[hinges] * len(_WIDTHS))]


@functools.cache
def variate_means() -> tuple[np.ndarray, np.ndarray]:
    """Over all flops that a hand of a class leaves: its own variates, `[class, variate]`; and those
    of the other hands that the flop leaves, summed by class, `[other class, class, variate]`."""
    flops, copies = distinct_boards(3)
    members, live, sums = np.eye(CLASSES, dtype=np.float32)[CLASS_OF], [], []
    for flop in flops:
        combos = np.flatnonzero(~blocked_by(flop))
        codes = flop_codes(flop, combos).T
        variates = np.hstack(
            [table[code] for table, code in zip(code_tables(), codes, strict=True)]
        )
        live.append(np.bincount(CLASS_OF[combos], minlength=CLASSES))
        sums.append(members[combos].T @ variates)
    deals = copies @ np.array(live)
    own = np.tensordot(copies, sums, 1) / deals[:, None]
    others = np.tensordot(copies[:, None] * np.array(live) / deals, sums, (0, 0)).swapaxes(0, 1)
    return own.astype(np.float32), others.astype(np.float32, "C")
