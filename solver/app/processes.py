"""The server's end of the processes in which desks work."""

from __future__ import annotations

import asyncio
import contextlib
import itertools
import json
import os
import subprocess
import sys
from collections.abc import Callable
from typing import Any

from starlette.exceptions import HTTPException

from solver.report.plain import Record, dumps

_MAX_LINE_BYTES = 1 << 28


async def spawn(module: str) -> asyncio.subprocess.Process:
    """The process imports from where this one does, and the terminal's Ctrl-C passes it by."""
    return await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", f"solver.app.{module}"),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        limit=_MAX_LINE_BYTES,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _cause(code: int) -> str:
    if code == -9:  # SIGKILL, which is how the system takes memory back
        return (
            "The system ended this solve, most likely because memory ran out. "
            "Use fewer sizes, or close other solves."
        )
    return f"The solve's process ended with code {code}. The app's terminal may say why."


class Channel:
    """Calls to one process.

    `hear` gets whatever it says unasked. `ended` gets the cause of its end, and gives the words
    with which the calls that still wait are refused.
    """

    def __init__(
        self,
        process: asyncio.subprocess.Process,
        hear: Callable[[Record], None],
        ended: Callable[[str], str] = str,
    ) -> None:
        self._process, self._hear, self._ended = process, hear, ended
        self._numbers = itertools.count()
        self._replies: dict[int, asyncio.Future[Record]] = {}
        self._listening = asyncio.create_task(self._listen())

    @property
    def over(self) -> bool:
        return self._listening.done()

    async def call(self, name: str, arguments: Record) -> Any:
        number = next(self._numbers)
        waiting = self._replies[number] = asyncio.get_running_loop().create_future()
        assert self._process.stdin is not None
        call = {"id": number, "name": name, "arguments": arguments}
        self._process.stdin.write(dumps(call).encode() + b"\n")
        reply = await waiting
        if "error" in reply:
            raise HTTPException(reply["code"], reply["error"])
        return reply["result"]

    async def end(self, *, keep: bool) -> None:
        """With `keep`, the process first saves whatever is not saved."""
        assert self._process.stdin is not None
        self._process.stdin.close()
        if not keep:
            with contextlib.suppress(ProcessLookupError):
                self._process.kill()
        await self._listening

    async def _listen(self) -> None:
        assert self._process.stdout is not None
        while (line := await self._process.stdout.readline()).endswith(b"\n"):
            if "id" not in (message := json.loads(line)):
                self._hear(message)
            elif not (waiting := self._replies.pop(message["id"])).cancelled():
                waiting.set_result(message)
        words = self._ended(_cause(await self._process.wait()))
        for waiting in self._replies.values():
            if not waiting.cancelled():
                waiting.set_result({"error": words, "code": 409})


class Worker:
    """A process that starts when it is first called, and again if the system has ended it."""

    def __init__(self, module: str, hear: Callable[[Record], None] = lambda news: None) -> None:
        self._module, self._hear = module, hear
        self._channel: Channel | None = None
        self._starting = asyncio.Lock()
        self._closing = False

    async def call(self, name: str, /, **arguments: Any) -> Any:
        async with self._starting:
            if self._closing:
                raise HTTPException(503, "the app is closing")
            if self._channel is None or self._channel.over:
                self._channel = Channel(await spawn(self._module), self._hear)
        return await self._channel.call(name, arguments)

    async def close(self, *, keep: bool) -> None:
        async with self._starting:
            self._closing = True
        if self._channel is not None:
            await self._channel.end(keep=keep)
