"""A review as one web page. A hand's replay is unpacked only when it is opened."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from pathlib import Path

from solver.play.hand import Hand
from solver.poker.cards import parse_card
from solver.review.histories import History
from solver.review.notes import assumptions
from solver.review.records import GRADES, SKIPPED, Grading
from solver.review.reviewed import Record, Reviewed, error_kind
from solver.review.sessions import sessions_of
from solver.review.totals import cost, groups_of, money_text
from solver.view.document import ASSETS, document, pack

_OWN = Path(__file__).parent / "assets"
_FILES = "review.html", "review.css", "felt.js", "replay.js", "hand_list.js", "overview.js"
_ASSETS = [ASSETS / "page.css", ASSETS / "grid.js"]
_ASSETS += [_OWN / name for name in (*_FILES, "replay.css", "review.js", "page.js")]
_HANDS_A_BLOCK = 50


def _high_first(cards: str | None) -> str | None:
    return cards and "".join(sorted((cards[:2], cards[2:]), key=parse_card, reverse=True))


def list_row(hand: Record, key: str, session: int) -> Record:
    """What the list of hands shows, and the rows of the totals in which the hand lost something."""
    sure = [decision for decision in hand["decisions"] if decision["sure"]]
    losing = (groups_of(hand, decision) for decision in sure if decision["loss_bb"])
    return {
        "key": key,
        "session": session,
        **{name: hand[name] for name in ("id", "seat", "board", "status")},
        "cards": _high_first(hand["cards"]),
        "loss": round(hand["sure_loss_bb"], 3),
        "unsure": round(hand["loss_bb"] - hand["sure_loss_bb"], 3),
        "grade": max((each["grade"] for each in sure), key=GRADES.index, default=None),
        "in": sorted({f"{split} {row}" for groups in losing for split, row in groups.items()}),
    }


def skipped_row(hand: Record) -> list[object]:
    return [hand[key] for key in ("id", "file", "file_line", "reason")]


def replay(history: History, grading: Grading, record: Record) -> Record:
    """All that `replayView`, in replay.js, needs of a hand. Amounts are in big blinds."""
    hand, seats = history.hand, range(len(history.players))
    start = Hand(hand.seating)
    decisions = []
    for decision in grading.decisions:
        rounded = {
            name: [round(value, 3) for value in getattr(decision, name)]
            for name in ("strategy", "action_ev", "frequencies")
        }
        lost = (decision.loss_bb or 0) * history.big_blind
        money = f"{lost:,.0f} chips" if history.tournament else money_text(history.currency, lost)
        decisions.append(vars(decision) | rounded | {"error": error_kind(decision), "money": money})
    facts = ("id", "site", "file", "file_line", "time", "board", "notes")
    return {
        **{key: record[key] for key in facts},
        "cards": _high_first(record["cards"]),
        "hero": history.hero,
        "players": [
            {
                "seat": hand.names[seat],
                "name": history.players[seat],
                "cards": _high_first(history.cards[seat]),
                "stack": hand.seating.stacks[seat],
                "behind": start.stacks[seat],
                "blind": start.bets[seat],
            }
            for seat in seats
        ],
        "steps": [
            {name: getattr(step, name) for name in ("seat", "street", "label", "added", "pot")}
            for step in hand.steps
        ],
        "pot": hand.pot,
        "decisions": decisions,
        "spot": grading.spot and {"file": record["spot"], "text": grading.spot},
    }


def page_data(reviewed: Sequence[Reviewed], report: Record) -> Record:
    """A hand's key is its place in the list, from 1."""
    records = report["hands"]
    session = {at: n for n, each in enumerate(sessions_of(records)) for at in each.places}
    shown = [
        (source, grading, at)
        for at in sorted(range(len(records)), key=lambda at: cost(records[at]))
        if isinstance(source := reviewed[at].source, History) and (grading := reviewed[at].grading)
    ]
    replays = (replay(source, grading, records[at]) for source, grading, at in shown)
    listed = {
        "summary": report["summary"],
        "sessions": report["sessions"],
        "assumed": assumptions(records),
        "hands": [
            list_row(records[at], str(n), session[at]) for n, (*_, at) in enumerate(shown, 1)
        ],
        "skipped": [skipped_row(record) for record in records if record["status"] == SKIPPED],
    }
    blocks = iter(lambda: list(itertools.islice(replays, _HANDS_A_BLOCK)), [])
    return {
        "warnings": report["warnings"],
        "list": pack(listed),
        "handsABlock": _HANDS_A_BLOCK,
        "blocks": [pack({"hands": block}) for block in blocks],
    }


def review_page(reviewed: Sequence[Reviewed], report: Record) -> bytes:
    return document("Review · metacfr", _ASSETS, page_data(reviewed, report))
