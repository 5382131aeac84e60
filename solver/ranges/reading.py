"""From range text to 1,326 weights."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.errors import InputError
from solver.poker.cards import COMBO_COUNT, COMBO_NAMES, plain_text
from solver.ranges.hands import NOT_OMAHA, OMAHA_HAND, expand
from solver.ranges.syntax import DECIMAL_COMMA, NUMBER, OVERSHOOT, Entry, Token, entries, refuse
from solver.ranges.writing import format_range

MAX_RANGE_CHARACTERS = 500_000
MAX_RANGE_ENTRIES = 5_000

_OMAHA_SAMPLE = 2_000  # characters
_SHORT_DECK_COMBOS = 630

_NUMBER_WORD = re.compile(r"[^\s,;\[\]]+")
_OMAHA_WORD = re.compile(rf"(?<![\w.()-])(?![0-9]+\b)(?:{OMAHA_HAND})(?![\w()])")
# Two lines of MonkerSolver's: a hand, and then `weight;ev`.
_MONKER_ENTRY = re.compile(
    r"^[ \t]*([\w()]{2,12})[ \t,;]*\n\s{0,8}([01](?:[.,][0-9]+)?|[0-9]\.[0-9]+E-[0-9]+)"
    r"(?:;[^\s;]*[ \t;]*)?[ \t]*$",
    re.MULTILINE | re.IGNORECASE,
)


class Range(NamedTuple):
    weights: NDArray[np.float64]  # [combo], from 0 to 1
    notes: tuple[str, ...] = ()  # where the reading depended on a convention


def parse_range(text: str) -> NDArray[np.float64]:
    """The weight of each combo, in PioSOLVER's order.

    >>> float(parse_range("AA,[50]KK[/50]").sum())
    9.0
    """
    return read_range(text).weights


def read_range(text: str) -> Range:
    """Like `parse_range`, with notes on anything that another tool might read differently."""
    _refuse_omaha(text)
    if len(text) > MAX_RANGE_CHARACTERS:
        raise InputError(f"the range is over the limit of {MAX_RANGE_CHARACTERS:,} characters")
    text = re.sub(r"#.*|[\"']", "", plain_text(text))
    text = _from_monker(text)
    if _is_number_list(text):
        return range_from_numbers(_numbers(text))
    found = []
    for entry in entries(text):
        found.append(entry)
        if len(found) > MAX_RANGE_ENTRIES:
            raise InputError(f"the range is over the limit of {MAX_RANGE_ENTRIES:,} entries")
    if not found:
        raise InputError("the range is empty; give hands such as 'TT+,AQs+', or 'random' for all")
    return _combine(text, found)


def _refuse_omaha(text: str) -> None:
    """Its start tells, and is looked at first, as such a range is over every limit of size."""
    if len(hands := _OMAHA_WORD.findall(re.sub("#.*", "", text[:_OMAHA_SAMPLE]))) > 2:
        raise InputError(f"this is an Omaha range, with hands such as {hands[0]}; {NOT_OMAHA}")


def range_from_numbers(numbers: NDArray[np.float64]) -> Range:
    """Check one number per combo. Only their proportions matter, so large ones are scaled down."""
    if numbers.shape == (_SHORT_DECK_COMBOS,):
        raise InputError("630 numbers are a short-deck range; metacfr deals all 52 cards")
    if numbers.shape != (COMBO_COUNT,):
        raise InputError(
            f"found {numbers.size:,} numbers; a range of numbers is one row of 1,326, "
            "in PioSOLVER's order and with decimal points"
        )
    if (bad := np.flatnonzero(~np.isfinite(numbers) | (numbers < 0))).size:
        raise InputError(
            f"number {bad[0] + 1} ({COMBO_NAMES[bad[0]]}) is {numbers[bad[0]]}; "
            "weights are finite and not negative"
        )
    largest = numbers.max()
    if largest <= OVERSHOOT:
        return Range(np.minimum(np.abs(numbers), 1.0))
    return Range(np.abs(numbers) / largest, (f"weights were divided by the largest, {largest:g}",))


def _from_monker(text: str) -> str:
    """A `.rng` file as range text with the same line numbers. Any other text is left as it is."""
    first = _MONKER_ENTRY.match(text.lstrip())
    if first is None or first[1] in ("00", "01"):
        return text
    return _MONKER_ENTRY.sub(lambda entry: f"{entry[1]}:{entry[2].replace(',', '.')}\n", text)


def _is_number_list(text: str) -> bool:
    """22 and 75 are hands as well as numbers, so go by the count and by 0, 1 and fractions."""
    if ":" in text or "/" in text:
        return False
    words = _NUMBER_WORD.findall(text)[: 2 * COMBO_COUNT]
    weights = sum(bool(re.fullmatch(r"[01]|[0-9]*\.[0-9][0-9eE+-]*", word)) for word in words)
    return (weights > 10 and 3 * weights > len(words)) or (
        len(words) == COMBO_COUNT and all(re.fullmatch(NUMBER, word) for word in words)
    )


def _numbers(text: str) -> NDArray[np.float64]:
    numbers = []
    for match in _NUMBER_WORD.finditer(text):
        if not re.fullmatch(NUMBER, match[0]):
            refuse(text, Token(match[0], match.start()), "not a number; give 1,326 weights")
        numbers.append(float(match[0]))
    comma = re.search(r"(?<![^\s;])[0-9]+,[0-9]+(?![^\s;])", text)
    if comma and len(numbers) != COMBO_COUNT:
        refuse(text, Token(comma[0], comma.start()), DECIMAL_COMMA)
    return np.array(numbers)


def _combine(text: str, found: list[Entry]) -> Range:
    """Give each combo the weight of its first mention."""
    weights: dict[int, float] = {}
    unclimbed: dict[int, float] = {}  # the range if T9s+ meant only T9s
    climbers: dict[str, tuple[int, ...]] = {}
    overruled: dict[str, None] = {}
    for hands, weight, token in found:
        try:
            combos, climbed = expand(hands)
        except InputError as error:
            refuse(text, token, str(error))
        if climbed:
            climbers[hands] = combos
        for combo in combos:
            if weights.setdefault(combo, weight) != weight:
                overruled[hands] = None
        for combo in combos[: len(combos) - len(climbed)]:
            unclimbed.setdefault(combo, weight)
    notes = [
        f"{hands} was read as {format_range(np.isin(np.arange(COMBO_COUNT), combos))}"
        for hands, combos in climbers.items()
        if any(weights[combo] != unclimbed.get(combo, 0.0) for combo in combos)
    ]
    if overruled:
        names = ", ".join(list(overruled)[:5]) + (" and more" if len(overruled) > 5 else "")
        notes.append(f"hands in {names} were already given another weight; the first mention wins")
    array = np.zeros(COMBO_COUNT)
    array[list(weights)] = list(weights.values())
    return Range(array, tuple(notes))
