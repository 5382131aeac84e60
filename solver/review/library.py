"""All the hands that were uploaded to a folder: read, graded in the background, and asked about."""

from __future__ import annotations

import contextlib
import functools
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from solver.batch.sharing import Job, Lane, SharedPool
from solver.errors import InputError, quoted
from solver.files import reading_within
from solver.formats.tournament import read_flags
from solver.review import grading
from solver.review.dispatch import BYTES_A_JOB, Workers
from solver.review.ledger import Entry, Ledger
from solver.review.page import replay
from solver.review.places import at_a_table, in_its_spot
from solver.review.reviewed import Record
from solver.review.run import NoHero, Review
from solver.review.store import Store
from solver.review.uploads import Upload, Uploads
from solver.solving.resources import shared_memory

_COSTLIEST = 100
_SECONDS_BETWEEN_LISTS = 10  # of the costliest decisions, while grades come in
_HANDS_BETWEEN_BREATHS = 4  # reading would otherwise keep the interpreter from other threads


class _Stopped(Exception):
    pass


class Library:
    """Its folder is that of `metacfr review`, so each finds the grades that the other has made.

    `on_costly` is told of the costliest decisions as they change. Any thread may call any method.
    """

    def __init__(
        self,
        folder: Path,
        pool: SharedPool,
        paused: bool = False,
        on_costly: Callable[[list[Record]], None] = lambda spots: None,
    ) -> None:
        self.folder, self.paused, self._on_costly = folder, paused, on_costly
        self.uploads, self.job = Uploads(folder / "hands"), Job(pool, self._work)
        self._store = functools.cache(
            lambda payouts: Store(folder, grading.VERSION, {"payouts": payouts})
        )
        self._listed = self.uploads.listed()
        self._reviews: dict[str, Review | InputError] = {}  # by upload, once it is read
        self._ledger, self._read = Ledger([]), 0
        self._reading = bool(self._listed)
        self._looking, self._changing = threading.Lock(), threading.Lock()
        if self._listed:
            self.job.start()

    def receive(self, upload_id: str, number: int, name: str, offset: int, piece: bytes) -> None:
        self._store(None)  # a new folder is marked as a review's only while it is empty
        self.uploads.receive(upload_id, number, name, offset, piece)

    def add(self, upload_id: str, name: str, size: int) -> Upload | None:
        """Take in an upload whose pieces have all been received."""
        upload = self.uploads.finish(upload_id, name, size)
        if upload and upload not in self._listed:
            self._change(lambda: None)
        return upload

    def describe(self, upload_id: str, hero: str | None, payouts: str | None) -> None:
        """Say who the hero of an upload is, and what the prizes of its tournaments are."""
        upload = next((each for each in self._listed if each.id == upload_id), None)
        if upload is None:
            raise InputError(
                f"id: there is no upload {quoted(upload_id)}; it may have been removed"
            )
        with reading_within(self.folder.parent):
            prizes = list(read_flags({"payouts": payouts})["payouts"]) if payouts else None
        changed = replace(upload, hero=hero, payouts=prizes)
        self._change(lambda: self.uploads.describe(changed), upload_id)

    def remove(self, upload_id: str) -> None:
        """Its grades stay, in case it comes again."""
        self._change(lambda: self.uploads.remove(upload_id), upload_id)

    def pause(self) -> None:
        self._change(lambda: setattr(self, "paused", True))

    def resume(self) -> None:
        """Also try again the hands whose grading failed."""
        failed = [name for name, each in self._reviews.items() if getattr(each, "failed", 0)]
        if self.paused or not self.job.running:
            self._change(lambda: setattr(self, "paused", False), *failed)

    def _change(self, change: Callable[[], None], *stale: str) -> None:
        with self._changing:
            self.job.stop()
            try:
                change()
                self._listed = self.uploads.listed()
                kept = {upload.id for upload in self._listed} - set(stale)
                self._reading |= bool(stale) or kept != self._reviews.keys()
                self._reviews = {name: each for name, each in self._reviews.items() if name in kept}
            finally:
                self.job.start()

    def _good_reviews(self) -> list[Review]:
        found = (self._reviews.get(upload.id) for upload in self._listed)
        return [review for review in found if isinstance(review, Review)]

    def _read_upload(self, upload: Upload, stop: threading.Event) -> Review | InputError:
        def on_read() -> None:
            self._read += 1
            if stop.is_set():
                raise _Stopped
            if self._read % _HANDS_BETWEEN_BREATHS == 0:
                time.sleep(0)

        try:
            review = Review(self.uploads.path(upload.id), upload.hero, upload.payouts, on_read)
        except InputError as error:
            return error
        try:
            review.recall(self._store(review.payouts))
        except NoHero as error:
            return error
        return review

    def _work(self, lane: Lane, stop: threading.Event) -> None:
        if self._reading:
            self._read = 0
            try:
                for upload in self._listed:
                    if upload.id not in self._reviews:
                        self._reviews |= {upload.id: self._read_upload(upload, stop)}
            except _Stopped:
                return
            ledger = Ledger(self._good_reviews(), self.uploads.plainly)
            ledger.catch_up()
            self._ledger, self._reading = ledger, False
        lane.most = max(1, min(lane.most, shared_memory() // BYTES_A_JOB))
        team, due = Workers(lane, 2 * lane.most, threads=1, remote=False), 0.0

        def progress(_: object) -> None:
            nonlocal due
            if time.monotonic() > due:
                self._on_costly(spots := self.costly())
                if spots:  # the first mistake can be drilled as soon as it is shown
                    due = time.monotonic() + _SECONDS_BETWEEN_LISTS

        for review in reversed(self._good_reviews()):  # the newest is what the player came for
            if review.waiting and not (self.paused or stop.is_set()):
                store = self._store(review.payouts)
                review.settle(store.graded(set(review.waiting)))  # it may be in another upload too
                review.grade_rest(store, team=team, stop=stop, progress=progress)
        self._on_costly(self.costly())

    def _upload_record(self, upload: Upload) -> Record:
        review = self._reviews.get(upload.id)
        record = {name: getattr(upload, name) for name in ("id", "name", "time", "hero", "payouts")}
        record |= {"files": len(upload.hashes), "hands": None, "warnings": [], "error": None}
        if isinstance(review, InputError):
            players = review.players if isinstance(review, NoHero) else []
            return record | {"error": self.uploads.plainly(str(review)), "players": players}
        if review is not None:
            warnings = [self.uploads.plainly(each) for each in review.warnings[:20]]
            return record | {"hands": len(review.reviewed), "warnings": warnings}
        return record

    def status(self, cursor: str = "") -> Record:
        """How far it is, and what `Ledger.since` gives."""
        running, reading = self.job.running, self._reading  # first, so that `idle` misses nothing
        with self._looking:
            news, ledger = self._ledger.since(cursor), self._ledger
            done = int(news["cursor"].partition("-")[2])
        if self.job.error:
            state = "failed"
        elif reading:
            state = "reading"
        elif self.paused and done < ledger.total:
            state = "paused"
        else:
            state = "grading" if running or done < ledger.total else "idle"
        return news | {
            "state": state,
            "error": self.job.error,
            "read": self._read,
            "done": done,
            "total": ledger.total,
            "failed": sum(review.failed for review in self._good_reviews()),
            "uploads": [self._upload_record(upload) for upload in reversed(self._listed)],
        }

    def _entry(self, key: str) -> Entry:
        with self._looking, contextlib.suppress(KeyError):
            self._ledger.catch_up()
            return self._ledger.entries[key]
        raise InputError("that hand is not among those graded; its file may have been removed")

    def replay(self, key: str) -> Record:
        return replay(*self._entry(key)[:3])

    def place(self, key: str, step: int) -> Record:
        """Where to explore the hero's decision at `step`: in a `spot`, or else at a `table`."""
        history, graded, record, payouts = self._entry(key)
        decision = next((each for each in graded.decisions if each.step == step), None)
        if decision is None:
            raise InputError(f"step: the hero had no decision at step {step} of this hand")
        place = in_its_spot(history, graded, decision)
        if place is None and decision.grade:
            place = at_a_table(history, step, payouts)
        if place is None:
            raise InputError(f"no solve has this decision: {decision.reason or 'its line is odd'}")
        return {"name": f"Hand {history.id}"[:60], "cards": record["cards"], **place}

    def costly(self) -> list[Record]:
        """The costliest sure mistakes, each with its `table` and `line`, for a drill."""
        with self._looking:
            errors = self._ledger.costliest(_COSTLIEST)
        return [
            {"id": f"{entry.history.key}-{decision.step}", "cards": entry.record["cards"]}
            | {"action": decision.action, "loss_bb": decision.loss_bb, **place}
            for entry, decision in errors
            if (place := at_a_table(entry.history, decision.step, entry.payouts))
        ]
