"""A review as one web page. A hand's replay is unpacked only when it is opened."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from solver.play.hand import STREETS
from solver.preflop.classes import CLASS_NAMES
from solver.review.histories import History
from solver.review.records import GRADES, SKIPPED, Grading
from solver.review.reviewed import Record, Reviewed, error_kind
from solver.review.totals import SPLITS, cost, groups_of, money_text
from solver.view.document import ASSETS, document, pack

_OWN = Path(__file__).parent / "assets"
_ASSETS = [ASSETS / "page.css", ASSETS / "grid.js"]
_ASSETS += [_OWN / name for name in ("review.html", "review.css", "replay.js", "review.js")]
_HANDS_A_BLOCK = 50


def list_row(hand: Record) -> Record:
    """What the list of hands shows, and the rows of the totals in which the hand lost something."""
    sure = [decision for decision in hand["decisions"] if decision["sure"]]
    losing = (groups_of(hand, decision) for decision in sure if decision["loss_bb"])
    return {
        **{key: hand[key] for key in ("id", "seat", "cards", "board", "status")},
        "loss": round(hand["sure_loss_bb"], 3),
        "unsure": round(hand["loss_bb"] - hand["sure_loss_bb"], 3),
        "grade": max((each["grade"] for each in sure), key=GRADES.index, default=None),
        "in": sorted({f"{split} {row}" for groups in losing for split, row in groups.items()}),
    }


def replay(history: History, grading: Grading, record: Record) -> Record:
    """All that `replayView`, in replay.js, needs of a hand. Amounts are in big blinds."""
    hand, seats = history.hand, range(len(history.players))
    decisions = []
    for decision in grading.decisions:
        rounded = {
            name: [round(value, 3) for value in getattr(decision, name)]
            for name in ("strategy", "action_ev", "frequencies")
        }
        lost = (decision.loss_bb or 0) * history.big_blind
        money = f"{lost:,.0f} chips" if history.tournament else money_text(history.currency, lost)
        decisions.append(vars(decision) | rounded | {"error": error_kind(decision), "money": money})
    facts = ("id", "site", "file", "file_line", "time", "cards", "board", "notes")
    return {
        **{key: record[key] for key in facts},
        "hero": history.hero,
        "players": [
            [hand.names[s], history.players[s], hand.seating.stacks[s], history.cards[s]]
            for s in seats
        ],
        "steps": [[step.seat, step.street, step.label, round(step.pot, 2)] for step in hand.steps],
        "decisions": decisions,
        "spot": grading.spot and {"file": record["spot"], "text": grading.spot},
    }


def page_data(reviewed: Sequence[Reviewed], report: Record) -> Record:
    pairs = list(zip(reviewed, report["hands"], strict=True))
    shown = [
        (hand.source, hand.grading, record)
        for hand, record in sorted(pairs, key=lambda pair: cost(pair[1]))
        if isinstance(hand.source, History) and hand.grading
    ]
    skipped = [
        [record[key] for key in ("id", "file", "file_line", "reason")]
        for record in report["hands"]
        if record["status"] == SKIPPED
    ]
    starts = range(0, len(shown), _HANDS_A_BLOCK)
    blocks = ([replay(*each) for each in shown[at : at + _HANDS_A_BLOCK]] for at in starts)
    return {
        "summary": report["summary"],
        "money": [money_text(*each) for each in report["summary"]["loss"].items()],
        "warnings": report["warnings"],
        "splits": SPLITS,
        "streets": STREETS,
        "classes": CLASS_NAMES,
        "list": pack({"hands": [list_row(record) for *_, record in shown], "skipped": skipped}),
        "handsABlock": _HANDS_A_BLOCK,
        "blocks": [pack({"hands": block}) for block in blocks],
    }


def review_page(reviewed: Sequence[Reviewed], report: Record) -> bytes:
    return document("Review · metacfr", _ASSETS, page_data(reviewed, report))
