"""A mean over many points from the values at a few: Bayesian quadrature.

A figure, such as an EV, is taken to be a Gaussian process over the points: a linear part, a smooth
part, and noise of each point's own. That says which point to add next, how to weigh the points, and
how far off their weighted mean may be. The constants were chosen on a spot that the docs do not
report.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

_LENGTH = 2.0  # of the smooth part, where the points' spread is 1
_NOISE = 0.01  # as a variance, where the smooth part's is 1
_NOISES = np.geomspace(0.001, 1, 10)  # that a figure's own values choose among
_MATCHED = 1e3  # a variance so large that the weights match such a term's mean before all else
_ROWS_AT_ONCE = 256


def _standardised(values: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """`[point, column]`, with a mean of 0, and variances that add up to 1 unless all are alike."""
    centred = (columns := values.reshape(len(values), -1)) - chances @ columns
    return centred / max(np.sqrt(chances @ (centred**2).sum(axis=1)), 1e-6)


class Quadrature:
    """`chances` add up to 1. `matched` is a feature whose mean the weights should reproduce."""

    def __init__(
        self, chances: np.ndarray, matched: np.ndarray, groups: Sequence[tuple[float, np.ndarray]]
    ) -> None:
        total = sum(importance for importance, _ in groups)
        self._chances = chances
        self._points = np.hstack(
            [_standardised(x, chances) * (w / total) ** 0.5 for w, x in groups]
        )
        self._squares = (self._points**2).sum(axis=1)
        self._matched = np.column_stack([np.ones(len(chances)), _standardised(matched, chances)])
        parts = np.array_split(np.arange(len(chances)), len(chances) // _ROWS_AT_ONCE + 1)
        self._with_mean = np.concatenate([self._covariances(part) @ chances for part in parts])

    def _covariances(self, some: np.ndarray) -> np.ndarray:
        """`[one of some, point]`, without the noise. The smooth part is Matérn's, of order 3/2."""
        products = self._points[some] @ self._points.T
        squares = np.maximum(self._squares[some, None] + self._squares - 2 * products, 0)
        apart = np.sqrt(3 * squares) / _LENGTH
        matched = self._matched[some] @ self._matched.T
        return products + (1 + apart) * np.exp(-apart) + _MATCHED * matched

    def choose(self, count: int) -> list[int]:
        """Each point is the one that tells most about the mean, given those before it."""
        with_mean = self._with_mean + _NOISE * self._chances
        variances = self._squares + 1 + _MATCHED * (self._matched**2).sum(axis=1) + _NOISE
        cholesky, chosen = np.zeros((count, len(variances))), list[int]()
        for step in range(count):
            gains = with_mean / np.sqrt(np.maximum(variances, _NOISE))  # signed, as a weight is
            gains[chosen] = -np.inf
            # The first of near ties, so that rounding on another machine changes nothing.
            chosen.append(best := int(np.argmax(gains >= gains.max() - 1e-6 * abs(gains.max()))))
            row = self._covariances(np.array([best]))[0] - cholesky[:step, best] @ cholesky[:step]
            row[best] += _NOISE
            cholesky[step] = row / (spread := np.sqrt(variances[best]))
            with_mean -= cholesky[step] * with_mean[best] / spread
            variances -= cholesky[step] ** 2
        return chosen

    def weights(self, some: np.ndarray) -> np.ndarray:
        """They add up to 1, and a point stands at least for itself."""
        among = self._covariances(some)[:, some] + _NOISE * np.eye(len(some))
        own = self._chances[some]
        wanted = self._with_mean[some] + _NOISE * own - among @ own
        free = np.ones(len(some), bool)
        while True:
            added = np.zeros(len(some))
            added[free] = np.linalg.solve(among[np.ix_(free, free)], wanted[free])
            if added.min() >= 0:
                return (own + added) / (own + added).sum()
            free &= added >= 0

    def margins(self, some: np.ndarray, weights: np.ndarray, values: np.ndarray) -> np.ndarray:
        """For each column of `values[one of some]`: a 95% bound on its weighted mean's error.

        A column's scale, and how much of it is noise, are found from its own values.
        """
        values = values - weights @ values
        spectrum, axes = np.linalg.eigh(self._covariances(some)[:, some])
        spectra = np.maximum(spectrum, 0) + _NOISES[:, None]  # [noise, axis]
        rotated, freedom = axes.T @ values, len(some) - self._matched.shape[1]
        scales = (1 / spectra) @ rotated**2 / freedom + 1e-300  # [noise, column]
        evidence = -(freedom * np.log(scales) + np.log(spectra).sum(axis=1, keepdims=True)) / 2
        likelihoods = np.exp(evidence - evidence.max(axis=0))

        with_mean = (self._with_mean[some] + _NOISES[:, None] * self._chances[some]) @ axes
        prior = self._chances @ self._with_mean + _NOISES * (self._chances @ self._chances)
        unknown = np.maximum(prior - (with_mean**2 / spectra).sum(axis=1), 0)
        squares = ((with_mean / spectra) @ rotated) ** 2 + unknown[:, None] * scales
        student = 1.96 + 2.4 / freedom + 3 / freedom**2  # the quantile of t, to two decimals
        return student * np.sqrt((likelihoods * squares).sum(axis=0) / likelihoods.sum(axis=0))
