"""What a review knows of a hand and of each of the hero's decisions. It is all plain data."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.preflop.classes import CLASS_OF, CLASSES, COMBO_COUNTS

GRADES = ("good", "inaccuracy", "mistake", "blunder")
OK, PARTLY, SKIPPED = "ok", "partly", "skipped"
_STEPS = 250  # of a share, in a byte


def range_grid(weight: ArrayLike, strategy: ArrayLike, combos: ArrayLike | None = None) -> str:
    """A range and its play by class of starting hand, as short text for `Decision.grid`.

    `weight` is `[hand]` and `strategy` `[hand, action]`. The hands are the 169 classes, or those at
    `combos` among the 1,326. The text is base64 of bytes `[1 + action, class]`, the weights first,
    each in 250ths.
    """
    weights, played = np.asarray(weight, float), np.asarray(strategy, float).T
    if combos is not None:
        classes = CLASS_OF[np.asarray(combos, np.intp)]
        played = np.array([np.bincount(classes, weights * row, CLASSES) for row in played])
        weights = np.bincount(classes, weights, CLASSES)
        played, weights = played / np.maximum(weights, 1e-30), weights / COMBO_COUNTS
    shown = np.rint(_STEPS * weights / max(weights.max(), 1e-30))
    rows = np.vstack([shown, np.rint(_STEPS * played) * (shown > 0)])
    return base64.b64encode(rows.astype(np.uint8).tobytes()).decode()


@dataclass(frozen=True, kw_only=True)
class Decision:
    """One of the hero's decisions, in big blinds. One that was not graded has `grade` None."""

    step: int  # its place in the steps of the `Hand`
    street: str  # preflop, flop, turn or river
    action: str  # as it was played: `raise 7.5`
    best: str | None = None
    loss_bb: float | None = None
    grade: str | None = None
    sure: bool = False
    reason: str = ""  # why it is not graded, or not sure
    actions: tuple[str, ...] = ()  # those of the solution
    taken: int | None = None  # the place among them of the one that stands for `action`
    strategy: tuple[float, ...] = ()  # [action], with the hero's cards
    action_ev: tuple[float, ...] = ()  # [action], with the hero's cards
    frequencies: tuple[float, ...] = ()  # [action], over the hero's range
    grid: str = ""  # from `range_grid`
    spot_line: str | None = None  # the line to it in the hand's `spot`


@dataclass(frozen=True, kw_only=True)
class Grading:
    """What grading finds for one hand. The rest of a report comes from its history."""

    decisions: tuple[Decision, ...] = ()  # every one of the hero's, graded or not
    notes: tuple[str, ...] = ()  # what was assumed, and where the solved table differs
    spot: str | None = None  # the text of a spot file for the flop, if one was solved

    @property
    def status(self) -> str:
        return OK if all(decision.grade for decision in self.decisions) else PARTLY

    @property
    def reason(self) -> str:
        """Why some decisions were not graded."""
        return "; ".join(dict.fromkeys(d.reason for d in self.decisions if d.grade is None))

    def to_plain(self) -> dict[str, Any]:
        decisions = [dict(vars(decision)) for decision in self.decisions]
        return {"decisions": decisions, "notes": list(self.notes), "spot": self.spot}

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Grading:
        def decision(given: Mapping[str, Any]) -> Decision:
            known: dict[str, Any] = {
                f.name: given[f.name] for f in fields(Decision) if f.name in given
            }
            known |= {name: tuple(v) for name, v in known.items() if isinstance(v, list)}
            return Decision(**known)

        decisions = tuple(map(decision, plain["decisions"]))
        return cls(decisions=decisions, notes=tuple(plain["notes"]), spot=plain["spot"])
