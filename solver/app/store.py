"""What the user makes beside solves, as small versioned JSON files in the folder's `.metacfr`."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock

from solver.console import say
from solver.errors import InputError, quoted
from solver.files import atomic_write
from solver.report.plain import Record

VERSION = 1
STORE_NAME = ".metacfr"

_NAME = re.compile(r"[0-9a-z-]{1,64}")
_SECONDS_TO_WAIT = 30  # for another app in the same folder


def digest(value: object, digits: int = 12) -> str:
    """A name that follows from a JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:digits]


class Store:
    """A document has a kind and a name. One that was never written reads as empty."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / STORE_NAME

    def _file(self, name: str) -> Path:
        path = self._path / name
        if not Path(os.path.realpath(path)).is_relative_to(self._path):
            raise InputError(f"{path} leads through a link; put the real file or folder there")
        return path

    def _document(self, kind: str, name: str) -> Path:
        if not _NAME.fullmatch(name):
            raise InputError(f"id: {quoted(name)} is not one; use small letters and digits")
        return self._file(f"{kind}-{name}.json")

    def read(self, kind: str, name: str) -> Record:
        path = self._document(kind, name)
        try:
            document = json.loads(path.read_bytes())
            version = document.pop("version")
            newer = version > VERSION
        except FileNotFoundError:
            return {}
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}; check the folder") from None
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            return self._set_aside(path)
        if newer:
            raise InputError(f"{path} has format {version}, past {VERSION}; upgrade metacfr")
        return document

    def _set_aside(self, path: Path) -> Record:
        """A damaged file is never written over, as someone may yet mend it."""
        aside = path.with_suffix(f".damaged-{os.urandom(3).hex()}")
        try:
            path.rename(aside)
        except OSError:
            raise InputError(f"{path} is damaged; mend it or remove it") from None
        say(f"Warning: {path} is damaged, and is now {aside.name}")
        return {}

    def write(self, kind: str, name: str, document: Record) -> None:
        path = self._document(kind, name)
        try:
            text = json.dumps({"version": VERSION} | document, allow_nan=False)
        except ValueError:
            raise InputError(f"{kind}: a number in it is not finite") from None
        with self._writing():
            self._path.mkdir(exist_ok=True)
        with atomic_write(path) as file:
            file.write(text.encode())

    @contextlib.contextmanager
    def changing(self) -> Iterator[None]:
        """Inside the block no other thread, and no other app, is between a read and its write."""
        lock = FileLock(self._file("lock"), timeout=_SECONDS_TO_WAIT)
        with self._writing():
            self._path.mkdir(exist_ok=True)
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def names(self, kind: str) -> dict[str, float]:
        """Those of one kind, with the times that they were written, newest first."""
        times = {}
        for path in self._path.glob(f"{kind}-*.json"):
            with contextlib.suppress(OSError):
                times[path.stem.removeprefix(f"{kind}-")] = path.stat().st_mtime
        return dict(sorted(times.items(), key=lambda entry: -entry[1]))

    def remove(self, kind: str, name: str) -> None:
        with self._writing():
            self._document(kind, name).unlink(missing_ok=True)

    def forget(self, key: str) -> None:
        """Remove all that was kept for one solve."""
        with self._writing():
            for kind in ("locks", "scores", "report"):
                for path in self._path.glob(f"{kind}-{key}*.json"):
                    self._file(path.name).unlink(missing_ok=True)

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            reason = str(error.strerror or error).lower()
            raise InputError(f"cannot write {self._path}: {reason}; check the folder") from None
