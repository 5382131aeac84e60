"""The classic update rules as their papers write them, on arrays `[infostate, action]`.

An update maps the stored regret, this iteration's regret and t to the regret to store and to scores
whose positive parts give the next strategy.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.engine.algorithms.catalog import SMOOTH_STEP


def positive(values):
    return np.maximum(values, 0.0)


def normalised(scores, noise=0.0):
    """Rows in proportion to their positive parts; uniform where those sum to `noise` or less."""
    scores = positive(scores)
    scores = np.where(scores.sum(axis=-1, keepdims=True) > noise, scores, 1.0)
    return scores / scores.sum(axis=-1, keepdims=True)


def projected(rows):
    """The nearest point with x >= 0 and sum(x) >= 1, row by row."""
    ordered = -np.sort(-rows, axis=-1)
    shifts = (ordered.cumsum(axis=-1) - 1) / np.arange(1, rows.shape[-1] + 1)
    return positive(rows - np.minimum(shifts.max(axis=-1, keepdims=True), 0.0))


def discount(t, power, offset=1.0):
    return t**power / (t**power + offset)


def cfr(regret, instant, t):
    return regret + instant, regret + instant


def cfr_plus(regret, instant, t):
    regret = positive(regret + instant)
    return regret, regret


def linear_cfr(regret, instant, t):
    return regret + t * instant, regret + t * instant


def dcfr(regret, instant, t):
    regret = regret * np.where(regret > 0, discount(t - 1, 1.5), 0.5) + instant
    return regret, regret


def dcfr_plus(regret, instant, t):
    regret = positive(regret * discount(t - 1, 1.5, 1.5) + instant)
    return regret, regret


def pcfr(regret, instant, t):
    return regret + instant, regret + 2 * instant


def pcfr_plus(regret, instant, t):
    regret = positive(regret + instant)
    return regret, regret + instant


def pdcfr_plus(regret, instant, t):
    regret = positive(regret * discount(t - 1, 2.3) + instant)
    return regret, regret * discount(t, 2.3) + instant


def spcfr_plus(regret, instant, t):
    regret = projected(regret + SMOOTH_STEP * instant)
    return regret, projected(regret + SMOOTH_STEP * instant)


def hs_dcfr(regret, instant, t):
    if t > 1:
        share = min((t - 1) / 1000, 1)
        kept = discount(t - 1, 1 + 3 * share), discount(t - 1, -1 - 2 * share)
        regret = regret * np.where(regret > 0, *kept)
    return regret + instant, regret + instant


def hs_gamma(t):
    return 30 - 5 * min(t / 1000, 1)


class Rule(NamedTuple):
    update: Callable
    gamma: float | Callable  # iterate t enters the average with weight t**gamma
    start: Callable = np.zeros_like

    def weight(self, t):
        """With a schedule, iteration s discounts all so far by (s / (s + 1)) ** gamma(s)."""
        if not callable(self.gamma):
            return t**self.gamma
        return math.prod(((s + 1) / s) ** self.gamma(s) for s in range(1, t))


RULES = {
    "cfr": Rule(cfr, 0),
    "cfr+": Rule(cfr_plus, 1),
    "lcfr": Rule(linear_cfr, 1),
    "dcfr": Rule(dcfr, 2),
    "dcfr+": Rule(dcfr_plus, 4),
    "pcfr": Rule(pcfr, 0),
    "pcfr+": Rule(pcfr_plus, 1),
    "pdcfr+": Rule(pdcfr_plus, 5),
    "spcfr+": Rule(spcfr_plus, 1, start=normalised),
    "hs-dcfr": Rule(hs_dcfr, hs_gamma),
    "hs-pcfr+": Rule(pcfr_plus, hs_gamma),
}
