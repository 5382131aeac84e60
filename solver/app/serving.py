"""Starting the server, and ending it without losing a solve."""

from __future__ import annotations

import asyncio
import contextlib
import os
import secrets
import signal
import socket
import threading
import webbrowser
from pathlib import Path
from types import FrameType

import uvicorn
from starlette.exceptions import HTTPException

from solver.app.folder import Folder, table_in
from solver.app.guard import Guard
from solver.app.routes import Api, application
from solver.app.solves import Solves
from solver.app.spot_files import read_form
from solver.console import say
from solver.errors import InputError
from solver.files import has_signature
from solver.report.plain import Record

HOST = "127.0.0.1"
DEFAULT_PORT = 8326


def _listen(port: int | None) -> socket.socket:
    """Without a port, the usual one if it is free, so that old tabs find the app again."""
    try:
        listener = socket.create_server((HOST, DEFAULT_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        reason = os.strerror(error.errno or 0).lower()
        raise InputError(f"port: cannot listen on {port}: {reason}; try --port 0") from None
    # Connections inherit this. Without it, a reply's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class Server(uvicorn.Server):
    def __init__(self, api: Api, solves: Solves, port: int) -> None:
        token = secrets.token_urlsafe(24)
        config = uvicorn.Config(
            Guard(application(api), token, port),
            interface="asgi3",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            access_log=False,
            log_level="error",
            timeout_graceful_shutdown=2,
        )
        super().__init__(config)
        self.address = f"http://{HOST}:{port}/?token={token}"
        self._solves, self._parts = solves, api.parts
        self._interrupted = False

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._interrupted = sig == signal.SIGINT
        super().handle_exit(sig, frame)

    async def main_loop(self) -> None:
        """A first Ctrl-C does not end the app while that would lose a solve."""
        await super().main_loop()
        failures = await self._solves.keep_all() if self._interrupted else []
        if failures and self._interrupted:  # the system may have asked for an end meanwhile
            self.should_exit = self.force_exit = False
            for failure in failures:
                say(f"Error: {failure}")
            say(
                "The app is still running, so that nothing is lost. Make room in its folder. "
                "The next Ctrl-C tries to save once more, and ends it in any case."
            )
            await super().main_loop()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # These go first, as they end the requests that uvicorn would wait for.
        await asyncio.gather(self._solves.close_all(), *(part.close() for part in self._parts))
        await super().shutdown(sockets)


async def first_shown(file: str, folder: Folder, solves: Solves) -> Record:
    """What the page opens with, for the file that the command line names."""
    if not has_signature(file):
        return {"form": read_form(folder, Path(file).name, file)}
    if table_in(file):
        if Path(file).resolve().parent != folder.path:
            raise InputError(
                f"{file}: a table opens from the app's folder; name its own with --dir"
            )
        return {"table": Path(file).resolve().name}
    try:
        return {"solve": (await solves.open(Path(file).absolute()))["id"]}
    except HTTPException as error:
        raise InputError(error.detail) from None


async def _serve(file: str | None, folder: Folder, listener: socket.socket, browser: bool) -> None:
    solves = Solves(folder)
    api = Api(folder, solves)
    if file is not None:
        api.first = await first_shown(file, folder, solves)
    server = Server(api, solves, listener.getsockname()[1])
    serving = asyncio.create_task(server.serve([listener]))
    while not (server.started or serving.done()):
        await asyncio.sleep(0.01)
    print(server.address, flush=True)
    say(f"The app keeps its files in {folder.path}. Ctrl-C saves every open solve and ends it.")
    if browser:
        threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
    await serving


def serve(file: str | None, port: int | None, browser: bool, folder: str) -> None:
    """Serve until Ctrl-C. `file` is a save to explore or a spot to set up."""
    inside = Folder(folder)
    with _listen(port) as listener, contextlib.suppress(KeyboardInterrupt):
        asyncio.run(_serve(file, inside, listener, browser))
