"""The solves that are open, as the server sees them: each is a process and its last status."""

from __future__ import annotations

import asyncio
import contextlib
import secrets
import time
from collections.abc import AsyncIterator, Callable, Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException

from solver.app import processes
from solver.app.folder import SAVE_SUFFIX, Folder, file_words, stamp_of
from solver.app.settings import KEY_DIGITS, Settings, best_save
from solver.app.status import FIRST_STATUS
from solver.console import say
from solver.errors import InputError, warnings_in
from solver.report.plain import Record, dumps
from solver.spot import Spot
from solver.storage.saves import read_header

MOST_OPEN = 8

_SECONDS_BETWEEN_EVENTS = 0.1
_SECONDS_BETWEEN_LOOKS = 1  # at the files, of whose going nothing tells


def _without_advice(error: HTTPException) -> str:
    """The user did not choose the path that could not be written."""
    return error.detail.removesuffix("; choose another path")


class Solve:
    def __init__(
        self,
        process: asyncio.subprocess.Process,
        spot: Spot,
        settings: Settings,
        changed: Callable[[], None],
    ) -> None:
        # An id starts with the key, so an old address still finds the solve when it is reopened.
        self.id, self.spot, self.settings = settings.key + secrets.token_hex(2), spot, settings
        self.status = dict(FIRST_STATUS)
        self.stamps: Record = {}  # path and stamp of its `file`, regrets' `source`, `whole` save
        self.request: object = None  # what it was started from
        self.used = time.monotonic()
        self.writing = asyncio.Lock()  # held during a save, which ending the process would spoil
        self._changed = changed
        self._channel = processes.Channel(process, self._hear, self._ended)

    def _is_gone(self, role: str) -> bool:
        return role in self.stamps and stamp_of(self.stamps[role][0]) != self.stamps[role][1]

    def record(self) -> Record:
        notes = list(dict.fromkeys([*self.settings.given_notes, *self.status["notes"]]))
        shown = ("key", "name", "made", "parent", "options", "given_notes", "seats", "hand")
        record = {"id": self.id, "board": self.spot.board, "pot": self.spot.pot}
        record |= {name: getattr(self.settings, name) for name in shown} | self.status
        if self._is_gone("file"):
            record |= {"saved": False, "file": None}
        if self._is_gone("source"):
            record["resumable"] = False
        whole = "whole" in self.stamps and not self._is_gone("whole")
        record["saved_whole"] = record["saved"] and whole
        return record | {"notes": notes, "warnings": warnings_in(notes)}

    @property
    def resting(self) -> bool:
        return self.status["state"] in ("idle", "failed")

    async def call(self, name: str, /, **arguments: Any) -> Any:
        if self._channel.over or self.status["state"] == "failed":
            raise HTTPException(409, self.status["error"])
        self.used = time.monotonic()
        return await self._channel.call(name, arguments)

    async def write(self, name: str, /, **arguments: Any) -> Any:
        """A call that writes a file."""
        async with self.writing:
            return await self.call(name, **arguments)

    async def keep(self) -> bool:
        """Stop, and see to it that a file holds the solve. True if one had to be written."""
        with contextlib.suppress(HTTPException):  # it has failed, and nothing is left to keep
            while not self.resting:
                await self.call("stop")
                await asyncio.sleep(0.02)
        return self.status["state"] != "failed" and await self.write("keep")

    async def end(self, *, keep: bool) -> None:
        """With `keep`, the process first saves whatever is not saved."""
        async with self.writing:
            await self._channel.end(keep=keep)

    def _hear(self, message: Record) -> None:
        self.status |= message["status"]
        self.stamps = message["stamps"]
        self._changed()

    def _ended(self, cause: str) -> str:
        self.status |= {"state": "failed", "error": self.status["error"] or cause}
        self._changed()
        return self.status["error"]


