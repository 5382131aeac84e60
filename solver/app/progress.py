"""What whole hands of practice have come to, by day and by kind of spot, and what to drill next."""

from __future__ import annotations

import contextlib
import datetime
import time

from solver.app.store import Store
from solver.errors import InputError
from solver.report.plain import Record

_IDS_KEPT = 200  # a request that is sent again comes soon
_KIND = ("seat", "pot_kind", "street")
_SPOT = {"id": str, "table": dict, "line": str, "cards": str, "action": str, "loss_bb": int | float}
_MOST_RIGHT = 3  # times in a row, after which a spot is learned


def _rows(sheet: Record) -> list[Record]:
    """Those that are whole, as the file may have been edited."""
    figures = dict.fromkeys(("hands", "decisions", "good", "loss"), int | float)
    return _whole(sheet.get("rows"), dict.fromkeys(_KIND, str) | figures)


def _whole(records: object, kinds: Record) -> list[Record]:
    return [
        record
        for record in (records if isinstance(records, list) else ())
        if isinstance(record, dict)
        and all(isinstance(record.get(key), kind) for key, kind in kinds.items())
    ]


def count_decision(store: Store, name: str, played: Record) -> None:
    """The last one of a hand, unless a decision of this `name` is counted already."""
    review, day = played["reviews"][-1], datetime.date.today().isoformat()
    kind, good = {key: review[key] for key in _KIND}, review["grade"] == "good"
    with store.changing():
        sheet = store.read("progress", day)
        counted = sheet.get("counted")
        counted = counted if isinstance(counted, list) else []
        if name in counted:
            return
        if played["spot"]:
            _note_drill(store, played["spot"]["id"], name, good)
        rows = _whole(sheet.get("rows"), {})  # one that cannot be read is left as it is
        if not (same := [row for row in _rows(sheet) if kind.items() <= row.items()]):
            rows += (same := [kind | {"hands": 0, "decisions": 0, "good": 0, "loss": 0.0}])
        added = {"hands": len(played["reviews"]) == 1, "decisions": 1, "good": good}
        for key, amount in (added | {"loss": review["loss"]}).items():
            same[0][key] += amount
        store.write("progress", day, {"rows": rows, "counted": [*counted, name][-_IDS_KEPT:]})


def read_progress(store: Store) -> Record:
    """A row for each day and kind of spot, the latest day first."""
    rows = []
    for day in sorted(store.names("progress"), reverse=True):
        with contextlib.suppress(InputError):  # one of a later version
            rows += [row | {"day": day} for row in _rows(store.read("progress", day))]
    return {"today": datetime.date.today().isoformat(), "rows": rows}


def _drills(store: Store) -> dict[str, Record]:
    kinds = {"id": str, "right": int, "time": int | float, "counted": str}
    return {each["id"]: each for each in _whole(store.read("drill", "spots").get("spots"), kinds)}


def _note_drill(store: Store, spot: str, name: str, good: bool) -> None:
    drills = _drills(store)
    if (before := drills.get(spot, {"right": 0})).get("counted") != name:
        right = (before["right"] + 1) * good
        drills[spot] = {"id": spot, "right": right, "time": time.time(), "counted": name}
        store.write("drill", "spots", {"spots": list(drills.values())})


def drill_order(store: Store) -> list[Record]:
    """The reviews' costly spots, each with the times in a row that it was played `right`.

    The fewest come first, then the one that has waited the longest, and of new ones the costliest.
    """
    drills, spots = _drills(store), dict[str, Record]()
    for name in store.names("costly"):
        with contextlib.suppress(InputError):  # one of a later version
            listed = _whole(store.read("costly", name).get("spots"), _SPOT)
            spots |= {spot["id"]: spot for spot in listed}

    def turn(spot: Record) -> tuple[int, float, float]:
        drill = drills.get(spot["id"], {"right": 0, "time": 0})
        return min(drill["right"], _MOST_RIGHT), drill["time"], -spot["loss_bb"]

    return [spot | {"right": turn(spot)[0]} for spot in sorted(spots.values(), key=turn)]


def drill_summary(spots: list[Record]) -> Record:
    return {"spots": len(spots), "learned": sum(spot["right"] == _MOST_RIGHT for spot in spots)}
