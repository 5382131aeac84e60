"""`meta`: predictive regret matching whose coefficients a learned layer sets at every decision.

With r an action's instantaneous regret, s its probability, R and p its stored regret and
prediction, and A the sum of |r| over the actions in play (those with R + p > 0, or with r > 0),

    R <- keep * max(R, 0) + gain * r + damping * novelty * A * s + commit * p
    p <- carry * p + optimism * r + push * A - (multiples of mean r over the hands)

and the next strategy is proportional to the positive part of R + p. The layer reads statistics
pooled over the decision's hands. All are ratios, so it does not depend on the stakes, the tree or
the hands. Whatever the weights, a damped dcfr+ takes over after `HAND_OVER` iterations.
docs/meta.md defines every term.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solver.engine.algorithms.catalog import Ramp
from solver.engine.algorithms.classic import RULES, Rule
from solver.engine.kernels.records import COEFFICIENT_ROWS, DAMPED, INPUTS, LANES, LEARNED

HAND_OVER = 1024  # the last learned iteration
CEILING = 1.0  # in pots: the most regret that a hand may take into the hand-over at one decision
KNOTS = (1, 4, 16, 64, 256)  # the iterations at which the curves are set; level after the last

# `weights` has a column for each of these inputs, and then for each term of a curve over log t.
INPUT_NAMES = (
    *("facing", "price", "last", "deep", "early", "dealt", "middle", "twice", "early novelty"),
    *("agreement", "novelty", "stakes", "agreement age", "novelty age", "stakes age"),
    *("agreement squared", "agreement novelty", "novelty squared"),
)
COLUMNS = (*INPUT_NAMES, "one", "age", "seat", *(f"knot {knot}" for knot in KNOTS))


class Row(NamedTuple):
    """An output is `origin + unit * weighted sum`, clipped."""

    origin: float
    unit: float
    least: float
    most: float
    reads: tuple[str, ...]


_LINE = ("one", "age", "seat")
_CURVE = COLUMNS[INPUTS:]
_FEW = (*_LINE, "facing", "last", "early", "dealt", "agreement", "novelty", "stakes")
# It has a row for each of the layer's outputs, in the kernel's order, and then for each curve.
OUTPUTS = {
    "decay": Row(0, 2, -30, 30, COLUMNS),
    "decay agreement": Row(0, 8, -120, 120, _FEW),
    "damping": Row(0, 2, -8, 32, COLUMNS),
    "commit": Row(0, 0.3, -2, 2, _FEW),
    "carry": Row(0, 1, -0.9, 0.95, COLUMNS),
    "crowd": Row(0, 1, -8, 8, _FEW),
    "contrast": Row(0, 1, -8, 8, _FEW),
    "gain strategy": Row(0, 2, -32, 32, _FEW),
    "optimism strategy": Row(0, 2, -12, 12, _FEW),
    "gain first": Row(1, 1, -16, 16, _FEW),
    "gain second": Row(1, 1, -16, 16, (*_LINE, "facing", "last")),
    "gain": Row(1, 1, -16, 16, COLUMNS),
    "optimism first": Row(1, 1, -12, 12, _FEW),
    "optimism second": Row(1, 1, -12, 12, (*_LINE, "facing", "last")),
    "optimism": Row(1, 1, -12, 12, COLUMNS),
    "push first": Row(0, 0.25, -2, 2, _FEW),
    "push second": Row(0, 0.25, -2, 2, (*_LINE, "facing", "last")),
    "push": Row(0, 0.25, -2, 2, COLUMNS),
}
CURVES = {  # logarithms
    "averaging": Row(0, 1, -1.6, 1.6, _CURVE),
    "recency": Row(0, -2, -8, 8, _CURVE),
    "depth": Row(0, 2, -8, 8, _LINE),
    "memory": Row(0, 1, -3, 3, _LINE),
    "stillness": Row(-7, 3, -11, 0, _LINE),
    "sway": Row(0.7, 1, -3, 3, _LINE),
}
ROWS = OUTPUTS | CURVES
USED = np.array([[column in row.reads for column in COLUMNS] for row in ROWS.values()])
SHAPE = USED.shape
ORIGIN, _UNIT, LEAST, MOST = np.array([row[:4] for row in ROWS.values()], float).T


def _mixtures() -> tuple[np.ndarray, np.ndarray]:
    """Plain weights are `first @ weights @ second`, which keeps the learned ones independent."""
    row, column = list(ROWS).index, COLUMNS.index
    rows, columns = np.diag(_UNIT), np.diag([1, 4, 1, 1, 2, 1.5, 1.5, *[1] * (len(COLUMNS) - 7)])
    for name in ("gain", "optimism", "push"):
        # The first two actions' rows are differences from the rest. A slope turns about a mean.
        actions = slice(row(f"{name} first"), row(name) + 1)
        rows[actions, row(name)] = _UNIT[row(name)]
        if (slope := f"{name} strategy") in ROWS:
            rows[actions, row(slope)] = -0.35 * ROWS[slope].unit
    for name, mean in ("facing", 0.5), ("last", 0.3), ("deep", 0.5):
        columns[column(name), column("one")] = -mean
    columns[column("price"), column("facing")] = -4 / 3
    return rows, columns


ROW_MIXTURE, COLUMN_MIXTURE = _mixtures()
_CLASSIC = RULES["dcfr+"]
_UNLEARNED = (
    "This solve began with an earlier meta, so it goes on without learned terms; "
    "solving afresh may be faster."
)


@functools.lru_cache(maxsize=512)
def curve_terms(first: int, count: int, seats: int) -> np.ndarray:
    """`[iteration, player, term]`: what the last `COLUMNS` multiply."""
    t, seat = np.meshgrid(np.arange(count) + float(first), np.arange(seats), indexing="ij")
    place = np.interp(np.log(t), np.log(KNOTS), range(len(KNOTS)))
    knots = [np.maximum(1 - np.abs(place - knot), 0) for knot in range(len(KNOTS))]
    return np.stack([np.ones(t.shape), place / 2 - 1, seat - (seats - 1) / 2, *knots], axis=-1)


@dataclass(frozen=True, eq=False)
class LearnedRule(Rule):
    name: str = "meta"
    power: float | Ramp = _CLASSIC.power
    mode: int = LEARNED
    lead: int = 1
    hand_over: int = HAND_OVER
    weights: np.ndarray = field(kw_only=True)

    pooled = True
    short = np.uint16

    @functools.cached_property
    def _plain(self) -> np.ndarray:
        plain = ROW_MIXTURE @ (self.weights * USED) @ COLUMN_MIXTURE
        plain[:, INPUTS] += ORIGIN
        return plain

    @functools.cached_property
    def layer(self) -> np.ndarray:
        """For each row of outputs: the weights on each input, then the least and the most."""
        lanes, count = np.zeros((COEFFICIENT_ROWS * LANES, INPUTS + 2)), len(OUTPUTS)
        lanes[:count, :INPUTS] = self._plain[:count, :INPUTS]
        lanes[:count, INPUTS], lanes[:count, INPUTS + 1] = LEAST[:count], MOST[:count]
        return lanes.reshape(COEFFICIENT_ROWS, LANES, -1).transpose(0, 2, 1).reshape(-1, LANES)

    @functools.cached_property
    def notes(self) -> tuple[str, ...]:  # type: ignore[override]
        return () if self.hand_over else (_UNLEARNED,)

    def fill(self, tasks: np.ndarray, t: np.ndarray) -> None:
        early = max(self.hand_over + 1 - int(t[0, 0]), 0)
        if early:
            self._fill_learned(tasks[:early], t[:early])
        if early < len(t):
            late = tasks[early:]
            _CLASSIC.fill(late, t[early:])
            late["mode"] = DAMPED
            late["ceiling"] = np.where(t[early:] == self.hand_over + 1, CEILING, np.inf)

    def _fill_learned(self, tasks: np.ndarray, t: np.ndarray) -> None:
        terms, count = curve_terms(int(t[0, 0]), *tasks.shape), len(OUTPUTS)
        rows = terms.reshape(-1, terms.shape[-1]) @ self._plain[:, INPUTS:].T
        rows = rows.reshape(*tasks.shape, -1)
        curves = np.exp(np.minimum(np.maximum(rows[..., count:], LEAST[count:]), MOST[count:]))
        averaging, recency, depth, memory, stillness, sway = curves.transpose(2, 0, 1)
        # Iterate t has about the share of the average that weights of t ** (order - 1) give it.
        order = 5 * averaging
        tasks["mode"], tasks["blend"] = LEARNED, (order / (t + order - 1))[..., None]
        tasks["bias"][..., :count] = rows[..., :count]
        tasks["age"], tasks["pace"], tasks["sway"] = terms[..., 1], 1 / t, sway
        tasks["recency"], tasks["depth"] = recency / np.sqrt(t), depth
        tasks["memory"], tasks["stillness"] = memory, stillness / t
