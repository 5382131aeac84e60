"""The routes of the Reports screen, which docs/app-review.md lists.

What was asked for is a document of the store. The results are a batch's folder.
"""

from __future__ import annotations

import contextlib
import shutil
import threading
import time
from collections.abc import Callable
from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.routing import Route

from solver.app.folder import Folder
from solver.app.settings import read_options, read_seats
from solver.app.store import digest
from solver.app.threads import on_a_thread
from solver.app.web import Body
from solver.batch.choice import Choice
from solver.batch.selection import ALL_FLOPS, boards_in, distinct_flops
from solver.batch.sharing import Job, SharedPool
from solver.batch.sweep import Sweep
from solver.batch.tables import LINES
from solver.console import say
from solver.errors import InputError, warnings_in
from solver.report.plain import Record
from solver.results.quality import METHODS, SEARCH
from solver.spot import Spot

FOLDER = "metacfr-reports"
_KIND = "flops"


class Report:
    def __init__(self, name: str, asked: Record, folder: Path, pool: SharedPool) -> None:
        self.id, self.asked = name, asked
        boards = boards_in(asked["boards"], "boards") if asked["boards"] else ALL_FLOPS
        options = asked["options"] | ({"fast": True} if asked["method"] == SEARCH.name else {})
        spot, count = Spot.from_dict(asked["spot"]), asked["flops"]
        sample, subset = (None, count) if asked.get("subset") else (count, None)
        choice = Choice(spot, boards, texture=asked.get("texture"), sample=sample, subset=subset)
        self.sweep = Sweep(folder, spot, choice, options)
        self.job = Job(pool, self.sweep.run)

    def record(self) -> Record:
        running = self.job.running  # first, so that `done` misses no board
        (done, failed), total = self.sweep.progress(), self.sweep.choice.count
        state = "done" if done == total else "paused"
        state = "running" if running else "failed" if self.job.error else state
        shown = {key: self.asked[key] for key in ("name", "time", "seats", "method", "flops")}
        shown |= {"subset": self.asked.get("subset", False), "texture": self.asked.get("texture")}
        counts = {"done": done, "failed": failed, "total": total}
        return {"id": self.id, "state": state, "error": self.job.error, **shown, **counts}


