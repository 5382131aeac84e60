"""A review from start to end: read the hands, grade the new ones, and write the report."""

from __future__ import annotations

import collections
import contextlib
import dataclasses
import os
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from solver.errors import InputError, quoted, suggest
from solver.files import StrPath
from solver.formats.tournament import read_flags
from solver.review.histories import History, Skipped, read_histories
from solver.review.records import Grading
from solver.review.reviewed import Record, Reviewed
from solver.review.sessions import session_records
from solver.review.totals import summary
from solver.solving.options import check_count

if TYPE_CHECKING:
    from solver.preflop.table import Table
    from solver.review.dispatch import Workers
    from solver.review.store import Store

JSON_VERSION = 1
_NOT_YET = "the review stopped before this hand was graded"


class Progress(NamedTuple):
    done: int  # of the hands that this run has to grade
    total: int


class Session:
    """The hands in some files, one at a time and each once."""

    def __init__(
        self,
        paths: StrPath | Iterable[StrPath],
        hero: str | None = None,
        warn: Callable[[str], None] = lambda message: None,
    ) -> None:
        self._paths = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
        if not self._paths:
            raise InputError("paths: give at least one file or folder of hand histories")
        self._hero, self._warn, self.duplicates = hero, warn, 0

    def __iter__(self) -> Iterator[Reviewed]:
        read, unread = set[int](), dict[tuple[str, ...], tuple[str, int]]()
        for hand in read_histories(self._paths, self._hero, self._warn):
            if isinstance(hand, History):
                new = (key := int(hand.key[:15], 16)) not in read
                read.add(key)
            else:  # its number may come again in the same file, for another hand
                first = unread.get(name := (hand.site, hand.id, hand.reason))
                new = not (hand.id and first) or (first[0] == hand.file and first[1] != hand.line)
                unread.setdefault(name, (hand.file, hand.line))
            if new:
                yield Reviewed(hand)
            else:
                self.duplicates += 1


def _guess_hero(hands: Sequence[Reviewed]) -> str | None:
    """If no file marks a hero and just one player is in every hand, make that player the hero."""
    read = [(hand, hand.source) for hand in hands if isinstance(hand.source, History)]
    if not read or any(history.hero is not None for _, history in read):
        return None
    everywhere = set.intersection(*(set(history.players) for _, history in read))
    if len(everywhere) != 1:
        return None
    (name,) = everywhere
    for hand, history in read:
        hand.source = dataclasses.replace(history, hero=history.players.index(name))
    return name


class NoHero(InputError):
    """`players` are those who are in the most hands."""

    def __init__(self, hands: Sequence[History], hero: str | None) -> None:
        names = collections.Counter(name for hand in hands for name in hand.players)
        self.players = [name for name, _ in names.most_common(10)]
        if hero is not None:
            close = suggest(hero, [name for name in self.players if name.isprintable()])
            super().__init__(f"hero: {quoted(hero)} is in none of these hands; {close}")
        else:
            commonest = ", ".join(map(quoted, self.players[:6]))
            super().__init__(
                f"hero: these files mark no player as you; give --hero NAME, as in {commonest}"
            )


