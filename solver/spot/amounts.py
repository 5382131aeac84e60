"""Lists of stacks or prizes as text, in which a comma may part two amounts or lie within one."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from solver.errors import InputError, quoted
from solver.spot.doubts import doubt
from solver.spot.values import whole_number

MAX_ITEMS = 20_000
GAP = "a blank, which would shift the amounts after it; fill it in or take it out"

# One amount with a comma in it: 12,500 and 1,250,500.5; 22,5 and 1.500,25.
_THOUSANDS = r"\d{1,3}(?:,\d{3})+(?:\.\d*)?"
_DECIMAL = r"(?:\d+|\d{1,3}(?:\.\d{3})+),\d{1,2}"
_ONE_AMOUNT = re.compile(rf"(?:\d+[xX*])?[$€£]?({_THOUSANDS}|{_DECIMAL})[$€£%]?")
# In a longer list only a step to much more or much less is suspect, so 500,300,200 is not.
_SUSPECT_PAIR = re.compile(r"(?<![\d.])(\d{1,2}(?:,\d{3})+|\d{2,},\d)(?![\dxX*.])")
_GROUPED_BY_SPACE = re.compile(r"\d[\xa0\u2009\u202f]\d{3}(?!\d)")  # as a spreadsheet writes it


def listed(value: object) -> list[Any]:
    """The items of a list, or of text such as `50, 30, 4x5`, in which `4x5` is four times 5.

    Text that has a second reading is a `doubt`.
    """
    if isinstance(value, str):
        text, value = value, split_amounts(value)
        if meanings := doubtful_comma(text):
            doubt(f"{quoted(text)} can be read in two ways; {meanings}", "several amounts")
    elif isinstance(value, np.ndarray):
        value = value.tolist()
    items: list[Any] = []
    for item in value if isinstance(value, list | tuple) else [value]:
        if isinstance(item, str) and re.fullmatch(r"0\d\d", item):
            raise InputError(f"{quoted(item)} is part of a number; write 1000, not 1,000")
        repeat = re.fullmatch(r"(\d+) *[xX*] *(\S+)", item) if isinstance(item, str) else None
        count = whole_number(repeat[1], least=1) if repeat else 1
        if len(items) + count > MAX_ITEMS:
            raise InputError(f"the list is over the limit of {MAX_ITEMS:,} items")
        items += [repeat[2] if repeat else item] * count
    return items


def split_amounts(value: str) -> list[str]:
    """The items of text in which every comma is taken to part two."""
    text = _tidy(value)
    if re.search(r"^[,;]|[,;]\s*[,;]|\n\s*\n|\t *\t", text):
        raise InputError(f"{quoted(value)} has {GAP}")
    if _GROUPED_BY_SPACE.search(text):
        raise InputError(f"{quoted(value)} has spaces within numbers; write 1500, not 1 500")
    words = re.split(r"[,;]?\s+|;", text)
    if len(words) > 1 and (amount := next(filter(None, map(_ONE_AMOUNT.fullmatch, words)), None)):
        raise InputError(f"{quoted(value)} has commas within numbers; {_each_meaning(amount[1])}")
    return [item for item in re.split(r"[\s,;]+", text) if item]


def doubtful_comma(value: str) -> str | None:
    """If a comma that parts two items might lie within one amount, how to write each meaning."""
    text, items = _tidy(value), split_amounts(value)
    shares = all(re.fullmatch(r"\d{1,2}%?", item) for item in items)
    if shares and sum(int(item.rstrip("%")) for item in items) == 100:
        return None  # the percentages of a prize pool, as in 65,35
    found = _ONE_AMOUNT.fullmatch(text) if len(items) == 2 else _SUSPECT_PAIR.search(text)
    return _each_meaning(found[1]) if found else None


def _tidy(value: str) -> str:
    text = value.strip().removeprefix("[").removesuffix("]").strip().rstrip(",; \t\r\n")
    return re.sub(r"(?<! ) *([xX*]) *", r"\1", text)


def _each_meaning(amount: str) -> str:
    if re.fullmatch(_THOUSANDS, amount):
        one = amount.replace(",", "")
    else:
        one = amount.replace(".", "").replace(",", ".")
    apart = amount.replace(",", ", ")
    return f'write {one[:30]} for one amount, or "{apart[:60]}", with the space, for more than one'
