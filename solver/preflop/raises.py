"""The raises that each seat may make before the flop."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from solver.errors import InputError, in_field, quoted
from solver.preflop.seats import by_seat, is_seat_name
from solver.spot.sizes import Size, parse_size_list
from solver.spot.values import chips, is_blank, mapping, plain_number

LEVELS = ("open", "3bet", "4bet", "5bet")  # the last is also every later raise
_KEYS = (*LEVELS, "per_caller")
_ALL_IN = (Size("a"),)
_USUAL = ((Size("c", 2.5),), (Size("x", 3.5),), (Size("x", 2.3),), _ALL_IN)
_HELP = "write 2.5 (big blinds to raise to), 3x (times the bet faced), a (all-in) or none"


class Raises(NamedTuple):
    """One seat's sizes. An amount to raise to has the unit `c`."""

    levels: tuple[tuple[Size, ...], ...]  # as `LEVELS`
    per_caller: float

    def to_plain(self) -> dict[str, Any]:
        lists = (",".join(str(size).rstrip("c") for size in sizes) for sizes in self.levels)
        plain: dict[str, Any] = {n: text or "none" for n, text in zip(LEVELS, lists, strict=True)}
        return plain | {"per_caller": plain_number(self.per_caller)}


def _sizes(value: object) -> tuple[Size, ...]:
    items = value if isinstance(value, list | tuple) else [] if value is None else [value]
    text = " ".join(item if isinstance(item, str) else quoted(item) for item in items).lower()
    if text.strip() == "none":
        return ()
    if not text.strip(" ,;"):
        raise InputError(f"the menu is empty; {_HELP}")
    if re.fullmatch(r"\s*[0-9],[0-9]\s*", text):
        raise InputError(
            f"{quoted(text)} looks like a decimal comma; use a point, "
            "or put a space after the comma if these are two sizes"
        )
    sizes = []
    for word in re.findall(r"[^\s,;]+", re.sub(r"all[ -]?in", "a", text)):
        if not (match := re.fullmatch(r"a|([0-9]+\.?[0-9]*|\.[0-9]+)(x|c|bb)?", word)):
            raise InputError(f"bad size {quoted(word)}; {_HELP}")
        if match[1] and match[2] != "x" and float(match[1]) <= 1:
            raise InputError(f"bad size {quoted(word)}: a raise is to more than 1; try 2.5")
        sizes.append(word if match[2] == "x" or word == "a" else f"{match[1]}c")
    return parse_size_list(sizes, "raise")


def _given(value: object) -> dict[str, Any]:
    parsed: dict[str, Any] = {}
    for key, item in mapping(value, _KEYS).items():
        with in_field(key):
            parsed[key] = chips(item, zero=True) if key == "per_caller" else _sizes(item)
    return parsed


def parse_raises(names: tuple[str, ...], value: object) -> tuple[Raises, ...]:
    """Read a table's `sizes`. A seat's own keys replace the shared ones."""
    value = {} if is_blank(value) else value
    if not isinstance(value, Mapping):
        raise InputError(f"expected keys, as in {{open: 2.5, 3bet: 3x}}, but found {quoted(value)}")
    shared = _given({key: item for key, item in value.items() if not is_seat_name(key)})
    named = {key: item for key, item in value.items() if is_seat_name(key)}
    menus = []
    for own in by_seat(names, named, _given, dict[str, Any]()):
        given, levels = shared | own, list[tuple[Size, ...]]()
        for level, usual in zip(LEVELS, _USUAL, strict=True):
            # Whoever only shoves goes on shoving, so `open: a` is push or fold at unequal stacks.
            levels.append(given.get(level, _ALL_IN if levels[-1:] == [_ALL_IN] else usual))
        menus.append(Raises(tuple(levels), given.get("per_caller", 0.0)))
    return tuple(menus)


def plain_raises(names: tuple[str, ...], menus: tuple[Raises, ...]) -> dict[str, Any]:
    """The first seat's sizes, and where each other seat's differ."""
    first, *_ = plains = [menu.to_plain() for menu in menus]
    own = ({key: item for key, item in plain.items() if item != first[key]} for plain in plains)
    return first | {name: keys for name, keys in zip(names, own, strict=True) if keys}
