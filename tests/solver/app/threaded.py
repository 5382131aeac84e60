"""The app with a thread wherever it has a process, so that a solve or a restart costs no import.

Its server, routes and desks are the real ones. test_processes.py has what needs real processes.
"""

import asyncio
import errno
import json
import os
import queue
import signal
import socket
import threading
import time
from types import SimpleNamespace

from benchmarks.app_client import Client
from solver.app import processes, serving, solves
from solver.app.dealer import Dealer
from solver.app.folder import Folder
from solver.app.holder import Desk
from solver.app.routes import Api
from solver.app.table_desk import TableDesk

DESKS = {"holder": Desk, "table_desk": TableDesk, "dealer": Dealer}


class DeskThread:
    """As much of `asyncio.subprocess.Process` as the server uses."""

    returncode = None

    def __init__(self, module):
        loop, calls = asyncio.get_running_loop(), queue.SimpleQueue()
        self.stdout = asyncio.StreamReader(limit=1 << 28)
        self.stdin = SimpleNamespace(
            write=lambda line: calls.put(json.loads(line)),
            close=lambda: loop.call_soon(calls.put, None),  # after a kill that follows at once
        )
        out = SimpleNamespace(
            write=lambda text: loop.call_soon_threadsafe(self.stdout.feed_data, text.encode()),
            flush=lambda: None,
        )
        self._desk = DESKS[module](calls, out)

        def serve():
            try:
                self._desk.serve()
            finally:
                loop.call_soon_threadsafe(self.stdout.feed_eof)

        threading.Thread(target=serve, daemon=True).start()

    def kill(self):
        self._desk._keep = lambda: False
        self.stdin.close()

    async def wait(self):
        return 0

    async def communicate(self):
        await self.stdout.read()


class ThreadedApp(Client):
    def __init__(self, folder, monkeypatch):
        self.disk_is_full, sync = False, os.fsync

        async def spawn(module):
            return DeskThread(module)

        def fsync(descriptor):
            if self.disk_is_full:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            sync(descriptor)

        monkeypatch.setattr(processes, "spawn", spawn)
        monkeypatch.setattr(os, "fsync", fsync)
        self._start(folder, 0)

    def _start(self, path, port):
        listener, folder = socket.create_server((serving.HOST, port)), Folder(path)
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        held = solves.Solves(folder)
        self.api = Api(folder, held)
        self._server = serving.Server(self.api, held, listener.getsockname()[1])
        self._thread = threading.Thread(target=asyncio.run, args=[self._server.serve([listener])])
        self._thread.start()
        while not self._server.started:
            time.sleep(0.005)
        super().__init__(self._server.address, path)

    def _end(self):
        self._server.handle_exit(signal.SIGINT, None)
        while self._thread.is_alive() and self._server.should_exit:
            self._thread.join(0.01)
        return not self._thread.is_alive()

    def restart(self):
        """Ctrl-C, and a start on the same port with a new token. False if it would not end."""
        if ended := self._end():
            self._start(self.folder, self.port)
        return ended

    def discard_and_end(self):
        for solve in self.get("solves"):
            self.call("DELETE", f"solves/{solve['id']}")
        self._end()
