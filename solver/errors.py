"""The one exception for bad input, the mark of a warning, and helpers that word messages."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

# How a warning starts. As a note it travels with the solve, into saves, pages and batches.
WARNING = "not honoured, so the result may differ: "
UNTRAINED = "the search may be far off, as its network was not trained for "


class InputError(ValueError):
    """Something the user gave is wrong. The message names the field and the mend."""


@contextmanager
def in_field(name: str) -> Iterator[None]:
    """Put `name` in front of any InputError raised inside the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def warnings_in(notes: Iterable[str]) -> list[str]:
    """The notes that say that the result may not be of the game that was asked for."""
    return [note for note in notes if note.startswith((WARNING, UNTRAINED))]


def quoted(value: object, width: int = 60) -> str:
    """A user's value as it is safe to print: short, with control characters escaped."""
    if isinstance(value, int) and abs(value) >= 10**width:
        return "a huge number"
    if isinstance(value, str):
        return repr(value if len(value) <= width else value[:width] + "...")
    text = " ".join(str(value).split())
    return text if len(text) <= width else text[:width] + "..."


def suggest(word: object, choices: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest choice, or else all of them."""
    from difflib import get_close_matches

    names = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(str(word)[:60].lower(), names, n=1):
        return f"did you mean {names[close[0]]!r}?"
    return "choose from " + ", ".join(names.values())
