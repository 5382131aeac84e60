"""The names of the seats, in the order in which they act before the flop."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from solver.errors import InputError, in_field, quoted
from solver.spot.values import is_blank

SEAT_NAMES = ("UTG", "UTG1", "UTG2", "LJ", "HJ", "CO", "BTN", "SB", "BB")
_OTHER_NAMES = {2: {"BTN": "SB"}, 6: {"UTG": "LJ", "MP": "HJ"}}  # by the number of seats

T = TypeVar("T")


def _spelled(name: object) -> str:
    word = str(name).strip().upper().replace("+", "")
    return "BTN" if word == "BU" else word


def is_seat_name(name: object) -> bool:
    """At some table. Players also say EP and MP, which few tables have a single seat for."""
    return _spelled(name) in (*SEAT_NAMES, "EP", "MP")


def find_seat(names: tuple[str, ...], name: object) -> int:
    """Where a typed name is among a table's seats."""
    spelled = _spelled(name)
    spelled = _OTHER_NAMES.get(len(names), {}).get(spelled, spelled)
    if spelled not in names:
        raise InputError(
            f"a table of {len(names)} has no seat {quoted(name)}; choose from {', '.join(names)}"
        )
    return names.index(spelled)


def parse_seats(names: tuple[str, ...], value: object) -> frozenset[int]:
    """A list of seats, or `all`."""
    if isinstance(value, str | bool):
        if (word := str(value).strip().lower()) in ("all", "true", "yes"):
            return frozenset(range(len(names)))
        value = [] if word in ("none", "false", "no") else re.findall(r"[^\s,;]+", str(value))
    if not isinstance(value, list | tuple | set | frozenset):
        raise InputError(f"{quoted(value)} is not a list of seats; write [BTN, BB], [] or all")
    return frozenset(find_seat(names, name) for name in value)


def by_seat(
    names: tuple[str, ...], value: object, parse: Callable[[Any], T], default: T
) -> tuple[T, ...]:
    """One value for all seats, a list with one for each, or a mapping for some of them."""
    if is_blank(value):
        return (default,) * len(names)
    if isinstance(value, list | tuple):
        if len(value) != len(names):
            raise InputError(
                f"there are {len(value)} for {len(names)} seats; give one for each of "
                + ", ".join(names)
            )
        value = dict(zip(names, value, strict=True))
    if not isinstance(value, Mapping):
        return (parse(value),) * len(names)
    found: dict[int, T] = {}
    for name, item in value.items():
        if (seat := find_seat(names, name)) in found:
            raise InputError(f"{names[seat]} is given twice; keep one")
        with in_field(names[seat]):
            found[seat] = parse(item)
    return tuple(found.get(seat, default) for seat in range(len(names)))
