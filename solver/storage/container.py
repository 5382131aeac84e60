"""A JSON header and raw arrays in one checksummed file, read and written as a stream.

signature   8 bytes
version     uint32, little-endian
length      uint32, of the header
header      UTF-8 JSON; its "arrays" lists each array's name, dtype and shape
checksum    uint32, the CRC-32 of all that came before
arrays      their bytes in C order, one after another
checksum    uint32, the CRC-32 of all that came before
"""

from __future__ import annotations

import json
import math
import os
import struct
import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from io import BufferedReader
from typing import Any, BinaryIO

import numpy as np

from solver.errors import InputError
from solver.files import SIGNATURE, StrPath, atomic_write
from solver.formats.foreign import refuse_hand_history

# A file is written as the oldest version that can hold it, so that more programs can open it.
EXACT_VERSION = 2
SEARCH_VERSION = 3
HALVES_VERSION = 4  # which adds tables of IEEE halves
TABLE_VERSION = 5  # which adds the solve of a preflop table
GAME_VERSION = 6  # which adds the solve of any game in sequence form
FORKED_TURNS_VERSION = 7  # which adds a search whose two solves of a turn begin as one
GENERAL_META_VERSION = 8  # which adds the weights and the state of `meta` in sequence form
VERSION = 8  # the newest

_PREFIX = struct.Struct("<8sII")
_CHECKSUM = struct.Struct("<I")
_BLOCK_BYTES = 1 << 20
_MAX_HEADER_BYTES = 1 << 28


def _blocks(array: np.ndarray) -> Iterator[memoryview]:
    """Views of an array's bytes, small enough to be summed while they are in the cache."""
    assert array.flags.c_contiguous  # otherwise reshape would copy
    flat = array.reshape(-1).view(np.uint8).data
    return (flat[start : start + _BLOCK_BYTES] for start in range(0, len(flat), _BLOCK_BYTES))


def write(
    path: StrPath | BinaryIO,
    header: Mapping[str, Any],
    arrays: Mapping[str, np.ndarray],
    version: int = EXACT_VERSION,
) -> None:
    listed = [
        {"name": name, "dtype": array.dtype.str, "shape": array.shape}
        for name, array in arrays.items()
    ]
    text = json.dumps({**header, "arrays": listed}, allow_nan=False).encode()
    if len(text) > _MAX_HEADER_BYTES:  # which could not be opened again
        raise InputError(
            f"save: the spot and its locks take {len(text):,} bytes, over the limit of "
            f"{_MAX_HEADER_BYTES:,}; lock fewer nodes"
        )
    head = _PREFIX.pack(SIGNATURE, version, len(text)) + text
    head += _CHECKSUM.pack(zlib.crc32(head))
    checksum = zlib.crc32(head)
    with atomic_write(path) if isinstance(path, str | os.PathLike) else nullcontext(path) as file:
        file.write(head)
        for array in arrays.values():
            for block in _blocks(array):
                checksum = zlib.crc32(block, checksum)
                file.write(block)
        file.write(_CHECKSUM.pack(checksum))


def _damaged(why: str) -> InputError:
    return InputError(f"the save is damaged: {why}; use another copy, or solve again")


class Reader:
    """An open file whose header and size have been checked."""

    def __init__(self, file: BufferedReader) -> None:
        self._file, self._checksum = file, 0
        start = self._read(_PREFIX.size)
        if not start or not SIGNATURE.startswith(start[: len(SIGNATURE)]):
            refuse_hand_history(file.name)
            raise InputError("this is not a saved solve; make one with `metacfr solve --save`")
        size = os.fstat(file.fileno()).st_size
        _, version, length = _PREFIX.unpack(start.ljust(_PREFIX.size, b"\0"))
        if version > VERSION:
            raise InputError(f"the save has format {version}, past {VERSION}; upgrade metacfr")
        if length > min(size - _PREFIX.size, _MAX_HEADER_BYTES):
            raise _damaged("it ends inside its header")
        text = self._read(length)
        self._verify()
        self.header: dict[str, Any] = json.loads(text)
        self.arrays: dict[str, tuple[tuple[int, ...], np.dtype]] = {
            entry["name"]: (tuple(entry["shape"]), np.dtype(entry["dtype"]))
            for entry in self.header.pop("arrays")
        }
        expected = file.tell() + sum(map(self._size, self.arrays)) + _CHECKSUM.size
        if size != expected:
            raise _damaged(f"it has {size:,} bytes and should have {expected:,}")

    def _size(self, name: str) -> int:
        shape, dtype = self.arrays[name]
        return math.prod(shape) * dtype.itemsize

    def _read(self, count: int) -> bytes:
        data = self._file.read(count)
        self._checksum = zlib.crc32(data, self._checksum)
        return data

    def _verify(self) -> None:
        expected = _CHECKSUM.pack(self._checksum)
        if self._read(_CHECKSUM.size) != expected:
            raise _damaged("its checksum does not match")

    def peek(self, names: Collection[str]) -> dict[str, np.ndarray]:
        """Small arrays that are needed to make room for the rest. `fill` checks them with it."""
        start, found = self._file.tell(), {}
        for name, (shape, dtype) in self.arrays.items():
            if name in names:
                found[name] = np.frombuffer(self._file.read(self._size(name)), dtype).reshape(shape)
            else:
                self._file.seek(self._size(name), os.SEEK_CUR)
        self._file.seek(start)
        return found

    def fill(self, targets: Mapping[str, np.ndarray]) -> None:
        """Read the named arrays in place. The others are read only for the checksum."""
        for name, target in targets.items():
            if self.arrays.get(name) != (target.shape, target.dtype):
                raise InputError(
                    f"the table {name!r} does not fit the spot as this version of metacfr lays it "
                    "out; solve again"
                )
        for name in self.arrays:
            if name in targets:
                for block in _blocks(targets[name]):
                    self._file.readinto(block)
                    self._checksum = zlib.crc32(block, self._checksum)
            else:
                for left in range(self._size(name), 0, -_BLOCK_BYTES):
                    self._read(min(left, _BLOCK_BYTES))
        self._verify()


@contextmanager
def reading(path: StrPath) -> Iterator[Reader]:
    """Open a save. Whatever goes wrong inside the block is reported under the file's name."""
    try:
        with open(path, "rb") as file:
            yield Reader(file)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"{path}: {_damaged('its header makes no sense')}") from error
