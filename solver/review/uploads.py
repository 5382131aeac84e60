"""Hand histories that are sent in pieces, and kept in a review's folder.

An upload is a folder that appears whole or not at all. A file's name there is made here, so
nothing that was sent is used as a path.
"""

from __future__ import annotations

import contextlib
import json
import os
import re
import shutil
import threading
import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from solver.errors import InputError, quoted
from solver.files import atomic_write, file_hash
from solver.review.histories import read_histories

VERSION = 1
MAX_BYTES, MAX_FILES = 500_000_000, 20_000  # of one upload

_FACTS = ".upload.json"  # hidden, so that it is not taken for a history
_UNFINISHED = ".unfinished-"
_SECONDS_ABANDONED = 3600
_ID = re.compile(r"[0-9a-z]{1,32}")


@dataclass(frozen=True, kw_only=True)
class Upload:
    id: str
    name: str
    time: float
    hashes: list[str]  # of its files
    hero: str | None = None
    payouts: list[float] | None = None


@contextlib.contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = str(error.strerror).lower()
        raise InputError(f"cannot write in {folder}: {reason}; check the folder") from None


class Uploads:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._received: dict[str, int] = {}  # bytes, of each that is unfinished
        self._lock = threading.Lock()
        self._place = re.compile(rf"{re.escape(str(folder))}[/\\][^/\\\s]+([/\\]\d{{5}}-)?")

    def path(self, upload_id: str, prefix: str = "") -> Path:
        if not _ID.fullmatch(upload_id):
            raise InputError(f"id: {quoted(upload_id)} is not one; use small letters and digits")
        if (path := self.folder / f"{prefix}{upload_id}").is_symlink():
            raise InputError(f"{path} is a link; put the real folder there")
        return path

    def plainly(self, text: str) -> str:
        """With each file called what it was called when it was sent."""
        return self._place.sub(lambda found: "" if found[1] else "these files", text)

    def listed(self) -> list[Upload]:
        """From the oldest. One whose facts are damaged or gone still has its hands."""
        found = []
        for path in self.folder.glob("[!.]*"):
            if _ID.fullmatch(path.name) and path.is_dir() and not path.is_symlink():
                found.append(self._read(path))
        return sorted(found, key=lambda upload: (upload.time, upload.id))

    def _read(self, path: Path) -> Upload:
        try:
            facts = json.loads((path / _FACTS).read_bytes())
            if (version := facts["version"]) <= VERSION:
                return Upload(
                    id=path.name,
                    name=str(facts["name"]),
                    time=float(facts["time"]),
                    hashes=list(map(str, facts["hashes"])),
                    hero=facts["hero"] and str(facts["hero"]),
                    payouts=facts["payouts"] and list(map(float, facts["payouts"])),
                )
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            return Upload(id=path.name, name=path.name, time=0, hashes=[])
        raise InputError(f"{path} has format {version}, past {VERSION}; upgrade metacfr")

    def describe(self, upload: Upload, path: Path | None = None) -> None:
        with atomic_write((path or self.path(upload.id)) / _FACTS) as file:
            file.write(json.dumps({"version": VERSION} | asdict(upload)).encode())

    def receive(self, upload_id: str, number: int, name: str, offset: int, piece: bytes) -> None:
        """Put a piece of the upload's file `number` at `offset`. Sending it again does no harm."""
        folder = self.path(upload_id, _UNFINISHED)
        plain = re.sub(r"[^\w .,()#$&+=-]", "_", re.split(r"[/\\]", name)[-1])
        plain = plain.encode()[-160:].decode(errors="ignore").rstrip(" .")
        path = folder / f"{number:05}-{plain or 'hands'}"
        with self._lock, _writing(self.folder):
            if upload_id not in self._received:
                self._sweep()
                folder.mkdir(parents=True, exist_ok=True)
                self._received[upload_id] = sum(each.stat().st_size for each in folder.iterdir())
            size = path.stat().st_size if path.exists() else 0
            if not 0 <= offset <= size:
                raise InputError(f"offset: {quoted(name)} has {size:,} bytes so far; go on there")
            total = self._received[upload_id] + max(0, offset + len(piece) - size)
            try:
                if total > MAX_BYTES or not 0 <= number < MAX_FILES:
                    raise InputError(
                        f"an upload may have {MAX_FILES:,} files and {MAX_BYTES // 10**6:,} MB; "
                        "send the hands in several, or as a zip archive"
                    )
                with open(path, "r+b" if size else "wb") as file:
                    file.seek(offset)
                    file.write(piece)
                    file.flush()
                    os.fsync(file.fileno())
            except (InputError, OSError):
                self._abandon(upload_id)
                raise
            self._received[upload_id] = total

    def _abandon(self, upload_id: str) -> None:
        self._received.pop(upload_id, None)
        shutil.rmtree(self.path(upload_id, _UNFINISHED), ignore_errors=True)

    def _sweep(self) -> None:
        """Remove what closed tabs have left."""
        for path in self.folder.glob(f"{_UNFINISHED}*"):
            if time.time() - path.lstat().st_mtime > _SECONDS_ABANDONED:
                self._received.pop(path.name.removeprefix(_UNFINISHED), None)
                shutil.rmtree(path, ignore_errors=True)

    def finish(self, upload_id: str, name: str, size: int) -> Upload | None:
        """Keep those of its files that are not here yet; None if all are. `size` is of all sent."""
        folder = self.path(upload_id, _UNFINISHED)
        with self._lock, _writing(self.folder):
            uploads = {upload.id: upload for upload in self.listed()}
            if upload_id in uploads:
                return uploads[upload_id]
            try:
                files = sorted(folder.glob("[0-9]*"))
                if not files or sum(path.stat().st_size for path in files) != size:
                    raise InputError("not all of the upload arrived; send it again")
                known, hashes = {each for one in uploads.values() for each in one.hashes}, []
                for path in files:
                    if (digest := file_hash(path)) in known:
                        path.unlink()
                    else:
                        known.add(digest)
                        hashes.append(digest)
                if not hashes or not self._has_a_hand(folder, len(hashes) == len(files)):
                    return None
                upload = Upload(id=upload_id, name=name, time=time.time(), hashes=hashes)
                self.describe(upload, folder)
                folder.rename(self.path(upload_id))
                return upload
            finally:
                self._abandon(upload_id)

    def _has_a_hand(self, folder: Path, required: bool) -> bool:
        try:
            return any(read_histories([folder]))
        except InputError as error:
            if required:
                raise InputError(f"nothing was added: {self.plainly(str(error))}") from None
            return False

    def remove(self, upload_id: str) -> None:
        with self._lock, _writing(self.folder):
            if self.path(upload_id).exists():
                self._abandon(upload_id)
                self.path(upload_id).rename(self.path(upload_id, _UNFINISHED))
                self._abandon(upload_id)
