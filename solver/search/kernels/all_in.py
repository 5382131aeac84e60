"""Exact values of all-ins on the flop, through a matrix of every hand against every other."""

from __future__ import annotations

import numpy as np

from solver.engine.kernels.simd import filled, lane_of, rows_of
from solver.jit import kernel


@kernel
def count_net_wins(strengths: np.ndarray, split: int, weight: int, counts: np.ndarray) -> None:
    """Add to `counts[oop, ip]` the boards that OOP wins less those it loses, `weight` times each.

    `strengths` is `[hand, board]`, -1 where blocked, with IP's hands from `split` on.
    """
    for oop in range(split):
        for ip in range(len(strengths) - split):
            own, opposing, total = strengths[oop], strengths[split + ip], np.int32(0)
            for board in range(len(own)):
                won = np.int32(own[board] > opposing[board]) - (own[board] < opposing[board])
                total = np.int32(total + (won if own[board] | opposing[board] >= 0 else 0))
            counts[oop, ip] += weight * total


@kernel
def multiply(matrix: np.ndarray, opposing: np.ndarray, out: np.ndarray) -> None:
    """`out[hand, LANES] = matrix[hand, other] @ opposing[other, LANES]`, in a fixed order.

    Four hands are summed side by side, because one sum alone waits for each of its additions.
    """
    numbers, given, sums = rows_of(matrix), rows_of(opposing), rows_of(out)
    count, last = matrix.shape[1], len(matrix) - 1
    for first in range(0, len(matrix), 4):
        second, third, fourth = min(first + 1, last), min(first + 2, last), min(first + 3, last)
        a = b = c = d = filled(given, 0)
        for other in range(count):
            a += lane_of(numbers, first * count + other) * given[other]
            b += lane_of(numbers, second * count + other) * given[other]
            c += lane_of(numbers, third * count + other) * given[other]
            d += lane_of(numbers, fourth * count + other) * given[other]
        sums[first], sums[second], sums[third], sums[fourth] = a, b, c, d
