"""Between a traversal's blocks at its deals and arrays `[hand, deal]` in range order."""

from __future__ import annotations

import numpy as np

from solver.engine.kernels.records import LANES
from solver.jit import kernel


@kernel
def read_deals(blocks: np.ndarray, hands: np.ndarray, out: np.ndarray) -> None:
    """`blocks` is `[group, hand, LANES]`, in the order of the HAND records `hands`."""
    for first in range(0, out.shape[1], LANES):
        for place in range(len(hands)):
            row, target = blocks[first // LANES, place], out[hands[place].index, first:]
            for lane in range(min(LANES, len(target))):
                target[lane] = row[lane]


@kernel
def write_deals(values: np.ndarray, hands: np.ndarray, blocks: np.ndarray) -> None:
    """The inverse, as the next boards would leave it: a twin has the sum over its whole orbit."""
    for first in range(0, values.shape[1], LANES):
        for place in range(len(hands)):
            row, given = blocks[first // LANES, place], values[hands[place].index, first:]
            for lane in range(LANES):
                row[lane] = given[lane] * hands[place].orbit if lane < len(given) else 0
