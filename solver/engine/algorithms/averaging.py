"""How much of the average strategy each iterate takes, when iterate t has weight t ** power."""

from __future__ import annotations

import functools
import math

import numpy as np

from solver.engine.algorithms.catalog import Ramp

_BERNOULLI = (1, 1 / 2, 1 / 6, 0, -1 / 30, 0)
_LEAST_TABLE = 1024


def shares(power: float | Ramp, t: np.ndarray) -> np.ndarray:
    """Iterate t's share of the first t weights.

    With a power that changes, the sum so far is multiplied by (t / (t + 1)) ** power(t) after
    iteration t. For a constant power that is the same thing.
    """
    if not isinstance(power, Ramp) and power in range(len(_BERNOULLI)):  # Faulhaber's formula
        n = int(power) + 1
        return n / np.sum([math.comb(n, k) * _BERNOULLI[k] * t ** (1.0 - k) for k in range(n)], 0)
    count = max(_LEAST_TABLE, 1 << int(t.max(initial=1)).bit_length())
    return _table(power, count)[t.astype(np.int64) - 1]


@functools.lru_cache(maxsize=32)
def _table(power: float | Ramp, count: int) -> np.ndarray:
    """The weights themselves would overflow, so this follows their sum over the last."""
    t = np.arange(1.0, count)
    kept = (t / (t + 1)) ** (power(t) if isinstance(power, Ramp) else power)
    sums = [1.0]
    for factor in kept.tolist():
        sums.append(sums[-1] * factor + 1)
    return 1 / np.array(sums)
