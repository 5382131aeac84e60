"""Reading the text files that people save, and writing files that are whole or absent."""

from __future__ import annotations

import codecs
import hashlib
import itertools
import os
import re
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from solver.errors import InputError

if sys.platform != "win32":
    import fcntl

StrPath = str | os.PathLike[str]

SIGNATURE = b"\x89MCFR\r\n\x1a"  # how a save starts
MAX_FILE_BYTES = 4 * 2**20
# On Windows a virus scanner or an indexer holds a file for a moment after it is written.
_SECONDS_BETWEEN_TRIES = (0.02, 0.1, 0.4)

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


_FENCE: ContextVar[Path | None] = ContextVar("fence", default=None)


@contextmanager
def reading_within(folder: StrPath) -> Iterator[None]:
    """Inside the block, `read_text` refuses any file outside `folder`, even through a link."""
    token = _FENCE.set(Path(os.path.realpath(folder)))
    try:
        yield
    finally:
        _FENCE.reset(token)


def _check_fence(path: StrPath) -> None:
    if (folder := _FENCE.get()) is None:
        return
    if not Path(os.path.realpath(path)).is_relative_to(folder):
        raise ValueError("it is outside the folder that may be read")
    if _is_stream(path):
        raise ValueError("it is not a plain file")


def has_signature(path: StrPath) -> bool:
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with open(path, "rb") as file:
        return file.read(len(SIGNATURE)) == SIGNATURE


def read_text(path: StrPath, limit: int = MAX_FILE_BYTES) -> str:
    """The text of a file of at most `limit` bytes, in any common encoding, with `\\n` line ends."""
    try:
        _check_fence(path)
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {_reason(error)}; check the path") from None
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a binary workbook or archive; save it as CSV, or unpack it")
    if len(data) > limit:
        raise InputError(f"{path} is over the limit of {limit:,} bytes; is it the right file?")
    try:
        text = _decode(data)
    except UnicodeDecodeError:
        raise InputError(f"{path} is not readable text; save it as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path} is a binary file; give a text file")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a")


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, if a file that starts with these bytes is in one of them."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Our formats are mostly ASCII, so UTF-16 without a mark has a zero in every other byte.
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            return encoding
    return None


def _decode(data: bytes) -> str:
    if encoding := "utf-8-sig" if data.startswith(codecs.BOM_UTF8) else wide_encoding(data):
        return data.decode(encoding)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # A wrong guess at the code page can only spoil a comment or be refused as a token.
        return data.decode("cp1252", errors="replace")


def file_hash(path: StrPath) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def same_file(first: StrPath, second: StrPath) -> bool:
    """Also where names differ by letter case and the file system does not mind."""
    with suppress(OSError):
        return os.path.samefile(first, second)
    return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))


def check_writable(path: StrPath) -> None:
    """Raise InputError now if `atomic_write(path)` would fail later. Leaves `path` alone."""
    with _writing(path):
        if not _is_stream(path):
            with _scratch_beside(_target(path)):
                pass


@contextmanager
def atomic_write(path: StrPath) -> Iterator[BinaryIO]:
    """A binary file that replaces `path` only if the block ends without an error."""
    with _writing(path):
        if _is_stream(path):
            with open(path, "wb") as stream:
                yield stream
            return
        target = _target(path)
        with _scratch_beside(target) as (scratch, file):
            yield file
            file.flush()
            os.fsync(file.fileno())
            if sys.platform == "win32":  # it renames no open file; elsewhere the lock must last
                file.close()
            with suppress(OSError):
                scratch.chmod(stat.S_IMODE(target.stat().st_mode))
            _replace(scratch, target)


def _replace(scratch: Path, target: Path) -> None:
    """If `target` will not be replaced, as on Windows while it is open, keep the new file too."""
    for seconds in (0, *_SECONDS_BETWEEN_TRIES):
        time.sleep(seconds)
        try:
            os.replace(scratch, target)
            return
        except OSError as error:
            reason = _reason(error)
    names = (target.with_stem(f"{target.stem}.new{count or ''}") for count in itertools.count())
    kept = next(name for name in names if not os.path.lexists(name))
    os.rename(scratch, kept)
    raise InputError(
        f"cannot replace {target}: {reason}; is it open in another program? The new file is {kept}"
    )


@contextmanager
def _writing(path: StrPath) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {_reason(error)}; choose another path") from None


def _is_stream(path: StrPath) -> bool:
    """Pipes and devices such as /dev/stdout are written to, never replaced."""
    return Path(path).is_fifo() or Path(path).is_char_device()


def _target(path: StrPath) -> Path:
    """The file to replace, which for a symbolic link is the one it points to."""
    target = Path(os.path.realpath(path))
    if target.is_dir() or os.fspath(path).endswith((os.sep, "/")):
        raise InputError(f"cannot write {path}: it is a folder; give a file name")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {target.parent}; create it")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only; choose another path")
    return target


@contextmanager
def _scratch_beside(target: Path) -> Iterator[tuple[Path, BinaryIO]]:
    """A new hidden file, which is gone after the block or, after a kill, at the next call.

    A writer locks its file. The system drops the lock when the writer dies, however it dies.
    """
    start = f".{target.name[:48]}."
    _remove_abandoned(target.parent, start)
    while True:
        scratch = target.with_name(f"{start}{os.urandom(6).hex()}.tmp")
        try:
            with open(scratch, "xb") as file:
                if sys.platform != "win32":
                    with suppress(OSError):  # a file system without locks
                        fcntl.flock(file, fcntl.LOCK_EX)
                if scratch.exists():  # else another writer removed it just before it was locked
                    yield scratch, file
                    return
        finally:
            with suppress(OSError):
                scratch.unlink()


def _remove_abandoned(folder: Path, start: str) -> None:
    with suppress(OSError):
        for name in os.listdir(folder):
            if name.startswith(start) and re.fullmatch(r"[0-9a-f]{12}\.tmp", name[len(start) :]):
                with suppress(OSError):
                    if sys.platform == "win32":  # it refuses while the writer has the file open
                        os.unlink(folder / name)
                    else:
                        with open(folder / name, "r+b") as file:
                            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                            os.unlink(folder / name)


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
