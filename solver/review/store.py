"""The folder of a review: what was graded and solved so far, so that nothing is done twice."""

from __future__ import annotations

import contextlib
import hashlib
import itertools
import json
import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from solver.batch.store import is_sealed, seal
from solver.errors import InputError
from solver.files import StrPath, atomic_write, check_writable
from solver.preflop.table import Table
from solver.review.histories.sources import REVIEW_MARK
from solver.review.records import Grading
from solver.storage import load

FORMAT = "metacfr review grade"
VERSION = 1


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


class TableShelf(NamedTuple):
    """The solves of tables. Workers on this machine read it and add to it by themselves."""

    folder: Path
    grader: int | str

    def path(self, table: Table, algorithm: str | None = None) -> Path:
        return self.folder / f"{_digest([self.grader, table.to_dict(), algorithm])}.mcfr"

    def get(self, table: Table, algorithm: str | None = None, threads: int = 1) -> Any:
        """None unless its solve is there, and whole."""
        try:
            return load(self.path(table, algorithm), threads=threads)
        except InputError:
            return None

    def put(self, table: Table, algorithm: str | None, save: bytes) -> None:
        with atomic_write(self.path(table, algorithm)) as file:
            file.write(save)


class Store:
    """Each run adds to a file of its own in `grades/`, a line a hand, so runs can share a folder.

    A line has a checksum. One that a kill cut short counts as absent.
    """

    def __init__(self, folder: StrPath, grader: int | str, settings: Mapping[str, Any]) -> None:
        """`grader` is the version of the grading, and `settings` all else that changes a grade."""
        self.folder = Path(folder)
        self.tables = TableShelf(self.folder.absolute() / "tables", grader)
        self._settings = _digest([grader, settings])
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            if not any(self.folder.iterdir()):  # one that was in use may hold histories
                (self.folder / REVIEW_MARK).touch()
            for name in ("grades", "tables", "spots"):
                (self.folder / name).mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(
                f"out: cannot make {error.filename}: {error.strerror}; choose another folder"
            ) from None
        self._own = self._new_file()
        check_writable(self._own)
        self._places: dict[str, tuple[Path, int]] = {}  # by key, the file and offset of its line
        self._indexed: dict[Path, int] = {}  # how many bytes of each file those cover

    def _new_file(self) -> Path:
        name = f"{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(4).hex()}.jsonl"
        return self.folder / "grades" / name

    def _index(self, path: Path) -> None:
        """Read what was added to the file since the last time."""
        with open(path, "rb") as file:
            file.seek(self._indexed.get(path, 0))
            for line in iter(file.readline, b""):
                if not is_sealed(line):
                    continue
                if (record := json.loads(line))["version"] > VERSION:
                    raise InputError(
                        f"out: {path} is from a newer metacfr; upgrade, or choose another"
                    )
                if record["settings"] == self._settings:
                    self._places[record["key"]] = path, file.tell() - len(line)
                self._indexed[path] = file.tell()

    def graded(self, keys: set[str]) -> dict[str, Grading]:
        """The grades that it has of these hands, with these settings."""
        for path in sorted((self.folder / "grades").glob("*.jsonl")):
            with contextlib.suppress(OSError):
                self._index(path)
        found = {}
        places = sorted(self._places[key] for key in keys if key in self._places)
        for path, group in itertools.groupby(places, key=lambda place: place[0]):
            with contextlib.suppress(OSError), open(path, "rb") as file:
                for _, offset in group:
                    file.seek(offset)
                    if is_sealed(line := file.readline()):
                        record = json.loads(line)
                        found[record["key"]] = Grading.from_plain(record["grading"])
        return {key: grading for key, grading in found.items() if key in keys}

    def put(self, gradings: Mapping[str, Grading]) -> None:
        head = {"format": FORMAT, "version": VERSION, "settings": self._settings}
        lines = [seal(head | {"key": k, "grading": g.to_plain()}) for k, g in gradings.items()]
        try:
            with open(self._own, "ab") as file:
                file.write(b"".join(lines))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            failed, self._own = self._own, self._new_file()  # half a line would spoil the next
            raise InputError(f"out: cannot write {failed}: {error.strerror}") from None
