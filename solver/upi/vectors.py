"""Numbers as the protocol writes them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from solver.errors import InputError, quoted


def read_numbers(words: Sequence[str], count: int) -> np.ndarray:
    """Pio's own vectors hold `nan` for hands that are out of play, so that is let through."""
    if len(words) != count:
        raise InputError(f"found {len(words):,} numbers; give {count:,}")
    numbers = np.empty(count)
    for place, word in enumerate(words):
        try:
            numbers[place] = float(word)
        except ValueError:
            raise InputError(f"number {place + 1}, {quoted(word)}, is not a number") from None
    return numbers


def figure(number: float) -> str:
    return f"{number + 0.0:.9g}"  # the sum drops the sign of a zero


def vector(numbers: np.ndarray) -> str:
    return " ".join(map(figure, numbers.tolist()))
