"""Exact values of all-ins on the flop, through a matrix of every hand against every other."""

from __future__ import annotations

import numpy as np

from solver.engine.kernels.records import LANES
from solver.engine.kernels.simd import rows_of
from solver.jit import kernel

_BAND = 16  # of OOP's hands, whose strengths stay in the cache


@kernel
def count_net_wins(oop: np.ndarray, ip: np.ndarray, weight: int, counts: np.ndarray) -> None:
    """Add to `counts[oop, ip]` the boards where OOP is stronger less those where it is weaker.

    The two are int16 `[hand, board]`, and each board counts `weight` times.
    """
    for band in range(0, len(oop), _BAND):
        for other in range(len(ip)):
            opposing = ip[other]
            for hand in range(band, min(band + _BAND, len(oop))):
                own, total = oop[hand], np.int16(0)
                for board in range(len(own)):
                    lead = np.int16(own[board] - opposing[board])
                    total = np.int16(total + max(min(lead, np.int16(1)), np.int16(-1)))
                counts[hand, other] += weight * total


@kernel
def shorten(strengths: np.ndarray, table: np.ndarray, distinct: np.ndarray) -> int:
    """Number the different `strengths` in place, and list them. Returns how many there are.

    `table` is a hash table of zeros, whose length is a power of two.
    """
    count, last = 0, len(table) - 1
    for place, strength in enumerate(strengths):
        slot = (strength * 0x9E3779B1 >> 15) & last
        while table[slot] and distinct[table[slot] - 1] != strength:
            slot = (slot + 1) & last
        if not table[slot]:
            distinct[count], count = strength, count + 1
            table[slot] = count
        strengths[place] = table[slot] - 1
    return count


@kernel
def add_products(matrix: np.ndarray, opposing: np.ndarray, out: np.ndarray) -> None:
    """`out[column, hand] += opposing[other, column] * matrix[other, hand]`, in a fixed order.

    Hands are padded to whole vectors. Few go all-in, so most terms are skipped.
    """
    for other in range(len(matrix)):
        row = rows_of(matrix[other])
        for column in range(len(out)):
            weight, sums = opposing[other, column], rows_of(out[column])
            for tile in range(out.shape[1] // LANES if weight else 0):
                sums[tile] += row[tile] * weight
