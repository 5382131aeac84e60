"""From one or two solves of a decision to its grade, and to whether that grade is sure."""

from __future__ import annotations

import bisect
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
# That a bet or a call would have won more rests on how the hand is played after it, where an
# estimate flatters. So a fold or a check after the flop is surely a mistake only at this many bars.
_PASSIVE_MARGIN = 2
_MIXED = 0.1  # a solution that takes an action so often with a hand is at odds with any loss by it

ODD_LINE = "it follows an action that the solution hardly takes, so the ranges here are a guess"
_SPLIT = "two solutions disagree: it loses {:.2f} big blinds in one and {:.2f} in the other"
_NARROW = "it loses little enough that another solution may fold or check here too"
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


def weigh(opinions: Sequence[Opinion], doubt: str = "") -> Verdict:
    """The player has the benefit of the doubt: the solve in which the action loses least counts."""
    mildest, harshest = (pick(opinions, key=lambda each: each.share) for pick in (min, max))
    if all(each.solved.odd for each in opinions):
        doubt = doubt or ODD_LINE
    if mildest.share < mildest.bar <= harshest.share:
        doubt = doubt or _SPLIT.format(mildest.loss, harshest.loss)
    elif mildest.share >= mildest.bar and mildest.solved.board:
        passive = mildest.solved.actions[mildest.taken] in ("fold", "check")
        if any(each.solved.strategy[each.combo, each.taken] >= _MIXED for each in opinions):
            doubt = doubt or _PLAYED
        elif passive and mildest.share < _PASSIVE_MARGIN * mildest.bar:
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
