"""The 169 classes of starting hands, in the order of the 13x13 grid: AA, AKs, ..., AKo, KK, ..."""

from __future__ import annotations

import functools

import numpy as np

from solver.poker.cards import COMBOS, RANKS

CLASSES = 169

_ROW, _COLUMN = np.divmod(np.arange(CLASSES), 13)
HIGH, LOW = 12 - np.minimum(_ROW, _COLUMN), 12 - np.maximum(_ROW, _COLUMN)  # ranks; 0 is a deuce
SUITED, PAIRED = _ROW < _COLUMN, _ROW == _COLUMN
RANK_COUNTS = np.eye(13)[HIGH] + np.eye(13)[LOW]  # [class, rank]
CLASS_NAMES = tuple(
    RANKS[high] + RANKS[low] + ("" if high == low else "s" if suited else "o")
    for high, low, suited in zip(HIGH, LOW, SUITED, strict=True)
)

_FIRST, _SECOND = 12 - (COMBOS.astype(np.intp) >> 2).T
_ONE_SUIT = COMBOS[:, 0] & 3 == COMBOS[:, 1] & 3
CLASS_OF = np.where(_ONE_SUIT, 13 * _FIRST + _SECOND, 13 * _SECOND + _FIRST)  # by combo
COMBO_COUNTS = np.bincount(CLASS_OF)
PRIOR = COMBO_COUNTS / len(COMBOS)  # the chance of being dealt each class


def by_class(by_combo: np.ndarray) -> np.ndarray:
    """The mean of 1,326 numbers over each class."""
    return np.bincount(CLASS_OF, by_combo) / COMBO_COUNTS


@functools.cache
def dealt_beside() -> np.ndarray:
    """`[class, other]`: the chance that another player holds `other`, given the first's class."""
    masks = (1 << COMBOS.astype(np.int64)).sum(axis=1)
    examples = masks[np.unique(CLASS_OF, return_index=True)[1]]
    counts = np.array([np.bincount(CLASS_OF, masks & own == 0) for own in examples])
    return counts / counts.sum(axis=1, keepdims=True)