class Solves:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._open: dict[str, Solve] = {}
        self._spare: asyncio.Task[asyncio.subprocess.Process] | None = None
        self._ending: set[asyncio.Task[None]] = set()
        self._news = asyncio.Event()
        self._admitting = asyncio.Lock()  # so that two requests cannot both take the last place
        self._awaited = 0
        self._closing = False

    def __getitem__(self, key: str) -> Solve:
        if key not in self._open:
            raise HTTPException(404, "that solve is no longer open; open its save, if it has one")
        return self._open[key]

    def records(self) -> list[Record]:
        return [self._record(solve) for solve in reversed(self._open.values())]

    def any_running(self) -> bool:
        """Or whatever else the user is waiting for. It may be called from any thread."""
        return self._awaited > 0 or not all(solve.resting for solve in list(self._open.values()))

    @contextlib.contextmanager
    def awaited(self) -> Iterator[None]:
        """Around other work that the user is waiting for."""
        self._awaited += 1
        try:
            yield
        finally:
            self._awaited -= 1

    def _with_key_of(self, earlier_id: str) -> Solve | None:
        same = (s for s in self._open.values() if s.settings.key == earlier_id[:KEY_DIGITS])
        return self._open.get(earlier_id) or next(same, None)

    def _record(self, solve: Solve) -> Record:
        """A parent that was closed and opened again has a new id."""
        parent = self._with_key_of(solve.settings.parent or "")
        return solve.record() | ({"parent": parent.id} if parent else {})

    def _changed(self) -> None:
        news, self._news = self._news, asyncio.Event()
        news.set()

    async def events(self) -> AsyncIterator[str]:
        """Server-sent events: all the records, now and after every change."""
        told = None
        while not self._closing:
            news, records = self._news, dumps(self.records())
            if records != told:
                yield f"data: {(told := records)}\n\n"
            await asyncio.sleep(_SECONDS_BETWEEN_EVENTS)
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(news.wait(), _SECONDS_BETWEEN_LOOKS)

    def warm_up(self) -> None:
        """Have a process load the engine now, so that the next solve starts at once."""
        if self._spare is None and not self._closing:
            self._spare = asyncio.create_task(processes.spawn("holder"))

    async def start(
        self, spot: Spot, method: str, settings: Settings, *, reuse: bool = False
    ) -> Record:
        """With `reuse`, the same request again gives the solve that the first one started."""
        # The name of a locked solve counts those before it, and so differs the second time.
        source = settings.parent[:KEY_DIGITS] if settings.parent else settings.name
        request = spot, method, settings.options, source
        if parent := self._with_key_of(settings.parent or ""):
            settings = replace(settings, seats=parent.settings.seats, hand=parent.settings.hand)
        arguments = {"spot": spot.to_dict(), "method": method}
        return await self._add(spot, settings, request, reuse, "start", arguments)

    async def open(self, path: Path, *, reuse: bool = False) -> Record:
        """With `reuse`, a file that an open solve was read from or written to gives that solve."""
        spot, facts = await run_in_threadpool(read_header, path)
        request = [str(path), stamp_of(path)]
        settings = Settings.of_save(path, facts)
        return await self._add(spot, settings, request, reuse, "open", {"path": str(path)})

    async def reopen(self, earlier_id: str) -> Record:
        """The solve that once had this id: as it is open now, or else from a save."""
        if solve := self._with_key_of(earlier_id):
            return self._record(solve)
        if path := await run_in_threadpool(self._save_of, earlier_id[:KEY_DIGITS]):
            return await self.open(path, reuse=True)
        raise HTTPException(404, "that solve is not open, and no save in this folder holds it")

    def _save_of(self, key: str) -> Path | None:
        files = self._folder.listing(most=None)
        saves = (self._folder.path / file["name"] for file in files if file["kind"] == "save")
        return best_save(saves, key)

    def _made_by(self, request: object) -> Solve | None:
        for solve in self._open.values():
            state = solve.status["state"]
            if state != "failed" and solve.request == request:
                return solve
            if state == "idle" and solve.status["saved"] and solve.stamps["file"] == request:
                return solve
        return None

    async def _add(
        self,
        spot: Spot,
        settings: Settings,
        request: object,
        reuse: bool,
        call: str,
        arguments: Record,
    ) -> Record:
        async with self._admitting:
            if reuse and (solve := self._made_by(request)):
                return self._record(solve) | {"reused": True}
            put_away = await self._make_room()
            spare, self._spare = self._spare, None
            process = await (spare or processes.spawn("holder"))
            if process.returncode is not None:
                process = await processes.spawn("holder")
            solve = Solve(process, spot, settings, self._changed)
            self._open[solve.id], solve.request = solve, request
        try:
            if self._closing:
                raise HTTPException(503, "the app is closing")
            words = dict.fromkeys([*file_words(settings.name), spot.board, solve.id])
            rescue = self._folder.file("-".join(words) + SAVE_SUFFIX)
            await solve.call(call, **arguments, settings=asdict(settings), rescue=str(rescue))
        except (HTTPException, InputError):
            await self.close(solve, keep=False)
            raise
        if call == "open":  # from now on it goes by its file, which it may leave behind
            solve.request = None
        return self._record(solve) | {"put_away": put_away}

    async def _make_room(self) -> list[Record]:
        """The solve that was left alone the longest goes to the folder, and only then is closed."""
        put_away = []
        while len(self._open) >= MOST_OPEN:
            if not (resting := [solve for solve in self._open.values() if solve.resting]):
                raise HTTPException(409, f"{MOST_OPEN} solves are running; stop or close one")
            oldest = min(resting, key=lambda solve: solve.used)
            used = oldest.used
            try:
                await oldest.keep()
            except HTTPException as error:
                oldest.used = used
                raise HTTPException(
                    507,
                    f"{MOST_OPEN} solves are open, and {oldest.settings.name!r} stays open because "
                    f"it could not be saved to make room ({_without_advice(error)}); make room in "
                    "the folder, or close a solve",
                ) from None
            kept = oldest.record()
            file = Path(oldest.stamps["whole"][0]).name if kept["saved_whole"] else kept["file"]
            put_away.append({"name": oldest.settings.name, "file": file})
            await self.close(oldest, keep=True)
        return put_away

    async def discard(self, solve: Solve) -> None:
        """What was kept beside a solve goes with it, unless it has ever had a file."""
        await self.close(solve, keep=False)
        if not solve.stamps:
            with contextlib.suppress(InputError):
                await run_in_threadpool(self._folder.store.forget, solve.settings.key)

    async def keep_all(self) -> list[str]:
        """Stop and save every solve, and leave it open. Gives the reason for each that failed."""

        async def keep(solve: Solve) -> str | None:
            try:
                if await solve.keep():
                    say(f"Saved {solve.stamps['file'][0]}")
            except HTTPException as error:
                return f"{solve.settings.name}: {_without_advice(error)}"
            return None

        self._say_if_unsaved()
        return list(filter(None, await asyncio.gather(*map(keep, list(self._open.values())))))

    def _say_if_unsaved(self) -> None:
        if any(each["state"] != "failed" and not each["saved_whole"] for each in self.records()):
            say("Saving the solves that are not saved yet.")

    async def close(self, solve: Solve, *, keep: bool) -> None:
        self._open.pop(solve.id, None)
        self._changed()
        self._ending.add(ending := asyncio.create_task(solve.end(keep=keep)))
        ending.add_done_callback(self._ending.discard)
        await asyncio.shield(ending)

    async def close_all(self) -> None:
        self._closing = True
        self._changed()
        solves = list(self._open.values())
        self._say_if_unsaved()
        await asyncio.gather(*self._ending, *(self.close(solve, keep=True) for solve in solves))
        if self._spare is not None:
            spare = await self._spare
            with contextlib.suppress(ProcessLookupError):
                spare.kill()
            await spare.communicate()
