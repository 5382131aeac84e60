"""The mean of a player's values over all turns, from the one group of turns that is fresh.

The other groups' values are up to five iterations old, and a rule that is fed old values swings
about. So the fresh group stands for them all, less its *offset*: how far it usually is from the
mean, because of the cards that it happens to have. Offsets change far more slowly than values do.
"""

from __future__ import annotations

import numpy as np

from solver.search.flop import weighted_sum

OFFSET_RATE = 0.5  # the share of an offset that each new sight of it replaces
_UNLEARNED_ROUNDS = 2  # of all groups, in which values move too fast to show an offset
# A hand's lead over its anchor is valued on one turn an iteration, so the other turns' leads are
# dozens of iterations old, and hands that differ only in what they block would chase them for ever.
# Blockers count alike on most turns, so the mean moves by this share of what the fresh lead gained.
LEAD_LAG = 0.7


class SampledMean:
    """Arrays are `[hand, leaf]`. A group's *sum* is what its turns add to the mean.

    `shares` is each group's part of the deck. Iteration i values group `i % len(shares)`.
    """

    def __init__(self, shares: np.ndarray, shape: tuple[int, ...]) -> None:
        self._count = count = len(shares)
        # The groups' sums, their offsets, the fresh group's sum before, and what its leads gained.
        self._terms = np.zeros((2 * count + 2, *shape), np.float32)
        self.sums, self.offsets = self._terms[:count], self._terms[count:-2]
        self._shares, self._rows = shares, np.arange(len(self._terms))
        self._reading, self._learning = np.zeros((2, count, len(self._terms)), np.float32)
        for group, (reading, learning) in enumerate(
            zip(self._reading, self._learning, strict=True)
        ):
            reading[count:-2], reading[-1] = shares, LEAD_LAG  # the offsets' own mean is no offset
            reading[group] = 1 / shares[group]
            reading[count + group] -= 1
            # The latest sums are on average as old as the group that was valued half a round ago,
            # once the fresh one is counted half as it is and half as it was.
            middle = self._middle(group)
            learning[:count], learning[-2] = -1, -0.5
            learning[group] += 0.5
            learning[middle] += 1 / shares[middle]
            learning *= OFFSET_RATE
            learning[count + middle] = 1 - OFFSET_RATE

    def _middle(self, group: int) -> int:
        return (group - self._count // 2) % self._count

    def resume(self, iteration: int, sums: list[np.ndarray]) -> None:
        """Take the groups' sums. They also give the offsets, if a save had none to put back."""
        self.sums[:] = sums
        if iteration > _UNLEARNED_ROUNDS * self._count and not self.offsets.any():
            self.offsets[:] = self.sums / self._shares[:, None, None] - self.sums.sum(axis=0)

    def update(self, iteration: int, fresh: np.ndarray, gained: np.ndarray) -> np.ndarray:
        """The mean, given the sum of the group that is due and its `Spreader.gained`."""
        terms, group = self._terms, iteration % self._count
        terms[-2], terms[-1], terms[group] = terms[group], gained, fresh
        mean = weighted_sum(terms, self._rows, self._reading[group])
        if iteration >= _UNLEARNED_ROUNDS * self._count:
            learned = weighted_sum(terms, self._rows, self._learning[group])
            self.offsets[self._middle(group)] = learned
        return mean
