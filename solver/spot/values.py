"""Checks for the plain values of a spot, which arrive as text from YAML or typed from Python."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

from solver.errors import InputError, quoted, suggest
from solver.poker.cards import plain_text
from solver.ranges.syntax import NUMBER

MIN_CHIPS = 1e-6
MAX_CHIPS = 1e12


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def number(value: object) -> float:
    """A finite number that is not negative."""
    if isinstance(value, str):
        text = plain_text(value).strip().rstrip(",; ")
        if re.fullmatch(r"[0-9]{1,3}(_[0-9]{3})+", text):
            text = text.replace("_", "")
        if re.fullmatch(r"[0-9.]+(,[0-9.]+)+", text):
            raise InputError(
                f"{quoted(value)} has a comma; use a decimal point and no thousands separator"
            )
        result = float(text) if re.fullmatch(NUMBER, text) else math.nan
    elif isinstance(value, Real | Decimal) and not isinstance(value, bool):
        try:
            result = float(value)
        except OverflowError:
            result = math.inf
    else:
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"{quoted(value)} is not a finite number; write one such as 100 or 2.5")
    if result < 0:
        raise InputError(f"{result:g} is negative; give a positive number")
    return abs(result)


def chips(value: object, *, zero: bool = False) -> float:
    """An amount of chips within the limits, or 0 where `zero` allows it."""
    amount = number(value)
    if not (MIN_CHIPS <= amount <= MAX_CHIPS or (zero and amount == 0)):
        raise InputError(
            f"{amount:g} is out of range; give an amount from {MIN_CHIPS:g} to {MAX_CHIPS:g}"
        )
    return amount


def whole_number(value: object, least: int) -> int:
    count = number(value)
    if count < least or not count.is_integer():
        raise InputError(f"{count:g} is not allowed; give a whole number from {least} up")
    return int(count)


def share(value: object, most: float = math.inf) -> float:
    """A fraction, written as `0.67` or `67%`."""
    if isinstance(value, str) and value.strip().endswith("%"):
        result = from_percent(number(value.strip()[:-1]))
    else:
        result = number(value)
    if result > most:
        raise InputError(
            f"{quoted(value)} is above {most:g}; write a fraction such as 0.05, or a percentage "
            "such as 5%"
        )
    return result


def from_percent(percent: float) -> float:
    """Exactly the float that the same fraction written out would give."""
    return float(Decimal(repr(percent)).scaleb(-2))


def mapping(value: object, keys: Collection[str]) -> dict[str, Any]:
    """A mapping that has no keys but `keys`."""
    if not isinstance(value, Mapping):
        raise InputError(f"expected keys ({', '.join(keys)}) but found {quoted(value)}")
    for key, item in value.items():
        if key in keys:
            continue
        if is_blank(item) and re.fullmatch(r"[0-9].*|[ae]|[AKQJT].{1,7}", str(key)):
            raise InputError(
                f"{quoted(key)} stands alone; inside braces a list needs quotes, "
                'as in {bet: "33%,75%"}'
            )
        raise InputError(f"unknown key {quoted(key)}; {suggest(key, keys)}")
    return dict(value)


def plain_number(value: float) -> int | float:
    """`value` as it is best written in a file: 100 rather than 100.0."""
    return int(value) if value.is_integer() and abs(value) < 2**53 else value
