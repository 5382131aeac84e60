"""Leaves whose ranges come from no solver: for the first data, and as a share of all later data."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from metalearn.preflop.labels import Leaf
from solver.preflop.classes import CLASSES, HIGH, LOW, PAIRED, PRIOR, SUITED

# For each kind of pot: its share of the draws, its size in big blinds, and the shares of all hands
# that the last raiser and the caller hold.
_POTS = {
    "single-raised": (0.42, (4.0, 9.0), (0.1, 0.9), (0.04, 0.8)),
    "three-bet": (0.25, (11.0, 28.0), (0.03, 0.25), (0.04, 0.4)),
    "four-bet": (0.1, (34.0, 60.0), (0.015, 0.1), (0.025, 0.15)),
    "limped": (0.15, (2.0, 3.5), (0.1, 1.0), (0.4, 1.0)),
    "strange": (0.08, (2.0, 40.0), (0.02, 1.0), (0.02, 1.0)),
}
_LEAST_DEPTH = 0.1  # in pots


def between(rng: np.random.Generator, limits: Sequence[float]) -> float:
    """Evenly on a logarithmic scale."""
    return float(np.exp(rng.uniform(*np.log(limits))))


def draw_stack(rng: np.random.Generator) -> float:
    """In big blinds: from 2 to 300, and most often what people play."""
    return between(rng, [(2, 300), (12, 150), (70, 140)][rng.choice(3, p=(0.3, 0.35, 0.35))])


def draw_rake(rng: np.random.Generator) -> tuple[float, float]:
    """The rate, and the cap in big blinds. More than half of all games have none."""
    rake = rng.uniform(0.02, 0.1), between(rng, (0.3, 15))
    return rake if rng.random() < 0.4 else (0.0, 0.0)


def band(rng: np.random.Generator, width: float, capped: bool) -> np.ndarray:
    """The best hands by a random taste, with a mixed edge. A caller has raised most of its best."""
    pairs, suited, gaps, aces = rng.uniform((8, 3, 0.3, 0), (20, 12, 2.2, 5))
    score = 2 * HIGH + LOW + PAIRED * (pairs + HIGH / 2) + suited * SUITED + aces * (HIGH == 12)
    score += rng.normal(0, rng.uniform(0.3, 2), CLASSES) - gaps * np.minimum(HIGH - LOW, 4)
    above = (score[:, None] < score) @ PRIOR
    top = min(rng.uniform(0.1, 0.5) * width + 0.02, 0.2) * capped
    shares = np.clip(0.5 + (top + width - above) / (rng.uniform(0.02, 0.6) * width), 0, 1)
    shares *= np.where(above < top, rng.choice([0, 0.1, 0.3]) * rng.random(CLASSES), 1)
    shares *= np.where(rng.random(CLASSES) < rng.uniform(0, 0.5), rng.random(CLASSES), 1)
    bluffs = rng.random(CLASSES) < rng.choice([0, 0.15, 0.3]) * (not capped)
    return np.maximum(shares, bluffs * (above < top + 4 * width) * 0.6 * rng.random(CLASSES))


def _scattered(rng: np.random.Generator, width: float) -> np.ndarray:
    return rng.random(CLASSES) ** rng.choice([0, 1, 3]) * (rng.random(CLASSES) < width)


def invented_leaf(rng: np.random.Generator) -> Leaf:
    while True:
        kind = rng.choice(list(_POTS), p=[share for share, *_ in _POTS.values()])
        pot, raiser, caller = (between(rng, limits) for limits in _POTS[kind][1:])
        if kind == "strange":
            ranges = np.array([_scattered(rng, raiser), _scattered(rng, caller)])
        else:
            ranges = np.array([band(rng, raiser, kind == "limped"), band(rng, caller, True)])
        depth, (rate, cap) = draw_stack(rng) / pot - 0.45, draw_rake(rng)
        if depth >= _LEAST_DEPTH and (ranges @ PRIOR).min() > 0.004:
            return Leaf(ranges[:: rng.choice([1, -1])], depth, rate, cap / pot)
