"""How the classes fare when all five cards are dealt: exactly for two, and estimated for more.

`python -m metalearn.preflop.showdowns` makes the file of these tables again.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from solver.engine.model_files import ModelFormat
from solver.preflop.classes import PRIOR, dealt_beside
from solver.preflop.kernels.records import LEAST_OVERLAP

SHIPPED = Path(__file__).with_name("showdowns.safetensors")
FORMAT = ModelFormat("metacfr-showdowns", 1, (), "it is damaged; install metacfr again")


class Showdowns(NamedTuple):
    equity: np.ndarray  # [class, opposing class], with a tie as half
    ties: np.ndarray  # the same shape: the chance of one
    overlap: np.ndarray  # [2, class]: see `beats_all`
    by_rank: np.ndarray  # [class, rank]: see `solver.preflop.bunching`

    @property
    def strength(self) -> np.ndarray:
        """Each class's equity against a random hand, less a half."""
        return (self.equity * dealt_beside()).sum(axis=1) - 0.5

    def against(self, opposing: np.ndarray) -> np.ndarray:
        """Each class's equity against a range `[class]`."""
        met = dealt_beside() * opposing
        return (met * self.equity).sum(axis=1) / met.sum(axis=1)

    def beats_all(self, ranges: Sequence[np.ndarray]) -> np.ndarray:
        """An estimate of each class's share of a pot against ranges that are `dealt_together`.

        The odds against beating each would add up if every hand's strength had the same spread.
        The fitted `overlap` corrects that sum for the class, and for strong ranges, which tend to
        make the same hands. The kernel does the same, and is tested against this.
        """
        odds, strengths = 1 / self.against(ranges[0]) - 1, []
        for opposing in ranges:
            strengths.append(opposing * PRIOR @ self.strength / (opposing @ PRIOR))
            if len(strengths) > 1:
                more = 1 / self.against(opposing) - 1
                overlap = self.overlap[0] + self.overlap[1] * np.mean(strengths)
                odds += more + np.maximum(overlap, LEAST_OVERLAP) * odds * more / (odds + more)
                odds = np.maximum(odds, more)
        return 1 / (1 + odds)


def dealt_together(ranges: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Each range, with every class weighed by how much of the other ranges it leaves."""
    left = [dealt_beside() @ shares for shares in ranges]
    return [shares * np.prod(left, axis=0) / own for shares, own in zip(ranges, left, strict=True)]


@functools.cache
def showdowns() -> Showdowns:
    with FORMAT.reading(SHIPPED) as (tensors, _):
        return Showdowns(**tensors)
