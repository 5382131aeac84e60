"""One hand of a review, with all that a report says of it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from solver.play.hand import WAGERS
from solver.review.histories import History, Skipped
from solver.review.records import GRADES, OK, SKIPPED, Decision, Grading

Record = dict[str, Any]

POTS = ("Unopened", "Limped", "Single-raised", "3-bet", "4-bet or more")
ERRORS = ("Bad fold", "Bad call", "Too passive", "Too aggressive", "Wrong size", "Small slips")


def error_kind(decision: Decision) -> str | None:
    """How it differs from the best action. A good one that loses a little is a small slip."""
    if decision.grade is None or decision.best is None:
        return None
    played, best = decision.action.split()[0], decision.best.split()[0]
    if decision.grade == GRADES[0]:
        return "Small slips" if decision.loss_bb else None
    if played in WAGERS:
        return "Wrong size" if best in WAGERS else "Too aggressive"
    if played == "fold":
        return "Bad fold"
    return "Too passive" if best in WAGERS else "Bad call"


def pot_kind(history: History) -> str:
    """By the raises before the flop, up to the hero's last action there."""
    steps = [step for step in history.replayed.steps if not step.street]
    while steps and steps[-1].seat != history.hero:
        steps.pop()
    if raises := sum(step.verb in WAGERS for step in steps):
        return POTS[min(raises + 1, len(POTS) - 1)]
    return POTS[any(step.verb != "fold" for step in steps)]


def _decision_record(decision: Decision, big_blind: float) -> Record:
    loss = decision.loss_bb or 0.0
    return {
        "street": decision.street,
        "action": decision.action,
        "best": decision.best,
        "loss_bb": loss,
        "loss": round(loss * big_blind, 6),
        "grade": decision.grade,
        "sure": decision.sure,
        "reason": decision.reason or None,
        "error": error_kind(decision),
        "step": decision.step,
        "actions": list(decision.actions),
        "strategy": list(decision.strategy),
        "action_ev": list(decision.action_ev),
        "spot_line": decision.spot_line,
    }


@dataclass
class Reviewed:
    source: History | Skipped
    grading: Grading | None = None
    problem: str | None = None  # why a hand that was read has no grading

    @property
    def status(self) -> str:
        if isinstance(self.source, Skipped) or self.problem:
            return SKIPPED
        return self.grading.status if self.grading else OK

    @property
    def reason(self) -> str | None:
        if isinstance(self.source, Skipped):
            return self.source.reason
        return self.problem or (self.grading and self.grading.reason) or None

    @property
    def spot_file(self) -> PurePosixPath | None:
        """Within the review's folder. Nothing but letters and digits is taken from a history."""
        if isinstance(self.source, Skipped) or not (self.grading and self.grading.spot):
            return None
        number = re.sub(r"[^A-Za-z0-9]", "", self.source.id)[:40]
        return PurePosixPath("spots", f"hand-{number}-{self.source.key[:6]}.yaml")

    def record(self) -> Record:
        """The hand as the JSON has it. Every hand has every key."""
        source, grading = self.source, self.grading or Grading()
        history = source if isinstance(source, History) else None
        hero = history.hero if history else None
        seated = history if hero is not None else None
        big_blind = history.big_blind if history else 0.0
        graded = [_decision_record(d, big_blind) for d in grading.decisions if d.grade]
        return {
            "id": source.id,
            "status": self.status,
            "reason": self.reason,
            "site": source.site,
            "file": source.file,
            "file_line": source.line,
            "time": history and history.time,
            "tournament": history and history.tournament,
            "currency": history and history.currency,
            "big_blind": history and history.big_blind,
            "pot": history and history.pot,
            "hero": seated and seated.players[hero or 0],
            "seat": seated and seated.replayed.names[hero or 0],
            "cards": seated and seated.cards[hero or 0],
            "board": history and history.replayed.board,
            "pot_kind": seated and pot_kind(seated),
            "decisions": graded,
            "ungraded": [
                {"street": d.street, "action": d.action, "reason": d.reason, "step": d.step}
                for d in grading.decisions
                if not d.grade
            ],
            "loss_bb": sum((each["loss_bb"] for each in graded), 0.0),
            "sure_loss_bb": sum((each["loss_bb"] for each in graded if each["sure"]), 0.0),
            "notes": [*(history.notes if history else ()), *grading.notes],
            "spot": self.spot_file and str(self.spot_file),
        }
