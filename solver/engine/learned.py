"""`meta`: predictive regret matching whose coefficients a learned layer sets for every action.

With r the instantaneous regret of an action, s its probability, R and p its stored regret and
prediction, and A the sum of |r| over the actions in play (those with R + p > 0, or with r > 0),

    R <- R * (keep if R > 0 else negative) + gain * r + damping * novelty * A * s
    p <- carry * p + optimism * r + (inertia * s + push) * A

and the next strategy is proportional to the positive part of R + p. Keep, gain, optimism, damping
and push are clipped linear functions of the inputs in `INPUT_NAMES`, which are ratios: they do not
depend on the stakes, the tree or the hands. The rest, the biases and the averaging follow curves
over log t. Whatever the weights, all of it fades over `HAND_OVER` into dcfr+ with a fixed damping.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solver.engine.kernels.records import INPUTS, LEARNED, OUTPUTS
from solver.engine.rules import RULES, Rule

HAND_OVER = 512, 1024  # the last iteration that is wholly learned, and the first that is not at all
# The learned discounts leave some regrets so small that plain dcfr+ would flip those strategies.
FINAL_DAMPING = FINAL_SPAN = 8.0
KNOTS = (1, 4, 16, 64, 256)  # the iterations at which the curves are set; level after the last

# With S = sum(max(R + p, 0)), Q = sum|p| and V = max|value| over the decision's actions, and with
# r and p counted only for actions in play:
INPUT_NAMES = (
    "one",
    "early",  # 1 before the last street
    "dealt",  # 1 after the first
    "stakes",  # V / (V + S)
    "novelty",  # A / (A + S / span)
    "agreement",  # sum(r * p) / (A + Q)^2
    "passive",  # 1 for the first action, which is check or fold
    "strategy",  # s
    "direction",  # r / (A + Q)
    "prediction",  # p / (A + Q)
)
READS = {"keep": 6, "gain": 10, "optimism": 10, "damping": 6, "push": 7}  # the first so many inputs
CURVES = ("negative", "carry", "inertia", "span", "averaging")

# `weights` has a row for each output and then each curve. Its columns are the weights on the
# MIXTURES of the inputs, their slopes over log t, the knots, and what IP adds and OOP takes away.
# The weight on `one` is the level of the row's curve, and the only weight that a curve has.
MIXTURES = np.diag([1.0, 2, 1.5, 2, 2, 4, 1, 2, 3, 3])  # centred, and of like size
MIXTURES[3, 0], MIXTURES[7, 0] = -1, -0.7
_READ = np.arange(INPUTS) < np.array([*READS.values(), *[1] * len(CURVES)])[:, None]
USED = np.hstack([_READ, _READ, np.ones((len(_READ), len(KNOTS) + 1), bool)])
SHAPE = USED.shape

_CLASSIC = RULES["dcfr+"]
CURVE_LIMITS = np.array([(0, 0.95), (-0.9, 0.9), (0, 3), (-3, 3), (-1.6, 1.6)]).T


class _Timing(NamedTuple):
    """What depends on the iteration and the player alone; arrays begin `[iteration, player]`."""

    basis: np.ndarray  # [..., 3 + KNOTS]: one, centred log t, each knot's share, and the seat
    share: np.ndarray  # of the learned rule; the rest is damped dcfr+
    scale: np.ndarray  # [..., OUTPUTS, 1] from the scale of the weights to that of the outputs
    offset: np.ndarray  # [..., OUTPUTS] the outputs when all weights are zero
    classic_blend: np.ndarray


@functools.lru_cache(maxsize=512)
def _timing(first: int, count: int, seats: int) -> _Timing:
    t, seat = np.meshgrid(np.arange(count) + float(first), np.arange(seats), indexing="ij")
    place = np.interp(np.log(t), np.log(KNOTS), range(len(KNOTS)))
    knots = [np.maximum(1 - np.abs(place - knot), 0) for knot in range(len(KNOTS))]
    basis = np.stack([np.ones(t.shape), place / 2 - 1, *knots, seat - (seats - 1) / 2], axis=-1)
    share, kept = np.asarray(np.interp(t, HAND_OVER, (1, 0))), _CLASSIC.coefficient("positive", t)
    scale = np.stack([-2 / t * share, share, share, 2 * share, share / 4], axis=-1)
    keep, damping = share + (1 - share) * kept, (1 - share) * FINAL_DAMPING
    offset = np.stack([keep, t**0, share, damping, 0 * t], axis=-1)
    return _Timing(basis, share, scale[..., None], offset, _CLASSIC.blend(t))


@dataclass(frozen=True, eq=False)
class LearnedRule(Rule):
    name: str = "meta"
    power: int = _CLASSIC.power
    mode: int = LEARNED
    lead: int = 1
    weights: np.ndarray = field(kw_only=True)

    def fill(self, tasks: np.ndarray, t: np.ndarray) -> None:
        timing, weights = _timing(int(t[0, 0]), *tasks.shape), self.weights * USED
        level, slope, shape = np.split(weights, [INPUTS, 2 * INPUTS], axis=1)
        terms = np.zeros((timing.basis.shape[-1], *level.shape))
        terms[0], terms[1], terms[2:, :, 0] = level @ MIXTURES, slope @ MIXTURES, shape.T
        rows = timing.basis.reshape(-1, len(terms)) @ terms.reshape(len(terms), -1)
        rows = rows.reshape(*tasks.shape, *level.shape)
        layer = rows[..., :OUTPUTS, :] * timing.scale
        layer[..., 0] += timing.offset
        curves = rows[..., OUTPUTS:, 0].clip(*CURVE_LIMITS)
        negative, carry, inertia, span, averaging = curves.transpose(2, 0, 1)
        # Iterate t has about the share of the average that weights of t ** (order - 1) give it.
        share, order = timing.share, 5 * np.exp(averaging)
        blend = share * order / (t + order - 1) + (1 - share) * timing.classic_blend
        tasks["mode"], tasks["blend"] = LEARNED, blend[..., None]
        tasks["layer"] = layer.reshape(*tasks.shape, -1)
        tasks["span"] = share * t**0.5 * np.exp(2 * span) + (1 - share) * FINAL_SPAN
        tasks["negative"], tasks["carry"] = share * negative, share * carry
        tasks["inertia"] = share * 2 * inertia
