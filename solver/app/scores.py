"""The scores of practice against one solve, added up over every tab and every day."""

from __future__ import annotations

from solver.app.store import Store
from solver.report.plain import Record

_MISTAKES_LISTED = 10
_IDS_KEPT = 200  # a request that is sent again comes soon


def _sheet(store: Store, key: str) -> Record:
    blank = {"hands": 0, "decisions": 0, "loss": 0, "grades": {}, "mistakes": [], "counted": []}
    return blank | store.read("scores", key)


def _totals(sheet: Record) -> Record:
    return {name: value for name, value in sheet.items() if name != "counted"}


def read_scores(store: Store, key: str) -> Record:
    return _totals(_sheet(store, key))


def add_score(store: Store, key: str, hand_id: str, played: Record) -> Record:
    """Count the last choice of a hand that `practice.play` gave, unless it is counted already."""
    review, number = played["reviews"][-1], len(played["reviews"])
    with store.changing():
        sheet = _sheet(store, key)
        if (choice := f"{hand_id} {number}") not in sheet["counted"]:
            sheet["counted"] = [*sheet["counted"], choice][-_IDS_KEPT:]
            sheet["hands"] += number == 1
            sheet["decisions"] += 1
            sheet["loss"] += review["loss"]
            sheet["grades"][review["grade"]] = sheet["grades"].get(review["grade"], 0) + 1
            if review["grade"] != "good":
                mistakes = [*sheet["mistakes"], review | {"hand": played["hand"]}]
                mistakes.sort(key=lambda mistake: -mistake["loss"])
                sheet["mistakes"] = mistakes[:_MISTAKES_LISTED]
            store.write("scores", key, sheet)
    return _totals(sheet)


def clear_scores(store: Store, key: str) -> Record:
    with store.changing():
        store.remove("scores", key)
    return read_scores(store, key)
