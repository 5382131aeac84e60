"""The one folder in which the app reads and writes."""

from __future__ import annotations

import contextlib
import json
import os
import re
import tempfile
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from solver.app.store import Store
from solver.errors import InputError, quoted
from solver.files import SIGNATURE, StrPath, check_writable, reading_within
from solver.formats.draft import SpotFile
from solver.formats.reading import read_spot_file
from solver.report.plain import Record
from solver.storage import container

SAVE_SUFFIX = ".mcfr"

_LISTED_SUFFIXES = (SAVE_SUFFIX, ".yaml", ".yml", ".txt", ".cfr", ".rng")
_MOST_LISTED = 300
_PLAIN_NAME = re.compile(r"[^./\\:\x00-\x1f\ud800-\udfff][^/\\:\x00-\x1f\ud800-\udfff]*")
_MAX_NAME_BYTES = 200
_READINGS_KEPT = 8

Stamp = list[int]


def stamp_of(path: StrPath) -> Stamp:
    """What changes when a file is replaced or removed."""
    try:
        facts = os.stat(path)
    except OSError:
        return []
    return [facts.st_ino, facts.st_size, facts.st_mtime_ns]


def table_in(path: StrPath) -> Record | None:
    """The keys of the table whose solve a file holds, if it holds one."""
    return _table_in(str(path), tuple(stamp_of(path)))


@lru_cache(2 * _MOST_LISTED)
def _table_in(path: str, stamp: tuple[int, ...]) -> Record | None:
    with contextlib.suppress(InputError), container.reading(path) as reader:
        return reader.header.get("table")
    return None


def file_words(name: str) -> list[str]:
    """The start of a name, in any script, as words that every system allows in a file's name."""
    kept = (mark if unicodedata.category(mark)[0] in "LMN" else " " for mark in name[:40])
    return "".join(kept).split()


class Folder:
    def __init__(self, path: StrPath) -> None:
        self.path = Path(os.path.realpath(path))
        if not self.path.is_dir():
            raise InputError(f"dir: there is no folder {path}; create it, or choose another")
        try:
            check_writable(self.path / f"solve{SAVE_SUFFIX}")
        except InputError:
            raise InputError(f"dir: {path} cannot be written to; choose another") from None
        self.store = Store(self.path)
        self._read_again = lru_cache(_READINGS_KEPT)(self._read_text)

    def file(self, name: str) -> Path:
        """The path of a file directly in the folder, whether or not it exists yet."""
        if not _PLAIN_NAME.fullmatch(name) or len(name.encode()) > _MAX_NAME_BYTES:
            raise InputError(
                f"file: {quoted(name)} is not a plain file name; give one without a folder"
            )
        path = self.path / name
        if not Path(os.path.realpath(path)).is_relative_to(self.path):
            raise InputError(f"file: {quoted(name)} is a link out of the app's folder; copy it in")
        if path.exists() and not path.is_file():
            raise InputError(f"file: {quoted(name)} is not a plain file; choose another name")
        return path

    def listing(self, most: int | None = _MOST_LISTED) -> list[Record]:
        """The saves and what may be spot files, newest first."""
        found: list[Record] = []
        for name in os.listdir(self.path):
            if name.lower().endswith(_LISTED_SUFFIXES):
                try:
                    facts = self.file(name).stat()
                except (InputError, OSError):
                    continue
                kind = "save" if name.lower().endswith(SAVE_SUFFIX) else "spot"
                kind = "table" if kind == "save" and table_in(self.path / name) else kind
                found.append(
                    {"name": name, "kind": kind, "bytes": facts.st_size, "time": facts.st_mtime}
                )
        return sorted(found, key=lambda entry: -entry["time"])[:most]

    @contextlib.contextmanager
    def uploaded(self, name: str, content: bytes) -> Iterator[Path]:
        """It is read as if it lay in the folder, so that it may name the range files there."""
        if content.startswith(SIGNATURE):
            raise InputError(f"{name} is a saved solve; put it in {self.path} and open it there")
        with contextlib.ExitStack() as stack:
            try:
                handle, path = tempfile.mkstemp(prefix=".upload-", dir=self.path)
                stack.callback(os.unlink, path)
                with open(handle, "wb") as file:
                    file.write(content)
            except OSError as error:
                reason = str(error.strerror).lower()
                raise InputError(f"cannot write in {self.path}: {reason}; check it") from None
            try:
                with reading_within(self.path):
                    yield Path(path)
            except InputError as error:
                raise InputError(str(error).replace(path, name)) from None

    def read_again(self, name: str, text: str, changes: Record) -> SpotFile:
        """The form asks after every key that is typed, so the latest readings are remembered."""
        return self._read_again(name, text, json.dumps(changes))

    def _read_text(self, name: str, text: str, changes: str) -> SpotFile:
        with self.uploaded(name, text.encode()) as path:
            return read_spot_file(path, **json.loads(changes))
