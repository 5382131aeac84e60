"""From one or two solves of a decision to its grade, and to whether that grade is sure."""

from __future__ import annotations

import bisect
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.play.decisions import RangeDecision
from solver.play.hand import STREETS, Step
from solver.poker.cards import COMBO_COUNT
from solver.review.records import GRADES, Decision, range_grid

# The least loss of an inaccuracy, a mistake and a blunder, as shares of the pot.
INACCURACY, MISTAKE, BLUNDER = THRESHOLDS = (0.01, 0.03, 0.12)
POSTFLOP_MISTAKE = 0.015
# What `_margin` starts from, by the cards on the board. Each street's ranges come from the solves
# before it, so solutions differ more on each.
_MARGINS = {3: 0.005, 4: 0.009, 5: 0.027}
_NEVER, _RAREST_LINE = 1e-5, 1e-4  # chances: of an action with a hand, and of the line to it
_MIXED = 0.1  # a solution that takes an action so often with a hand is at odds with any loss by it

ODD_LINE = "it follows an action that the solution hardly takes, so the ranges here are a guess"
_SPLIT = "two solutions disagree: it loses {:.2f} big blinds in one and {:.2f} in the other"
_NARROW = "it loses little enough that another solution may play these cards so"
_PLAYED = "the solution itself plays these cards so, and the loss may be only its error"


class Opinion(NamedTuple):
    """What one solve says of one action with one hand."""

    solved: RangeDecision
    combo: int
    scale: float  # the pot of which the thresholds are shares
    bar: float = MISTAKE  # the threshold of a mistake here

    @property
    def taken(self) -> int:
        assert self.solved.taken is not None
        return self.solved.taken

    @property
    def loss(self) -> float:
        values = self.solved.action_ev[self.combo]
        return float(values.max() - values[self.taken])

    @property
    def share(self) -> float:
        return self.loss / self.scale

    @property
    def played(self) -> float:
        """How often the solve takes the action with this hand."""
        return float(self.solved.strategy[self.combo, self.taken])

    @property
    def lead(self) -> float:
        """What the action gains over the best other one. It is below 0 where it loses."""
        values = self.solved.action_ev[self.combo]
        return float(values[self.taken] - np.delete(values, self.taken).max(initial=-np.inf))


class Verdict(NamedTuple):
    opinion: Opinion  # the one that is reported
    doubt: str  # why it is not sure; nothing if it is

    @property
    def grade(self) -> str:
        return GRADES[bisect.bisect((INACCURACY, self.opinion.bar, BLUNDER), self.opinion.share)]

    @property
    def accuses(self) -> bool:
        return not self.doubt and self.opinion.share >= self.opinion.bar


def with_a_fold(solved: RangeDecision) -> RangeDecision:
    """No solve folds where a check is free, but players do. It gains nothing, like any fold."""
    if solved.actions[0] == "fold":
        return replace(solved, taken=0)
    strategy, values = (
        np.pad(each, ((0, 0), (1, 0))) for each in (solved.strategy, solved.action_ev)
    )
    actions = ("fold", *solved.actions)
    return replace(solved, actions=actions, strategy=strategy, action_ev=values, taken=0)


def _margin(opinions: Sequence[Opinion]) -> float:
    """The share of the pot that a mistake after the flop must lose to be sure.

    The powers were fitted to hands that exact solutions played; see docs/grading.md.
    """
    last = opinions[-1]
    best = last.solved.actions[last.solved.action_ev[last.combo].argmax()]
    line = max(_RAREST_LINE, *(each.solved.probability for each in opinions))
    played = max(_NEVER, *(each.played for each in opinions))
    # What a bet or a call would have won rests on the opponent's range, where an estimate flatters.
    flattered = 1 if best in ("fold", "check") else 2
    return _MARGINS[len(last.solved.board)] * flattered * line**-0.125 * (played / _NEVER) ** 0.2


def weigh(opinions: Sequence[Opinion], doubt: str = "") -> Verdict:
    """The player has the benefit of the doubt: the solve in which the action loses least counts."""
    mildest, harshest = (pick(opinions, key=lambda each: each.share) for pick in (min, max))
    if all(each.solved.odd for each in opinions):
        doubt = doubt or ODD_LINE
    if mildest.share < mildest.bar <= harshest.share:
        doubt = doubt or _SPLIT.format(mildest.loss, harshest.loss)
    elif mildest.share >= mildest.bar and mildest.solved.board:
        if any(each.played >= _MIXED for each in opinions):
            doubt = doubt or _PLAYED
        elif math.sqrt(mildest.share * harshest.share) < _margin(opinions):
            doubt = doubt or _NARROW
    return Verdict(mildest, doubt)


def ungraded(place: int, step: Step, reason: str) -> Decision:
    return Decision(step=place, street=STREETS[step.street], action=step.label, reason=reason)


def graded(
    place: int, step: Step, verdict: Verdict, actions: Sequence[str], spot_line: str | None = None
) -> Decision:
    """`actions` are the solve's, as the real hand would take them."""
    opinion = verdict.opinion
    solved, combo = opinion.solved, opinion.combo
    labels = [step.label if n == opinion.taken else label for n, label in enumerate(actions)]

    def plain(values: np.ndarray) -> tuple[float, ...]:
        return tuple(round(value, 4) + 0.0 for value in values.tolist())

    return Decision(
        step=place,
        street=STREETS[step.street],
        action=step.label,
        best=labels[int(solved.action_ev[combo].argmax()) if opinion.loss else opinion.taken],
        loss_bb=round(opinion.loss, 4),
        grade=verdict.grade,
        sure=not verdict.doubt,
        reason=verdict.doubt,
        actions=tuple(labels),
        taken=opinion.taken,
        strategy=plain(solved.strategy[combo]),
        action_ev=plain(solved.action_ev[combo]),
        frequencies=plain(solved.frequencies),
        grid=range_grid(solved.ranges[solved.seat], solved.strategy, np.arange(COMBO_COUNT)),
        spot_line=spot_line,
    )
