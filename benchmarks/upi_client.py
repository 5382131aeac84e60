"""A small client of `metacfr-upi`, for its benchmark and its tests."""

from __future__ import annotations

import contextlib
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np

ROOT = Path(__file__).parents[1]
# What the console script does, but from this checkout.
COMMAND = [sys.executable, "-c", f"import sys; sys.path[0] = {str(ROOT)!r}; import cli; cli.upi()"]


class Client:
    """What a running solve prints is kept apart from the replies, in `notices`."""

    def __init__(self, commands: IO[bytes], replies: IO[bytes]) -> None:
        self._commands, self._replies = commands, replies
        self.notices: list[str] = []
        self.banner = [self._line() for _ in range(4)]
        self.do("set_end_string END")

    def _line(self) -> str:
        if not (line := self._replies.readline()):
            raise EOFError("metacfr-upi has ended")
        return line.decode().rstrip("\r\n")

    def ask(self, command: str | bytes) -> list[str]:
        self._commands.write((command.encode() if isinstance(command, str) else command) + b"\n")
        self._commands.flush()
        return self.reply()

    def reply(self) -> list[str]:
        lines = list(iter(self._line, "END"))
        while lines and lines[0].startswith("SOLVER: "):
            self.notices.append(lines.pop(0))
        if lines[:1] != ["SOLVER:"]:
            return lines
        self.notices += lines
        return self.reply()

    def do(self, *commands: str) -> None:
        for command in commands:
            if (reply := self.ask(command)) != [f"{command.split()[0]} ok!"]:
                raise RuntimeError(f"{command[:80]}: {reply}")

    def numbers(self, command: str, rows: int | None = None) -> np.ndarray:
        """`[line, word]` of a reply's first `rows` lines."""
        return np.array([line.split() for line in self.ask(command)[:rows]], float)


@contextlib.contextmanager
def running_upi() -> Iterator[Client]:
    with subprocess.Popen(COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdin and process.stdout
            yield Client(process.stdin, process.stdout)
        finally:
            process.kill()
