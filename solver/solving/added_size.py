"""The gadget for a size that the solve lacked: which hands would use it, and how often.

Each hand that comes to the decision enters by a *quantal response*: with a chance that is a
logistic function of what it gains over its promise. Where hands gain, those enter, as in the
classic re-solving gadget. Where none does, a little of the range must enter all the same, and it is
the hands that lose least, as in a max-margin re-solve. So every size has a range to answer.

A *stray* is a hand that comes more often than the strategy says. It enters only while it gains.
"""

from __future__ import annotations

import numpy as np

from solver.engine.subgames import RANGE_FLOOR, Promise

_TEMPERATURE = 0.005  # of the pot: a gain of this much multiplies the odds of entering by e
# The log-odds follow the gains by optimistic mirror ascent. Without optimism, they and the
# responder's strategy chase each other in circles.
_STEP, _OPTIMISM, _FIRST_LOG_ODDS = 3.0, 3.0, -1.0
_LEAST_USE = 0.02  # the share of the range at the decision that always enters
_STRAYING = 0.1  # the most that a stray adds to its arrival
_AVERAGING = 5  # iterate t has about the share of the average that weights of t ** 4 give it
_CLIPPED = 0.002  # the share of the entering range that is cut to fit, in place of scaling it all
_LEAST_ARRIVAL = 1e-9


def _logistic(log_odds: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-np.clip(log_odds, -600, 600)))


class AddedSizeGadget:
    """`start` is the bettor's starting range. `pot` and `called` are the pot before the bet and
    once it is called, in the game's pots.
    """

    def __init__(self, start: np.ndarray, promise: Promise, pot: float, called: float) -> None:
        arrival, allowed, _ = promise.history
        self.promised, self._start = promise.ev, start
        if not (start * arrival).any():  # nobody ever comes
            arrival = allowed = np.ones(len(start))
        self._arrival, self._coming = arrival, start * arrival / (start @ arrival)
        self._straying = np.minimum(_STRAYING * arrival.max(), np.maximum(allowed - arrival, 0))
        self._temperature, self._step = _TEMPERATURE * pot, _STEP / called
        self._log_odds = np.full(len(start), _FIRST_LOG_ODDS)
        self._choose(self._log_odds)
        self._average, self._count = np.zeros(len(start)), 0

    def _choose(self, log_odds: np.ndarray) -> None:
        """Set each hand's chance of coming and entering, with all odds raised until enough do."""
        chances = self._raised(log_odds, log_odds.max(where=self._coming > 0, initial=-np.inf))
        if self._coming @ chances < _LEAST_USE / 2:  # the keenest are traces, far above the rest
            order = np.argsort(-log_odds, kind="stable")
            enough = self._coming[order].cumsum().searchsorted(_LEAST_USE)
            chances = self._raised(log_odds, log_odds[order[enough]])
        strays = self._straying * np.tanh(np.maximum(log_odds, 0))
        self._chance = self._arrival * chances + strays

    def _raised(self, log_odds: np.ndarray, even: float) -> np.ndarray:
        """The chances of entering, from a first guess of the log-odds that must become `even`."""
        raised = log_odds - min(even, 0)
        for _ in range(4):
            used = self._coming @ _logistic(raised)
            raised = np.maximum(raised + np.log(_LEAST_USE / used), log_odds)
        return _logistic(raised)

    def entering(self) -> np.ndarray:
        entering = self._start * self._chance
        return entering / entering.sum() + RANGE_FLOOR * self._start

    def update(self, gain: np.ndarray) -> None:
        self._count += 1
        share = _AVERAGING / (self._count + _AVERAGING - 1)
        self._average = self._average + share * (self._chance - self._average)
        move = self._step * (gain - self._temperature * self._log_odds)
        self._log_odds = self._log_odds + move
        self._choose(self._log_odds + _OPTIMISM * move)

    def arrival(self) -> np.ndarray:
        """`[hand]`: the chance of coming and then using the size.

        No hand may use it more often than it comes. Only the range's proportions matter to the
        answer, so one that needs strays is scaled down until they fit.
        """
        most, weights = self._arrival + _LEAST_ARRIVAL, self._start * self._average
        room = most / np.maximum(self._average, most)
        order = np.argsort(room, kind="stable")
        limiting = order[int(weights[order].cumsum().searchsorted(_CLIPPED * weights.sum()))]
        return np.minimum(self._average * room[limiting], np.minimum(most, 1))
