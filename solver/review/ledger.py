"""The hands of several reviews as one list, with its totals, kept up as their grades come in."""

from __future__ import annotations

import heapq
import secrets
from collections.abc import Callable, Sequence
from typing import NamedTuple

from solver.review.histories import History
from solver.review.notes import assumptions
from solver.review.page import list_row, skipped_row
from solver.review.records import GRADES, SKIPPED, Decision, Grading
from solver.review.reviewed import Record, Reviewed
from solver.review.run import Review
from solver.review.sessions import session_record, sessions_of
from solver.review.totals import summary


class Entry(NamedTuple):
    history: History
    grading: Grading
    record: Record
    payouts: Sequence[float] | None


class Ledger:
    """A hand that is in two reviews belongs to the first. One thread may use it at a time."""

    def __init__(self, reviews: Sequence[Review], rename: Callable[[str], str] = str) -> None:
        """`rename` gives what to call a file."""
        self._reviews, self._rename = reviews, rename
        self._name = secrets.token_hex(4)
        first: dict[str, Reviewed] = {}
        for hand in (hand for review in reviews for hand in review.reviewed):
            source = hand.source
            if isinstance(source, History):
                first.setdefault(source.key, hand)
            else:
                where = source.id or rename(source.file)
                first.setdefault(f"{source.site} {where} {source.line} {source.reason}", hand)
        hands = list(first.values())
        self.total = len(hands)
        self._duplicates = sum(len(r.reviewed) + r.duplicates for r in reviews) - self.total
        self._sittings = sessions_of([self._renamed(hand.record()) for hand in hands])
        self._session: dict[int, int | None] = dict.fromkeys(map(id, hands))
        for number, sitting in enumerate(self._sittings):
            self._session.update((id(hands[place]), number) for place in sitting.places)
        self._by_session: list[list[Record]] = [[] for _ in self._sittings]
        self._sessions = [session_record(name, []) for name, _ in self._sittings]
        self._taken = [0] * len(reviews)  # of each one's settled hands
        self._records: list[Record] = []
        self._rows: list[Record | list[object]] = []  # in the same order; a list is a skipped hand
        self._totals: Record = {}
        self.entries: dict[str, Entry] = {}  # by key

    def _renamed(self, record: Record) -> Record:
        return record | {"file": self._rename(record["file"])}

    def catch_up(self) -> int:
        """Take in the hands that were settled since the last time, and count all that are."""
        for number, review in enumerate(self._reviews):
            new = review.settled[self._taken[number] :]
            self._taken[number] += len(new)
            for hand in (hand for hand in new if id(hand) in self._session):
                self._records.append(record := self._renamed(hand.record()))
                if (session := self._session[id(hand)]) is not None:
                    self._by_session[session].append(record)
                if record["status"] == SKIPPED:
                    self._rows.append(skipped_row(record))
                    continue
                history = hand.source
                assert isinstance(history, History) and hand.grading
                self.entries[key := history.key] = Entry(
                    history, hand.grading, record, review.payouts
                )
                self._rows.append(list_row(record, key, session or 0))
        return len(self._records)

    def since(self, cursor: str) -> Record:
        """What has changed since the answer that gave this `cursor`. If `anew`, that is all."""
        name, _, count = cursor.partition("-")
        known = name == self._name and count.isdecimal() and len(count) < 10
        start, end = int(count) if known else 0, self.catch_up()
        answer = {"cursor": f"{self._name}-{end}", "anew": not known}
        if known and start >= end:
            return answer
        rows = self._rows[start:]
        answer["hands"] = [row for row in rows if isinstance(row, dict)]
        answer["skipped"] = [row for row in rows if isinstance(row, list)]
        return answer | self._sums()

    def _sums(self) -> Record:
        if not self._totals or self._totals["summary"]["hands"] != len(self._records):
            for number, records in enumerate(self._by_session):
                if self._sessions[number]["hands"] != len(records):
                    self._sessions[number] = session_record(self._sittings[number].name, records)
            self._totals = {
                "summary": summary(self._records, self._duplicates),
                "sessions": list(self._sessions),
                "assumed": assumptions(self._records),
            }
        return self._totals

    def costliest(self, most: int) -> list[tuple[Entry, Decision]]:
        """Of the sure mistakes and blunders."""
        self.catch_up()
        errors = (
            (entry, decision)
            for entry in self.entries.values()
            for decision in entry.grading.decisions
            if decision.sure and decision.grade in GRADES[2:]
        )
        return heapq.nlargest(most, errors, key=lambda error: error[1].loss_bb or 0)
