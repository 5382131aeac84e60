"""The routes of the Table screen, which docs/app.md lists."""

from __future__ import annotations

import asyncio
import contextlib
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.routing import Route

from solver.app import drafts
from solver.app.folder import Folder
from solver.app.part import Part
from solver.app.processes import Worker
from solver.app.settings import KEY_DIGITS, Settings
from solver.app.shelf import FIRST_TABLE, Shelf
from solver.app.solves import Solves
from solver.app.store import digest
from solver.app.web import Body, route
from solver.errors import InputError
from solver.report.plain import Record
from solver.spot import Spot

_SECONDS_TO_WAIT = 0.2  # for a solve, before its progress is the answer
_DRAFT = "form"  # the kind of document that holds a table's draft


class Tables(Part):
    def __init__(self, folder: Folder, solves: Solves) -> None:
        super().__init__(folder, solves)
        self._shelf, self._worker = Shelf(folder), Worker("table_desk", self._hear)
        self._solving: dict[str, asyncio.Task[str | None]] = {}  # by path; it gives any failure
        self._progress: dict[str, Record] = {}  # likewise
        self._compiling = False
        self._dealing = asyncio.Lock()  # so that one flop that is asked for twice is solved once

    def routes(self) -> list[Route]:
        return [
            route("GET", "tables", self.listing),
            route("POST", "tables", self.add),
            route("POST", "tables/check", self.check),
            route("GET", "tables/{id}", self.status),
            route("DELETE", "tables/{id}", self.remove),
            route("POST", "tables/{id}/stop", self.stop),
            route("POST", "tables/{id}/run", self.go_on),
            route("GET", "tables/{id}/node", self.node),
            route("POST", "tables/{id}/flop", self.flop),
            route("GET", "table-drafts/{id}", self.draft),
            route("POST", "table-drafts/{id}", self.keep_draft),
            route("DELETE", "table-drafts/{id}", self.drop_draft),
        ]

    async def close(self) -> None:
        await self._worker.close(keep=True)

    def _hear(self, news: Record) -> None:
        self._compiling = "compiling" in news
        if "progress" in news:
            self._progress[news["path"]] = news["progress"]

    async def _named(self, request: Request) -> tuple[Record, Record]:
        entry = await run_in_threadpool(self._shelf.__getitem__, request.path_params["id"])
        return entry, self._shelf.source(entry)

    async def _solve(self, call: str, source: Record) -> str | None:
        try:
            with self.solves.awaited():
                await self._worker.call(call, **source)
        except HTTPException as error:
            return error.detail
        finally:
            self._progress.pop(source["path"], None)
        return None

    def _solved(self, source: Record) -> asyncio.Task[str | None]:
        if source["path"] not in self._solving:
            self._solving[source["path"]] = asyncio.create_task(self._solve("about", source))
        return self._solving[source["path"]]

    async def _ask(self, request: Request, name: str, **arguments: Any) -> tuple[Record, Record]:
        entry, source = await self._named(request)
        if failure := await asyncio.shield(self._solved(source)):
            raise HTTPException(409, failure)
        return entry, await self._worker.call(name, **source, **arguments)

    async def listing(self, request: Request, body: Body) -> Record:
        def read() -> Record:
            tables, unsolved = self._shelf.listing(), drafts.list_forms(self.folder.store, _DRAFT)
            first = self._shelf[FIRST_TABLE]["id"]
            return {"tables": tables, "drafts": list(unsolved), "first": first}

        return await run_in_threadpool(read)

    async def add(self, request: Request, body: Body) -> Record:
        if (ready := body.get("ready", str, None)) is not None:
            return await run_in_threadpool(self._shelf.__getitem__, ready)
        if (file := body.get("file", str, None)) is not None:
            return await run_in_threadpool(self._shelf.add_save, file)
        given = body.get("table", dict), body.get("name", str, "").strip()[:120]
        rename = body.get("rename", bool, False)
        return await run_in_threadpool(self._shelf.add, *given, rename=rename)

    async def check(self, request: Request, body: Body) -> Record:
        return await self._worker.call("check", keys=body.get("table", dict))

    async def status(self, request: Request, body: Body) -> Record:
        entry, source = await self._named(request)
        await asyncio.wait([solving := self._solved(source)], timeout=_SECONDS_TO_WAIT)
        if not solving.done():
            progress = self._progress.get(source["path"], {})
            return entry | {"state": "running", "compiling": self._compiling} | progress
        if failure := solving.result():
            return entry | {"state": "failed", "error": failure}
        return entry | {"state": "idle"} | await self._worker.call("about", **source)

    async def remove(self, request: Request, body: Body) -> Record:
        entry, source = await self._named(request)
        if self._solving.pop(source["path"], None):
            await self._worker.call("drop", path=source["path"])
        await run_in_threadpool(self._shelf.remove, entry)
        return {}

    async def stop(self, request: Request, body: Body) -> Record:
        _, source = await self._named(request)
        await self._worker.call("stop", path=source["path"])
        return await self.status(request, body)

    async def go_on(self, request: Request, body: Body) -> Record:
        entry, source = await self._named(request)
        if self._solved(source).done():
            call = "about" if entry["brought"] else "go on"  # the user's own file is never written
            self._solving[source["path"]] = asyncio.create_task(self._solve(call, source))
        return await self.status(request, body)

    async def node(self, request: Request, body: Body) -> Record:
        _, node = await self._ask(request, "line", line=request.query_params.get("line", ""))
        if node.get("has_flop"):
            self.solves.warm_up()
        return node

    async def flop(self, request: Request, body: Body) -> Record:
        asked = {"line": body.get("line", str), "board": body.get("board", str)}
        entry, flop = await self._ask(request, "flop", **asked)
        spot = await run_in_threadpool(Spot.from_dict, flop["spot"])
        hand = {"table": entry["id"], "line": flop["line"], "steps": flop["steps"]}
        settings = Settings(
            name=f"{flop['seats'][0]} vs {flop['seats'][1]}, {entry['name']}",
            key=digest([flop["spot"], hand], KEY_DIGITS),
            given_notes=flop["notes"],
            seats=flop["seats"],
            hand=hand,
        )
        async with self._dealing:
            with contextlib.suppress(HTTPException, InputError):  # it is neither open nor saved
                if (earlier := await self.solves.reopen(settings.key))["state"] != "failed":
                    return earlier
            return await self.solves.start(spot, flop["method"], settings)

    async def draft(self, request: Request, body: Body) -> Record:
        name = request.path_params["id"]
        return await run_in_threadpool(drafts.read_form, self.folder.store, name, _DRAFT)

    async def keep_draft(self, request: Request, body: Body) -> Record:
        if not isinstance((form := body.get("form", dict)).get("table"), dict):
            raise InputError("form: give an object that has a table")
        given = form, body.get("writer", str)[:80], body.get("revision", int, 0), _DRAFT
        name = request.path_params["id"]
        return await run_in_threadpool(drafts.keep_form, self.folder.store, name, *given)

    async def drop_draft(self, request: Request, body: Body) -> Record:
        await run_in_threadpool(self.folder.store.remove, _DRAFT, request.path_params["id"])
        return {}
