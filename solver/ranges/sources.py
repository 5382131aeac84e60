"""The forms that a range may be given in: text, a file, a list, a mapping or an array."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from solver.errors import InputError, in_field, quoted
from solver.files import StrPath, read_text
from solver.poker.cards import COMBO_COUNT
from solver.ranges.reading import Range, range_from_numbers, read_range

_MAX_FILE_BYTES = 16 << 20  # far over a range's own limit, so that one for Omaha is told as such
_FILE_NAME = re.compile(r"[^\[\n]*[/\\][^\[\n]*|.*\.[A-Za-z]{2,5}")


def load_range(value: object, folder: StrPath | None = ".") -> Range:
    """A range from whatever a user gave for one.

    Text that is no range but names a file is read from `folder`; with None no file is ever opened.
    """
    if value is None:
        return Range(np.ones(COMBO_COUNT))
    if isinstance(value, Range):
        return value
    if isinstance(value, os.PathLike) and folder is not None:
        return _from_file(Path(folder, value))
    if isinstance(value, str):
        return _from_text_or_file(value, folder)
    if isinstance(value, int) and 22 <= value <= 99:
        return read_range(str(value))
    if isinstance(value, Mapping):
        return read_range(_mapping_text(value))
    if isinstance(value, list | tuple) and all(isinstance(item, str) for item in value):
        return read_range(", ".join(value))
    try:
        numbers = np.array(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{quoted(value)} is not a range; give text such as 'TT+,AQs+', a file or 1,326 numbers"
        ) from None
    return range_from_numbers(numbers)


def _from_text_or_file(text: str, folder: StrPath | None) -> Range:
    try:
        return read_range(text)
    except InputError:
        if folder is None or len(text) > 1000:
            raise
        path = Path(folder, os.path.expanduser(text) if text.isprintable() else text)
        if not (os.path.isfile(path) or _FILE_NAME.fullmatch(text)):
            raise
    return _from_file(path)


def _from_file(path: Path) -> Range:
    text = read_text(path, _MAX_FILE_BYTES)
    with in_field(str(path)):
        return read_range(text)


def _mapping_text(mapping: Mapping[object, object]) -> str:
    """Hands with weights, or an unquoted `{100:AA,50:KK}`, which YAML reads as keys."""
    parts = (
        str(key) if weight is None or not str(weight) else f"{key}:{weight}"
        for key, weight in mapping.items()
    )
    return "{" + ",".join(parts) + "}"
