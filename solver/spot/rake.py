"""The house's share of a pot."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from solver.errors import InputError, in_field, quoted
from solver.spot.values import is_blank, mapping, number, plain_number, share

_KEYS = ("rate", "cap")
_MOST_BARE_RATE = 0.25  # above it, a number with no % was meant as a percentage


@dataclass(frozen=True)
class Rake:
    """The smaller of `cap` chips and `rate` times the matched pot."""

    rate: float = 0.0
    cap: float = math.inf

    def to_plain(self) -> dict[str, float]:
        cap = {"cap": plain_number(self.cap)} if math.isfinite(self.cap) else {}
        return {"rate": self.rate, **cap}


def rake_parts(value: object) -> dict[str, Any]:
    """The keys of `rake`, which may also be its rate alone."""
    if isinstance(value, Rake):
        return value.to_plain()
    if isinstance(value, Mapping):
        return mapping(value, _KEYS)
    rate = share(value)
    if rate > _MOST_BARE_RATE and not str(value).strip().endswith("%"):
        raise InputError(
            f"{quoted(value)} is {100 * rate:g}% of the pot; write it with %, as in 5%"
        )
    return {"rate": rate}


def parse_rake(value: object) -> Rake:
    if is_blank(value):
        return Rake()
    given = rake_parts(value)
    if "rate" not in given:
        raise InputError("the rate is missing; write {rate: 0.05, cap: 30}")
    with in_field("rate"):
        rate = share(given["rate"], most=1)
    with in_field("cap"):
        cap = math.inf if given.get("cap") is None else number(given["cap"])
    return Rake(rate, cap) if rate and cap else Rake()
