"""Exact values of all-ins on the flop, through a matrix of every hand against every other."""

from __future__ import annotations

import numpy as np

from solver.engine.kernels.simd import filled, lane_of, rows_of
from solver.jit import kernel


@kernel
def add_leads(final: np.ndarray, split: int, weight: int, leads: np.ndarray) -> None:
    """Add to `leads[oop, ip]` the boards that OOP wins less those it loses, `weight` times each.

    `final` is `[board, hand]` strengths, -1 where blocked, with IP's hands from `split` on.
    """
    for oop in range(split):
        row, step = leads[oop], np.int32(weight)
        for board in range(len(final)):
            own, opposing = final[board, oop], final[board, split:]
            if own >= 0:
                for ip in range(len(row)):
                    lead = step if own > opposing[ip] else np.int32(0)
                    lead = np.int32(-step) if own < opposing[ip] else lead
                    row[ip] += lead if opposing[ip] >= 0 else np.int32(0)


@kernel
def weigh_leads(leads: np.ndarray, opposing: np.ndarray, out: np.ndarray) -> None:
    """`out[hand, LANES] = leads[hand, other] @ opposing[other, LANES]`, in a fixed order."""
    numbers, given, count = rows_of(leads), rows_of(opposing), leads.shape[1]
    for hand in range(len(leads)):
        total = filled(given, 0)
        for other in range(count):
            total += lane_of(numbers, hand * count + other) * given[other]
        rows_of(out)[hand] = total
