"""The routes of whole hands of practice, which docs/app.md lists.

Each way to practise has one hand in the folder, so every tab shows the same one. A move counts
only once it is written there.
"""

from __future__ import annotations

import asyncio
import contextlib
import secrets

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.routing import Route

from solver.app import progress
from solver.app.folder import Folder
from solver.app.part import Part
from solver.app.processes import Worker
from solver.app.shelf import Shelf
from solver.app.solves import Solves
from solver.app.store import digest
from solver.app.web import Body, route
from solver.errors import InputError
from solver.report.plain import Record
from solver.review.reviewed import POTS

_KEPT: Record = {"id": str, "next": int, "reviews": list, "shown": dict, "spot": dict | None}


def new_seed() -> int:
    return secrets.randbits(48)


def _place(played: Record) -> str:
    """Names a hand as it stands, so that a move which is sent twice is made once."""
    return f"{played['id']} {len(played['reviews'])}"


class Hands(Part):
    def __init__(self, folder: Folder, solves: Solves) -> None:
        super().__init__(folder, solves)
        self._shelf, self._dealer = Shelf(folder), Worker("dealer")
        self._moving = asyncio.Lock()

    def routes(self) -> list[Route]:
        return [route("POST", "hands", self.play), route("GET", "progress", self.progress)]

    async def close(self) -> None:
        await self._dealer.close(keep=False)

    async def progress(self, request: Request, body: Body) -> Record:
        def read() -> Record:
            drill = progress.drill_summary(progress.drill_order(self.folder.store))
            return progress.read_progress(self.folder.store) | {"drill": drill}

        return await run_in_threadpool(read)

    def _order(self, body: Body) -> Record | None:
        """What to deal, or None for the drill."""
        if (mode := body.one_of("mode", ("agent", "seat", "drill"), "seat")) == "drill":
            return None
        entry = self._shelf[body.get("table", str)]
        if mode == "agent" and len(entry["seats"]) != 2:
            raise InputError("table: the agent plays heads-up; choose a table with two seats")
        pot = body.one_of("pot", POTS[1:], None) if mode == "seat" else None
        wishes = {"agent": mode == "agent", "seat": body.get("seat", str, None), "pot": pot}
        return self._shelf.source(entry) | wishes

    async def _orders(self, order: Record | None, played: Record) -> list[Record]:
        """Those to try for the hand after this one. A drill's spot comes last after itself."""
        if order:
            return [order]
        spots = await run_in_threadpool(progress.drill_order, self.folder.store)
        ids = [spot["id"] for spot in spots]
        if (last := (played.get("spot") or {}).get("id")) in ids:
            place = ids.index(last)
            before, after = spots[:place], spots[place + 1 :]
            # One that is passed over keeps its place, so the drill goes on from there.
            spots = [*(before + after if played["reviews"] else after + before), spots[place]]
        return [{"spot": spot} for spot in spots]

    async def _has_left_the_drill(self, played: Record) -> bool:
        """As when its hands were removed from the review."""
        spots = await run_in_threadpool(progress.drill_order, self.folder.store)
        return all(spot["id"] != played["spot"].get("id") for spot in spots)

    async def _deal(self, order: Record | None, before: Record) -> Record:
        seed, refusal = before.get("next") or new_seed(), None
        for each in await self._orders(order, before):
            try:
                dealt = await self._dealer.call("deal", order=each, seed=seed)
                return dealt | {"id": f"{seed:x}", "next": new_seed()}
            except HTTPException as error:
                if error.status_code != 400:
                    raise
                refusal = refusal or error
        raise refusal or HTTPException(404, "there is nothing to drill yet; review some hands")

    async def play(self, request: Request, body: Body) -> Record:
        with self.solves.awaited():
            return await self._play(body)

    async def _play(self, body: Body) -> Record:
        order, store = await run_in_threadpool(self._order, body), self.folder.store
        at, action = body.get("at", str, None), body.get("action", str, None)
        name = digest(order and order | {"path": None})
        async with self._moving:
            kept = await run_in_threadpool(store.read, "hand", name)
            whole = all(isinstance(kept.get(key), kind) for key, kind in _KEPT.items())
            played = kept = kept if whole else {}
            gone = at is None and kept.get("spot") and await self._has_left_the_drill(kept)
            if not kept or gone or (at == _place(kept) and action is None):
                played = await self._deal(order, kept)
            elif at == _place(kept):
                moved = kept | {"path": order and order["path"]}  # the folder may have been moved
                played = await self._dealer.call("act", played=moved, action=action)
                await run_in_threadpool(progress.count_decision, store, at, played)
            if played is not kept:
                await run_in_threadpool(store.write, "hand", name, played)
        upcoming = next(iter(await self._orders(order, played)), None)
        with contextlib.suppress(HTTPException):
            await self._dealer.call("ahead", played=played, order=upcoming, seed=played["next"])
        overtaken = at is not None and played is kept
        return played["shown"] | {"at": _place(played), "overtaken": overtaken}
