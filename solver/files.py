"""Reading the text files that people save, and writing files that are whole or absent."""

from __future__ import annotations

import codecs
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from solver.errors import InputError

StrPath = str | os.PathLike[str]

MAX_FILE_BYTES = 4 * 2**20

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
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


def read_text(path: StrPath, limit: int = MAX_FILE_BYTES) -> str:
    """The text of a file of at most `limit` bytes, in any common encoding, with `\\n` line ends."""
    try:
        _check_fence(path)
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {_reason(error)}; check the path") from None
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


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Our formats are mostly ASCII, so UTF-16 without a mark has a zero in every other byte.
    for zeros, encoding in ((data[1::2], "utf-16-le"), (data[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            return data.decode(encoding)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # A wrong guess at the code page can only spoil a comment or be refused as a token.
        return data.decode("cp1252", errors="replace")


def check_writable(path: StrPath) -> None:
    """Raise InputError now if `atomic_write(path)` would fail later. Changes nothing."""
    with _writing(path):
        if not _is_stream(path):
            scratch = _scratch_beside(_target(path))
            scratch.touch(exist_ok=False)
            scratch.unlink()


@contextmanager
def atomic_write(path: StrPath) -> Iterator[BinaryIO]:
    """A binary file that replaces `path` only if the block ends without an error."""
    with _writing(path):
        if _is_stream(path):
            with open(path, "wb") as stream:
                yield stream
            return
        target = _target(path)
        scratch = _scratch_beside(target)
        try:
            with open(scratch, "xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):
                scratch.chmod(stat.S_IMODE(target.stat().st_mode))
            os.replace(scratch, target)
        finally:
            with suppress(OSError):
                scratch.unlink()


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
    if target.is_dir() or os.fspath(path).endswith(os.sep):
        raise InputError(f"cannot write {path}: it is a folder; give a file name")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {target.parent}; create it")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only; choose another path")
    return target


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:48]}.{os.urandom(6).hex()}.tmp")


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
