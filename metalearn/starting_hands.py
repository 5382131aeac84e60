"""Each of the 1,326 combos as a starting hand, for drawing the ranges that training uses."""

from __future__ import annotations

import numpy as np

from solver.poker.cards import COMBOS

HIGH, LOW = (COMBOS.astype(np.int64) >> 2).T  # the two ranks
SUITED = COMBOS[:, 0] & 3 == COMBOS[:, 1] & 3
HAND_CLASS = np.where(SUITED, 13 * HIGH + LOW, 13 * LOW + HIGH)  # one of 169, such as AKs
