"""The protocol's text: lines in, replies out, and the words that commands have in common."""

from __future__ import annotations

import contextlib
import os
import re
import threading
from collections.abc import Iterable, Iterator, Sequence
from typing import BinaryIO

from solver.errors import InputError, quoted
from solver.files import read_text

MAX_LINE_BYTES = 1 << 20
_MAX_SCRIPT_BYTES = 64 << 20

# How Pio's errors start, which clients may look for.
BAD_ARGUMENT = "incorrect or missing argument"
NO_PATH = "incorrect path"
WRONG_NODE = "incorrect node"
NO_TREE = "missing/incorrect tree"
REFUSED = "refused"


class CommandError(InputError):
    """A problem of another `kind` than a bad argument."""

    def __init__(self, kind: str, problem: str) -> None:
        super().__init__(problem)
        self.kind = kind


class Output:
    """Writes whole messages, from any thread."""

    def __init__(self, stream: BinaryIO) -> None:
        self.end: str | None = None
        self.broken = False  # nobody reads it any more
        self.silent = False  # inside a script that gets one reply, and so one end string, in all
        self._stream = stream
        self._file: BinaryIO | None = None
        self._lock = threading.RLock()

    def say(self, *lines: str) -> None:
        with self._lock:
            if self._file:
                try:
                    _write(self._file, lines)
                    return
                except OSError as error:  # a full disk must not cost the solve
                    problem = f"cannot write {self._file.name}: {error.strerror}"
                    lines = f"ERROR: stdoutredi {REFUSED}: {problem}.", *lines
                    self.redirect(None)
            try:
                _write(self._stream, lines)
            except OSError:
                self.broken = True

    def reply(self, lines: Iterable[str]) -> None:
        if not self.silent:
            self.say(*lines, *filter(None, [self.end]))

    def redirect(self, file: BinaryIO | None) -> None:
        """Write to this file from now on, or with None to the stream again."""
        with self._lock:
            earlier, self._file = self._file, file
        if earlier:
            with contextlib.suppress(OSError):  # all that could be written is flushed
                earlier.close()


def _write(stream: BinaryIO, lines: Iterable[str]) -> None:
    stream.write("".join(line + os.linesep for line in lines).encode(errors="backslashreplace"))
    stream.flush()


def read_lines(stream: BinaryIO) -> Iterator[str]:
    """Each line as it arrives. Of one over the limit, only enough is kept to tell that it is."""
    while line := stream.readline(MAX_LINE_BYTES + 1):
        rest = line
        while rest and not rest.endswith(b"\n"):
            rest = stream.readline(MAX_LINE_BYTES)
        cut = len(line) > MAX_LINE_BYTES
        yield line.decode("latin-1" if cut else "utf-8-sig", "surrogateescape")


def read_script(path: str) -> list[str]:
    return read_text(path, _MAX_SCRIPT_BYTES).split("\n")


def split_words(text: str) -> list[str]:
    """Quotes keep a word whole. A backslash is an ordinary character, as paths hold them."""
    if text.count('"') % 2:
        raise InputError("a quote is not closed")
    if "\0" in text:
        raise InputError("the line holds a zero byte; send UTF-8 text")
    return [word.replace('"', "") for word in re.findall(r'(?:"[^"]*"|[^\s"]+)+', text)]


def choice(word: str, choices: Sequence[str]) -> str:
    if word.lower() not in choices:
        raise InputError(f"{quoted(word)} is not one of {', '.join(choices)}")
    return word.lower()