class Review:
    """The hands are read when it is made. It prints nothing.

    While `grade` runs, any thread may call `stop`, or look at `hands` and `summary`.
    """

    def __init__(
        self,
        paths: StrPath | Iterable[StrPath],
        hero: str | None = None,
        payouts: Sequence[float] | str | None = None,
        on_read: Callable[[], object] = lambda: None,
    ) -> None:
        """`on_read` is called after each hand that is read."""
        self.payouts = None if payouts is None else read_flags({"payouts": payouts})["payouts"]
        self.warnings: list[str] = []  # the files that were passed over, and why
        session = Session(paths, hero, self.warnings.append)
        self.reviewed: list[Reviewed] = []
        for hand in session:
            self.reviewed.append(hand)
            on_read()
        self.duplicates = session.duplicates
        self.settled: list[Reviewed] = []  # those that wait for nothing, as they came to be so
        self.waiting: dict[str, tuple[History, Reviewed]] = {}  # the others, by key
        self.reused = self.failed = 0  # hands that were graded before, and that could not be now
        self._hero, self._stop = hero, threading.Event()
        self.guessed_hero: str | None = None

    @property
    def hands(self) -> list[Record]:
        return [each.record() for each in self.reviewed]

    @property
    def summary(self) -> Record:
        return summary(self.hands, self.duplicates)

    @property
    def stopped(self) -> bool:
        return self._stop.is_set()

    def stop(self) -> None:
        """Make `grade` return soon. Only the hands under way are lost."""
        self._stop.set()

    def to_dict(self) -> Record:
        hands = self.hands
        totals = summary(hands, self.duplicates)
        return {
            "version": JSON_VERSION,
            "hands": hands,
            "summary": totals,
            "sessions": session_records(hands),
            "warnings": self.warnings,
        }

    def recall(self, store: Store) -> None:
        """Settle the hands that need no grading, and those whose grades `store` holds."""
        self._find_gradable()
        kept = store.graded(set(self.waiting))
        self.reused, self.failed = len(kept), 0
        self.settle(kept)

    def grade(self, folder: StrPath, **how: Any) -> None:
        """Grade the hands that `folder` does not hold yet. `how` is as for `grade_rest`."""
        # Imported here, so that reading alone loads no Numba.
        from solver.review import grading
        from solver.review.reports import check_outputs
        from solver.review.store import Store

        if how.get("jobs") is not None:
            check_count("jobs", how["jobs"], 1)
        self._require_hero()
        store = Store(folder, grading.VERSION, {"payouts": self.payouts})
        check_outputs(store.folder)
        self.recall(store)
        self.grade_rest(store, **how)

    def grade_rest(
        self,
        store: Store,
        *,
        jobs: int | None = None,
        scheduler: str | None = None,
        team: Workers | None = None,
        stop: threading.Event | None = None,
        progress: Callable[[Progress], object] = lambda progress: None,
        on_compile: Callable[[], None] | None = None,
    ) -> None:
        """Grade the hands that wait after `recall`, and keep each in `store` as it is done.

        `team` and `stop` are the caller's own. A worker calls `on_compile` before it compiles.
        """
        from solver.review import dispatch, grading
        from solver.review.tasks import Work

        waiting, stop = self.waiting, stop or self._stop
        groups: dict[Table | None, list[History]] = collections.defaultdict(list)
        for key, (history, _) in list(waiting.items()):
            try:
                table = grading.table_for(history, self.payouts)
            except InputError as error:
                self.settle({key: str(error)})
            else:
                groups[table].append(history)
        if not (total := len(waiting)):
            return
        progress(Progress(0, total))
        with contextlib.ExitStack() as stack:
            team = team or stack.enter_context(dispatch.workers(jobs, scheduler, total))
            work = Work(self.payouts, team.threads, on_compile)
            try:
                for outcomes in dispatch.grade_all(groups, store, team, work, stop):
                    store.put({k: g for k, g in outcomes.items() if isinstance(g, Grading)})
                    self.settle(outcomes)
                    progress(Progress(total - len(waiting), total))
            except KeyboardInterrupt:
                self.stop()

    def write(self, folder: StrPath) -> Path:
        """Write the page, with the JSON, the CSV and the spots beside it, and give its path."""
        from solver.review.reports import write_reports

        return write_reports(Path(folder), self.reviewed, self.to_dict())

    def _require_hero(self) -> None:
        if self._hero is None and self.guessed_hero is None:
            self.guessed_hero = _guess_hero(self.reviewed)
        read = [hand.source for hand in self.reviewed if isinstance(hand.source, History)]
        if read and all(history.hero is None for history in read):
            raise NoHero(read, self._hero)

    def _find_gradable(self) -> None:
        """The hands in which the hero had a decision wait. Each of the others is settled."""
        self._require_hero()
        self.waiting, self.settled = {}, []
        for hand in self.reviewed:
            if isinstance(history := hand.source, Skipped):
                pass
            elif history.hero is None:
                hand.problem = "the hero was not dealt in" if self._hero else "it marks no hero"
            elif any(step.seat == history.hero for step in history.replayed.steps):
                hand.grading, hand.problem = None, _NOT_YET
                self.waiting[history.key] = history, hand
                continue
            else:
                hand.grading = Grading()
            self.settled.append(hand)

    def settle(self, outcomes: Mapping[str, Grading | str]) -> None:
        """By key, the grades of hands that wait, or why their grading failed."""
        for key, outcome in outcomes.items():
            hand = self.waiting.pop(key)[1]
            if isinstance(outcome, Grading):
                hand.grading, hand.problem = outcome, None
            else:
                hand.problem, self.failed = f"grading failed: {outcome}", self.failed + 1
            self.settled.append(hand)


def review_hands(
    paths: StrPath | Iterable[StrPath],
    *,
    hero: str | None = None,
    out: StrPath | None = None,
    payouts: Sequence[float] | str | None = None,
    dry_run: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], object] = lambda progress: None,
) -> Review:
    """What `metacfr review` does. Without `out`, nothing is kept and no report is written."""
    review = Review(paths, hero, payouts)
    if not dry_run:
        with tempfile.TemporaryDirectory() as scratch:
            folder = scratch if out is None else out
            review.grade(folder, jobs=jobs, scheduler=scheduler, progress=progress)
        if out is not None:
            review.write(out)
    return review
