"""A review's hands by the sitting in which they were played."""

from __future__ import annotations

import collections
import contextlib
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from solver.review.reviewed import Record
from solver.review.totals import summary

BREAK = timedelta(hours=1)  # a longer one ends a session

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_CLOCK = r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d))?"
_SPELLINGS = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        rf"(?P<year>\d{{4}})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)(?:[ T]+{_CLOCK})?",
        rf"(?P<day>\d\d?)[- ](?P<month>\d\d|[a-z]{{3}})[- ](?P<year>\d{{4}}) {_CLOCK}",
        rf"\w+,? ?\b(?P<month>[a-z]{{3}})[a-z]* (?P<day>\d\d?),? {_CLOCK} \S+ (?P<year>\d{{4}})",
    )
]


class Sitting(NamedTuple):
    name: str  # when it began; or its file, if its hands have no time
    places: list[int]  # of its hands among those given


def moment(text: str | None) -> datetime | None:
    """A history's time on its own clock, or None if it is spelt in no way that is known here."""
    with contextlib.suppress(ValueError):
        if re.fullmatch(r"\d{10}(\.\d+)?", text := text or ""):
            return datetime(1970, 1, 1) + timedelta(seconds=float(text))
        if found := next(filter(None, (each.match(text) for each in _SPELLINGS)), None):
            parts = found.groupdict("0")
            if not parts["month"].isdigit():
                parts["month"] = str(_MONTHS.index(parts["month"].lower()) + 1)
            names = "year", "month", "day", "hour", "minute", "second"
            year, month, day, hour, minute, second = (int(parts[name]) for name in names)
            return datetime(year, month, day, hour, minute, second)
    return None


def sessions_of(hands: Sequence[Record]) -> list[Sitting]:
    """Of the hands that have a hero: first the files without times, and then from the earliest."""
    timed, by_file = [], collections.defaultdict(list)
    for place, hand in enumerate(hands):
        if hand["hero"] is None:
            continue
        if when := moment(hand["time"]):
            timed.append((when, place))
        else:
            by_file[hand["file"]].append(place)
    sittings = [Sitting(file, places) for file, places in by_file.items()]
    last = None
    for when, place in sorted(timed):
        if last is None or when - last > BREAK:
            sittings.append(Sitting(when.isoformat(" ", "minutes"), []))
        sittings[-1].places.append(place)
        last = when
    return sittings


def session_record(name: str, hands: Sequence[Record]) -> Record:
    return {"name": name, **summary(hands, 0)}


def session_records(hands: Sequence[Record]) -> list[Record]:
    return [
        session_record(name, [hands[place] for place in places])
        for name, places in sessions_of(hands)
    ]