class ReportRoutes:
    def __init__(self, folder: Folder, pool: SharedPool, own_folder: Callable[..., Path]) -> None:
        self._folder, self._pool, self._own_folder = folder, pool, own_folder
        self._open: dict[str, Report | None] = {}  # None for one that cannot be read
        self._lock = threading.RLock()

    def _made(self, name: str, asked: Record) -> Report:
        return Report(name, asked, self._own_folder(FOLDER, name), self._pool)

    def _all(self) -> dict[str, Report]:
        """One that was under way when the app ended goes on."""
        with self._lock:
            for name in self._folder.store.names(_KIND).keys() - self._open.keys():
                try:
                    report = self._made(name, self._folder.store.read(_KIND, name))
                    if report.record()["state"] != "done" and not report.asked["paused"]:
                        report.job.start()
                    self._open[name] = report
                except (InputError, LookupError, TypeError) as error:
                    self._open[name] = None
                    say(f"Warning: the report {name} is left as it is, and not listed: {error}")
            return {name: report for name, report in self._open.items() if report}

    def _report(self, request: Request) -> Report:
        if report := self._all().get(request.path_params["id"]):
            return report
        raise HTTPException(404, "that report is not in this folder; it may have been deleted")

    def close(self) -> None:
        for report in filter(None, list(self._open.values())):
            report.job.stop()

    def listing(self, request: Request, body: Body) -> list[Record]:
        records = [report.record() for report in self._all().values()]
        return sorted(records, key=lambda record: -record["time"])

    def create(self, request: Request, body: Body) -> Record:
        """The same spot and options are one report, which grows if more flops are asked for."""
        boards, flops = body.get("boards", str, "").strip(), body.get("flops", int, None)
        if (not boards) == (flops is None):
            raise InputError("give either flops, a number to draw, or boards, a list of your own")
        if boards and body.get("subset", bool, False):
            raise InputError("subset: it is chosen from all flops; give flops in place of boards")
        if flops is not None and not 1 <= flops <= len(distinct_flops()):
            raise InputError(f"flops: give a number from 1 to {len(distinct_flops()):,}")
        seats = read_seats(body.get("seats", list, None))
        asked = {
            "spot": Spot.from_dict(body.get("spot", dict)).to_dict(),
            "options": read_options(body.get("options", dict, None)),
            "method": body.one_of("method", tuple(METHODS), SEARCH.name),
            "boards": boards,
        }
        # Only if they are given, so that a report from before there were such keys keeps its name.
        narrowing = {
            "subset": body.get("subset", bool, False),
            "texture": body.get("texture", str, ""),
        }
        asked |= {key: value for key, value in narrowing.items() if value}
        name = digest(asked | {"spot": asked["spot"] | {"board": None}})
        asked |= {"name": body.get("name", str, "").strip()[:120] or "Report", "flops": flops}
        asked |= {"seats": seats, "time": time.time(), "paused": False}
        asked["warnings"] = [note[:2000] for note in warnings_in(body.get("notes", list, [])[:50])]
        with self._lock:
            earlier = self._all().get(name)
            if earlier and (earlier.asked["flops"] or 0) >= (flops or 0):
                return self._go_on(earlier) | {"reused": True}
            report = self._made(name, earlier.asked | {"flops": flops} if earlier else asked)
            report.sweep.check()
            self._folder.store.write(_KIND, name, report.asked | {"paused": False})
            if earlier:
                earlier.job.stop()
            self._open[name] = report
            return self._go_on(report)

    def _remember(self, report: Report, *, paused: bool) -> Record:
        """A folder that is full does not keep a report from pausing."""
        if report.asked["paused"] != paused:
            try:
                self._folder.store.write(_KIND, report.id, report.asked | {"paused": paused})
                report.asked["paused"] = paused
            except InputError as error:
                return report.record() | {"not_kept": str(error)}
        return report.record()

    def _go_on(self, report: Report) -> Record:
        if (record := report.record())["state"] != "done" or record["failed"]:
            report.job.start()
        return self._remember(report, paused=False)

    def resume(self, request: Request, body: Body) -> Record:
        with self._lock:
            return self._go_on(self._report(request))

    def pause(self, request: Request, body: Body) -> Record:
        with self._lock:
            (report := self._report(request)).job.stop()
            return self._remember(report, paused=True)

    def delete(self, request: Request, body: Body) -> Record:
        with self._lock, contextlib.suppress(HTTPException):
            (report := self._report(request)).job.stop()
            self._folder.store.remove(_KIND, report.id)
            del self._open[report.id]
            shutil.rmtree(report.sweep.folder, ignore_errors=True)
        return {}

    def details(self, request: Request, body: Body) -> Record:
        report, query = self._report(request), request.query_params
        if "watch" in query:
            report.job.watch()
        report.sweep.results()
        record = report.record()
        record["cursor"] = f"{record['done']}-{record['failed']}-{record['total']}"
        if query.get("cursor") != record["cursor"]:
            record |= {key: report.asked[key] for key in ("spot", "options")}
            record["given_notes"] = given = report.asked.get("warnings", [])
            record["view"] = view = report.sweep.view(query.get("line"))
            view["warnings"] = list(dict.fromkeys([*given, *view["warnings"]]))
        return record

    def csv(self, request: Request, body: Body) -> Record:
        sweep = self._report(request).sweep
        if not sweep.results():
            raise InputError("no board is solved yet")
        sweep.write()
        return {"text": (sweep.folder / LINES).read_text("utf-8")}

    def routes(self) -> list[Route]:
        return [
            on_a_thread("GET", "reports", self.listing),
            on_a_thread("POST", "reports", self.create),
            on_a_thread("GET", "reports/{id}", self.details),
            on_a_thread("DELETE", "reports/{id}", self.delete),
            on_a_thread("POST", "reports/{id}/pause", self.pause),
            on_a_thread("POST", "reports/{id}/run", self.resume),
            on_a_thread("GET", "reports/{id}/csv", self.csv),
        ]
