"""Keeping some hands of a range to stand for all of it, which makes a label much cheaper."""

from __future__ import annotations

import numpy as np


def keeping_chances(wishes: np.ndarray, most: float) -> np.ndarray:
    """Chances that sum to `most`, in proportion to `wishes` as far as none is over 1."""
    chances = np.minimum(most * wishes, 1)
    for _ in range(20):
        chances = np.minimum(chances * most / chances.sum(), 1)
    return chances


def evenly_kept(rng: np.random.Generator, chances: np.ndarray, most: int) -> np.ndarray:
    """The places that are kept, each by its chance, and evenly spread along the list."""
    passed = np.floor(np.cumsum(np.append(rng.random(), chances)))
    return np.flatnonzero(np.diff(passed))[:most]
