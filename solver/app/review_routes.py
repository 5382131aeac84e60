"""The routes of the Review screen, which docs/app-review.md lists."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from solver.app import web
from solver.app.folder import Folder
from solver.app.guard import MAX_REQUEST_BYTES
from solver.app.threads import on_a_thread, whole_in
from solver.app.web import Body
from solver.batch.sharing import SharedPool
from solver.errors import InputError
from solver.report.plain import Record
from solver.review import uploads

if TYPE_CHECKING:
    from solver.review.library import Library

FOLDER = "metacfr-review"  # where `metacfr review` keeps its grades too


class ReviewRoutes:
    def __init__(self, folder: Folder, pool: SharedPool, own_folder: Callable[..., Path]) -> None:
        self._folder, self._pool, self._own_folder = folder, pool, own_folder
        self._opened: Library | None = None
        self._opening = threading.Lock()

    @property
    def _library(self) -> Library:
        from solver.review.library import Library  # which takes a second, so not at every start

        with self._opening:
            path = self._own_folder(FOLDER)
            if self._opened is None:
                paused = bool(self._folder.store.read("review", "state").get("paused"))
                self._opened = Library(path, self._pool, paused, self._keep_costly)
            return self._opened

    def _keep_costly(self, spots: list[Record]) -> None:
        """For the drill. It follows from the grades, so a failure to write it loses nothing."""
        with contextlib.suppress(InputError):
            if spots != self._folder.store.read("costly", "review").get("spots", []):
                self._folder.store.write("costly", "review", {"spots": spots})

    def close(self) -> None:
        if self._opened:
            self._opened.job.stop()

    def status(self, request: Request, body: Body) -> Record:
        library = self._library
        if "watch" in request.query_params:
            library.job.watch()
        limits = {
            "bytes": uploads.MAX_BYTES,
            "files": uploads.MAX_FILES,
            "piece": MAX_REQUEST_BYTES,
        }
        return library.status(request.query_params.get("cursor", "")) | {"limits": limits}

    async def receive(self, request: Request) -> Response:
        number, offset = whole_in(request, "file"), whole_in(request, "offset")
        given = request.path_params["id"], number, request.query_params.get("name", ""), offset
        piece = await request.body()
        await run_in_threadpool(lambda: self._library.receive(*given, piece))
        return web.json_reply({})

    def add(self, request: Request, body: Body) -> Record:
        name = body.get("name", str, "").strip()[:120] or "Hands"
        upload = self._library.add(request.path_params["id"], name, body.get("bytes", int))
        return {"new_files": len(upload.hashes) if upload else 0}

    def describe(self, request: Request, body: Body) -> Record:
        hero, payouts = (body.get(name, str, "")[:20_000] or None for name in ("hero", "payouts"))
        self._library.describe(request.path_params["id"], hero, payouts)
        return {}

    def remove(self, request: Request, body: Body) -> Record:
        self._library.remove(request.path_params["id"])
        return {}

    def pause(self, request: Request, body: Body) -> Record:
        self._library.pause()
        return self._remember(paused=True)

    def resume(self, request: Request, body: Body) -> Record:
        self._library.resume()
        return self._remember(paused=False)

    def _remember(self, *, paused: bool) -> Record:
        try:
            self._folder.store.write("review", "state", {"paused": paused})
        except InputError as error:
            return {"not_kept": str(error)}
        return {}

    def hand(self, request: Request, body: Body) -> Record:
        return self._library.replay(request.path_params["key"])

    def place(self, request: Request, body: Body) -> Record:
        return self._library.place(request.path_params["key"], whole_in(request, "step"))

    def routes(self) -> list[Route]:
        return [
            on_a_thread("GET", "review", self.status),
            on_a_thread("POST", "review/pause", self.pause),
            on_a_thread("POST", "review/run", self.resume),
            Route("/api/review/uploads/{id}/piece", self.receive, methods=["POST"]),
            on_a_thread("POST", "review/uploads/{id}", self.add),
            on_a_thread("POST", "review/uploads/{id}/settings", self.describe),
            on_a_thread("DELETE", "review/uploads/{id}", self.remove),
            on_a_thread("GET", "review/hands/{key}", self.hand),
            on_a_thread("GET", "review/hands/{key}/place", self.place),
        ]
