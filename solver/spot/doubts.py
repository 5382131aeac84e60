"""Text that has a reading, but was likely meant in another way.

A stored spot must open as it always did, so there a doubt is a note. The app's form, where the user
can answer at once, refuses the text with the same question.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from solver.errors import InputError

_noted: ContextVar[list[str]] = ContextVar("noted")
_refusing = ContextVar("refusing", default=False)


def doubt(question: str, taken: str) -> None:
    """`question` says how to write each meaning, and `taken` which of them is used meanwhile."""
    if _refusing.get():
        raise InputError(question)
    _noted.get([]).append(f"{question}. It was read as {taken}")


@contextmanager
def noting_doubts() -> Iterator[list[str]]:
    """Collect the block's doubts as notes."""
    token = _noted.set(notes := list[str]())
    try:
        yield notes
    finally:
        _noted.reset(token)


@contextmanager
def refusing_doubts() -> Iterator[None]:
    token = _refusing.set(True)
    try:
        yield
    finally:
        _refusing.reset(token)
