"""The house's share of a pot."""

from __future__ import annotations

import math
from dataclasses import dataclass

from solver.errors import InputError, in_field
from solver.spot.values import is_blank, mapping, number, plain_number, share


@dataclass(frozen=True)
class Rake:
    """The smaller of `cap` chips and `rate` times the matched pot."""

    rate: float = 0.0
    cap: float = math.inf

    def to_plain(self) -> dict[str, float]:
        cap = {"cap": plain_number(self.cap)} if math.isfinite(self.cap) else {}
        return {"rate": self.rate, **cap}


def parse_rake(value: object) -> Rake:
    if is_blank(value):
        return Rake()
    given = mapping(value.to_plain() if isinstance(value, Rake) else value, ("rate", "cap"))
    if "rate" not in given:
        raise InputError("the rate is missing; write {rate: 0.05, cap: 30}")
    with in_field("rate"):
        rate = share(given["rate"], most=1)
    with in_field("cap"):
        cap = math.inf if given.get("cap") is None else number(given["cap"])
    return Rake(rate, cap) if rate and cap else Rake()
