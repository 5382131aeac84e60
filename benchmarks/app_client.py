"""Starts `metacfr app` on this machine and calls it, for its benchmark and its tests."""

from __future__ import annotations

import contextlib
import http.client
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import parse_qs, urlencode, urlsplit

import psutil

ROOT = Path(__file__).parents[1]


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes


class Client:
    def __init__(self, address: str, folder: Path) -> None:
        self.address, self.folder = address, folder
        parts = urlsplit(self.address)
        assert parts.hostname == "127.0.0.1" and parts.port, "the app did not start"
        self.port, self.token = parts.port, parse_qs(parts.query)["token"][0]
        self.credentials = {"Authorization": f"Bearer {self.token}"}

    def connect(self) -> contextlib.closing[http.client.HTTPConnection]:
        return contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=600))

    def send(
        self, method: str, path: str, body: Any = None, headers: Mapping[str, str] | None = None
    ) -> Reply:
        """`headers` replace the credentials."""
        with self.connect() as connection:
            connection.request(method, path, body, self.credentials if headers is None else headers)
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())

    def call(self, method: str, route: str, body: Any = None, status: int = 200) -> Any:
        reply = self.send(method, f"/api/{route}", None if body is None else json.dumps(body))
        assert reply.status == status, reply.body
        return json.loads(reply.body)

    def get(self, route: str, **query: str) -> Any:
        return self.call("GET", f"{route}?{urlencode(query)}")

    def wait(self, solve: str, until: Callable[[Any], bool], seconds: float = 600) -> Any:
        """A solve's record, once `until` holds of it."""
        deadline = time.monotonic() + seconds
        while not until(record := next(r for r in self.get("solves") if r["id"] == solve)):
            assert record["state"] != "failed" and time.monotonic() < deadline, record
            time.sleep(0.02)
        return record

    def solve(self, spot: Any, **more: Any) -> Any:
        started = self.call("POST", "solves", {"spot": spot, **more})
        return self.wait(started["id"], lambda record: record["state"] == "idle")


class App(Client):
    def __init__(self, process: subprocess.Popen[str], folder: Path) -> None:
        assert process.stdout is not None
        super().__init__(process.stdout.readline().strip(), folder)
        self.process = process

    def workers(self) -> list[psutil.Process]:
        return psutil.Process(self.process.pid).children(recursive=True)


@contextlib.contextmanager
def running_app(folder: Path, *arguments: object) -> Iterator[App]:
    """On leaving, its solves are discarded."""
    command = [ROOT / "cli.py", "app", "--port", 0, "--no-browser", "--dir", folder, *arguments]
    with subprocess.Popen(
        [sys.executable, *map(str, command)],
        stdout=subprocess.PIPE,
        text=True,
        # A run in the background hands down an ignored Ctrl-C.
        preexec_fn=_hear_interrupts if os.name == "posix" else None,
    ) as process:
        try:
            yield App(process, folder)
        finally:
            if process.poll() is None:
                for each in psutil.Process(process.pid).children(recursive=True):
                    with contextlib.suppress(psutil.NoSuchProcess):
                        each.kill()
                process.kill()


def _hear_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
