"""Labels as the fit reads them."""

from __future__ import annotations

import math

import numpy as np

from metalearn.preflop.labels import LIVE_HANDS, thinning_chances
from metalearn.preflop.variates import flop_codes
from solver.preflop.classes import CLASS_OF
from solver.preflop.network import contexts, densities

# The chance that a flop leaves an opposing hand, and that a random hand leaves it too.
UNBLOCKED = math.comb(48, 3) / math.comb(50, 3) * 1225 / 1326
_IN_RANGE = 0.05  # the density from which a class counts as wholly in its range

Inputs = dict[str, np.ndarray]


def _weights(label: np.ndarray) -> np.ndarray:
    """A flop that blocks much of a range makes thinning keep more of the rest. This undoes it."""
    usual = [
        thinning_chances(
            shares.astype(float), np.arange(len(CLASS_OF)), len(combos) * 1326 / LIVE_HANDS
        )
        for shares, combos in zip(label["ranges"], label["combo"], strict=True)
    ]
    chance = label["chance"].astype(float)
    return np.take_along_axis(np.array(usual), label["combo"], 1) / np.where(chance, chance, np.inf)


def described(labels: np.ndarray) -> Inputs:
    """Arrays `[label, ...]`. Those by hand are divided by `UNBLOCKED`, and are in net pots."""
    depth, rate, cap = (labels[name].astype(float) for name in ("depth", "rate", "cap"))
    codes = [flop_codes(label["flop"], label["combo"].ravel()) for label in labels]
    facing, lead, value, best = (
        labels[n].astype(np.float32) / UNBLOCKED for n in ("facing", "lead", "value", "best")
    )
    ranges, classes = densities(labels["ranges"].astype(np.float32)), CLASS_OF[labels["combo"]]
    # A short search hardly trains a hand that is outside the range, and leaves it about 0.3% of the
    # pot short of a long one. Its best response on the flop gains as much.
    outside = np.maximum(1 - np.take_along_axis(ranges, classes, 2) / _IN_RANGE, 0)
    value += outside * labels["best"].any(axis=2, keepdims=True) * (best - value)
    net = 1 - np.minimum(rate, cap)[:, None, None]
    return {
        "ranges": ranges,
        "context": contexts(depth, rate, cap),
        "classes": classes.astype(np.uint8),
        "codes": np.array(codes).reshape(*facing.shape, -1),
        "weight": np.array([_weights(label) for label in labels], np.float32),
        "range_weight": _range_weights(labels),
        "facing": facing,
        "lead": lead,
        # What playing adds to the hand's equity, times `facing`.
        "gain": ((value + facing / 2) / net - (facing + lead) / 2).astype(np.float32),
    }


def _range_weights(labels: np.ndarray) -> np.ndarray:
    """Each hand's part of its own range, in an unbiased estimate of a sum over that range."""
    own = np.take_along_axis(
        densities(labels["ranges"].astype(float)), CLASS_OF[labels["combo"]], 2
    )
    return (
        own / np.where(labels["chance"], labels["chance"], np.inf).astype(np.float32) / LIVE_HANDS
    )
