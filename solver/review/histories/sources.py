"""From paths to text: folders, zip archives and encodings, a little at a time."""

from __future__ import annotations

import codecs
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO

from solver.errors import InputError, quoted
from solver.files import StrPath, wide_encoding

REVIEW_MARK = ".metacfr-review"  # a file in the folder that a review writes
CHUNK_BYTES = 2**16
MAX_HAND_CHARACTERS = 2**18
MAX_ARCHIVE_BYTES = 2**32
MAX_ARCHIVE_FILES = 200_000
# Real histories shrink 10 to 50 times. An archive of any ratio may expand to the smaller size.
MAX_EXPANSION, ANY_EXPANSION_BYTES = 100, 2**25

Warn = Callable[[str], None]
# Reading a file can fail with any of these, as can a damaged archive.
READ_ERRORS = (OSError, EOFError, zipfile.BadZipFile, zlib.error)

_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# A Russian word, or a card with a Russian rank, in cp1251. Western text has no such runs.
_CYRILLIC = re.compile("[\udcc0-\udcff]{4}|[\\[,] ?[\udcc2\udcc4\udcca\udcd2][cdhs][ ,\\]]")
_CODE_PAGES = {
    page: {0xDC00 + byte: bytes([byte]).decode(page, "replace") for byte in range(128, 256)}
    for page in ("cp1251", "cp1252")
}


def open_all(paths: Iterable[StrPath], warn: Warn) -> Iterator[tuple[str, IO[bytes]]]:
    """Each file with its name, open until the next is asked for. Nothing is ever unpacked."""
    for path in paths:
        for name in _files_in(os.fspath(path), warn):
            try:
                with open(name, "rb") as file:
                    if file.peek(4)[:4] in (b"PK\3\4", b"PK\5\6"):
                        yield from _members(name, file, warn)
                    else:
                        yield name, file
            except READ_ERRORS as error:
                warn(f"{name} cannot be read: {describe(error)}")
            except InputError as refusal:
                warn(str(refusal))


def describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror.lower()
    return "the archive is damaged"


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


def _files_in(path: str, warn: Warn) -> Iterator[str]:
    if not os.path.isdir(path):
        yield path
        return
    for folder, folders, names in os.walk(
        path, onerror=lambda error: warn(f"{error.filename} cannot be read: {describe(error)}")
    ):
        folders[:] = sorted(
            name
            for name in folders
            if not (_is_hidden(name) or Path(folder, name, REVIEW_MARK).exists())
        )
        for name in sorted(names):
            if not _is_hidden(name) and Path(folder, name).is_file():
                yield os.path.join(folder, name)


def _members(name: str, file: IO[bytes], warn: Warn) -> Iterator[tuple[str, IO[bytes]]]:
    try:
        archive = zipfile.ZipFile(file)
    except (ValueError, NotImplementedError) as error:
        raise zipfile.BadZipFile from error
    with archive:
        members = [member for member in archive.infolist() if not member.filename.endswith("/")]
        _check_size(name, members, os.fstat(file.fileno()).st_size)
        for member in sorted(members, key=lambda member: member.filename):
            parts = [part for part in re.split(r"[/\\]", member.filename) if part.strip(".")]
            if any(map(_is_hidden, parts)):
                continue
            inside = "/".join([name, *(p if p.isprintable() else quoted(p) for p in parts)])
            # Only for these two does `zipfile` stop at the size that the archive declares.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                warn(f"{inside} is packed by an unusual method; unpack the archive first")
            elif member.flag_bits & 1:
                warn(f"{inside} has a password; unpack the archive first")
            else:
                try:
                    opened = archive.open(member)
                except (*READ_ERRORS, ValueError, NotImplementedError) as error:
                    warn(f"{inside} cannot be read: {describe(error)}")
                    continue
                with opened:
                    yield inside, opened


def _check_size(name: str, members: list[zipfile.ZipInfo], packed: int) -> None:
    size = sum(member.file_size for member in members)
    limit = min(MAX_ARCHIVE_BYTES, max(ANY_EXPANSION_BYTES, MAX_EXPANSION * packed))
    if size > limit:
        raise InputError(
            f"{name} expands to {size:,} bytes, over the limit of {limit:,} for an archive of its "
            "size; if you trust it, unpack it and give the folder"
        )
    if len(members) > MAX_ARCHIVE_FILES:
        raise InputError(
            f"{name} holds {len(members):,} files, over the limit of {MAX_ARCHIVE_FILES:,}; "
            "if you trust it, unpack it and give the folder"
        )


def decoded(file: IO[bytes]) -> Iterator[str]:
    """The text in chunks, with `\\n` line ends and plain spaces.

    Sites write UTF-16, UTF-8, a Windows code page, or the last two mixed. So a byte that is no
    UTF-8 is read in the code page, by itself.
    """
    data = file.read(CHUNK_BYTES)
    wide = wide_encoding(data)
    decoder = codecs.getincrementaldecoder(wide or "utf-8")("ignore" if wide else "surrogateescape")
    code_page, held = None, ""
    while data:
        text = held + decoder.decode(data)
        data = file.read(CHUNK_BYTES)
        text = text.replace("\0", "")  # some clients end each line with one
        if "\x1b" in text:  # copied from a terminal
            text = re.sub(r"\x1b\[[0-9;]{0,20}m", "", text)
        if not text.isascii():
            if _STRAY_BYTE.search(text):
                code_page = code_page or ("cp1251" if _CYRILLIC.search(text) else "cp1252")
                text = text.translate(_CODE_PAGES[code_page])
            text = text.replace("\ufeff", "").replace("\xc2\xa0", " ")
            text = text.replace("\xa0", " ").replace("\u202f", " ").replace(" \u2013 ", " - ")
        held = text[-2:][len(text[-2:].rstrip("\r")) :] if data else ""  # half of a line's end
        text = text[: len(text) - len(held)]
        yield text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def pieces(chunks: Iterable[str], starts: Callable[[str], list[int]]) -> Iterator[tuple[int, str]]:
    """The text cut wherever `starts` says, each piece with the number of its first line.

    A piece that passes `MAX_HAND_CHARACTERS` is given up to there, so nothing is held for long.
    """
    line, rest = 1, ""
    for chunk in chunks:
        text, begin = rest + chunk, 0
        for end in starts(text):
            if end > begin:
                yield line, text[begin:end]
                line, begin = line + text.count("\n", begin, end), end
        if len(text) - begin > MAX_HAND_CHARACTERS:
            end = len(text) - 1000  # the next header may have begun
            yield line, text[begin:end]
            line, begin = line + text.count("\n", begin, end), end
        rest = text[begin:]
    yield line, rest
