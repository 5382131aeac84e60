"""The size grammar, and the lists of sizes that each player has on each street."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from solver.errors import InputError, in_field, quoted
from solver.poker.cards import plain_text
from solver.poker.names import PLAYER_NAMES
from solver.spot.doubts import doubt
from solver.spot.values import MAX_CHIPS, MIN_CHIPS, is_blank, mapping

STREETS = ("flop", "turn", "river")
LISTS = ("bet", "raise", "donk", "3bet", "raise_after_raise")
MAX_SIZES = 32

_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_PLAIN_SIZE = re.compile(rf"({_NUMBER})(xr|[%xc]?)")
# PioSOLVER writes a cap without %, as in 2e75. With one digit that could be a number: 1e2.
_LIMITED_SIZE = re.compile(
    rf"(?:([1-9][0-9]?)?([eg])|a)(?:({_NUMBER})%|(?<=[eg])([0-9]{{2,}}(?:\.[0-9]*)?))?"
)
_COMMA_IN_SIZE = re.compile(r"(?<![^\s,;])(?:0,[0-9]+[%xc]?|[0-9]{1,3},[0-9]%|[0-9],[0-9]+x)")
_DOUBTFUL_COMMA = re.compile(r"(?<![^\s,;])(?:[0-9]{1,3},[0-9](?![^\s,;])|[0-9],[0-9]+c)")
# A bare number is a percentage, but one below these was likely meant as chips or as a multiple.
_LEAST_BARE_BET = 5
_LEAST_BARE_RAISE = 10
_HELP = "write 60% (of the pot), 2.5x (raises), 100c (chips), e or 2e (geometric), or a (all-in)"


class Size(NamedTuple):
    unit: str  # "%", "x", "xr", "c", "e", "g" or "a"
    value: float = 0.0  # for "e" and "g" the number of bets, or 0 for one on each street left
    limit: float = math.inf  # percent of the pot: caps those two, and withholds a larger "a"

    def __str__(self) -> str:
        limit = f"{_digits(self.limit)}%" if math.isfinite(self.limit) else ""
        return (_digits(self.value) if self.value else "") + self.unit + limit


class Menu(NamedTuple):
    """One player's sizes on one street, in the order of `LISTS`."""

    bet: tuple[Size, ...] = ()
    raises: tuple[Size, ...] = ()
    donk: tuple[Size, ...] | None = None  # None: the same as `bet`
    three_bet: tuple[Size, ...] | None = None  # None: the same as `raises`
    raise_after_raise: tuple[Size, ...] | None = None  # likewise; once the hand has had a raise

    def to_plain(self) -> dict[str, str]:
        lists = zip(LISTS, self, strict=True)
        return {name: ",".join(map(str, sizes)) for name, sizes in lists if sizes is not None}


_POT_AND_ALLIN = (Size("%", 100.0), Size("a"))
FCPA = Menu(_POT_AND_ALLIN, _POT_AND_ALLIN)


@dataclass(frozen=True)
class Sizes:
    menus: tuple[tuple[Menu, Menu], ...] = ((FCPA, FCPA),) * 3  # [street][player], flop first

    def to_plain(self) -> dict[str, Any]:
        plain: dict[str, Any] = {}
        for street, (oop, ip) in zip(STREETS, self.menus, strict=True):
            if oop._replace(donk=None) != ip:
                plain[street] = {"oop": oop.to_plain(), "ip": ip.to_plain()}
            elif oop != FCPA:
                plain[street] = oop.to_plain()
        return plain

    @property
    def version(self) -> int:
        """The first version of the spot file that has every one of these sizes."""
        if any(menu.raise_after_raise is not None for pair in self.menus for menu in pair):
            return 5
        lists = (sizes for pair in self.menus for menu in pair for sizes in menu if sizes)
        return 2 if any(size.unit in ("xr", "g") for sizes in lists for size in sizes) else 1

    def replace_lists(self, bet: object, raises: object) -> Sizes:
        """These sizes with every `bet` and every `raise` list replaced; None keeps a list."""
        changes: dict[str, Any] = {}
        for field, name, value in (("bet", "bet", bet), ("raises", "raise", raises)):
            if value is not None:
                with in_field(name):
                    changes[field] = parse_size_list(value, name)
        return Sizes(
            tuple((oop._replace(**changes), ip._replace(**changes)) for oop, ip in self.menus)
        )


def parse_sizes(value: object) -> Sizes:
    """Read `sizes`. Lists or players at its top stand for every street that is not named."""
    if isinstance(value, Sizes):
        return value
    if is_blank(value):
        return Sizes()
    given = mapping(value, (*STREETS, *LISTS, *PLAYER_NAMES))
    shared = {key: item for key, item in given.items() if key not in STREETS}
    default = _parse_street(shared) if shared else (FCPA, FCPA)
    menus = []
    for street in STREETS:
        with in_field(street):
            menus.append(_parse_street(given[street]) if street in given else default)
    return Sizes(tuple(menus))


def _parse_street(value: object) -> tuple[Menu, Menu]:
    given = {} if is_blank(value) else mapping(value, (*LISTS, *PLAYER_NAMES))
    shared = _parse_lists(given)
    menus = []
    for player in PLAYER_NAMES:
        with in_field(player):
            own = {} if is_blank(given.get(player)) else _parse_lists(mapping(given[player], LISTS))
            if player == "ip" and own.get("donk"):
                raise InputError("donk: only OOP can lead into the bettor; move it to `oop`")
        lists = shared | own
        donk = lists.get("donk") if player == "oop" else None
        later = lists.get("3bet"), lists.get("raise_after_raise")
        menus.append(Menu(lists.get("bet", ()), lists.get("raise", ()), donk, *later))
    return menus[0], menus[1]


def _parse_lists(given: Mapping[str, object]) -> dict[str, tuple[Size, ...]]:
    lists = {}
    for name in LISTS:
        if given.get(name) is not None:
            with in_field(name):
                lists[name] = parse_size_list(given[name], name)
    return lists


def parse_size_list(value: object, name: str, *, typed: bool = True) -> tuple[Size, ...]:
    """Sizes split by commas or spaces, or given as a list, for the list called `name`.

    Unless they were `typed` for us, a small bare number is the percentage that its solver took.
    """
    items = value if isinstance(value, list | tuple) else [value]
    text = " ".join(item if isinstance(item, str) else quoted(item) for item in items)
    text = re.sub(r"(?<=[0-9]) (?=[%xc](?![a-z0-9]))", "", plain_text(text).lower())
    text = re.sub(r"all[ -]?in|\bai\b", "a", text).replace("\xd7", "x")
    if comma := _COMMA_IN_SIZE.search(text) or _DOUBTFUL_COMMA.search(text):
        question = (
            f"{quoted(comma[0])} looks like a decimal comma or a thousands mark; write 2.5 or "
            "1500, or put a space after the comma if these are two sizes"
        )
        if comma.re is _COMMA_IN_SIZE:
            raise InputError(question)
        doubt(question, "two sizes")
    words = re.findall(r"[^\s,;]+", text)
    if len(words) > MAX_SIZES:
        raise InputError(f"{len(words):,} sizes is over the limit of {MAX_SIZES} in one list")
    return tuple(dict.fromkeys(_parse_size(word, name, typed) for word in words))


def _parse_size(word: str, name: str, typed: bool) -> Size:
    if match := _LIMITED_SIZE.fullmatch(word):
        limit = _amount(word, cap) if (cap := match[3] or match[4]) else math.inf
        return Size(match[2] or "a", float(match[1] or 0), limit)
    match = _PLAIN_SIZE.fullmatch(word)
    if match is None:
        raise InputError(f"bad size {quoted(word)}; {_HELP}")
    size = Size(match[2] or "%", _amount(word, match[1]))
    opens = name in ("bet", "donk")
    least = _LEAST_BARE_BET if opens else _LEAST_BARE_RAISE
    if not match[2] and size.value < 1:
        raise InputError(f"bad size {quoted(word)}: {_question(size, opens)}")
    if not match[2] and size.value < least and typed:
        doubt(f"the size {quoted(word)}: {_question(size, opens)}", str(size))
    if size.unit[0] == "x" and opens:
        raise InputError(f"bad size {quoted(word)}: x is for raises; write a bet as 60% or 100c")
    if size.unit[0] == "x" and size.value <= 1:
        raise InputError(f"bad size {quoted(word)}: a raise is more than 1x; try 2.5x")
    return size


def _question(size: Size, opens: bool) -> str:
    """What a small number without a unit may have meant."""
    number = _digits(size.value)
    if opens or size.value <= 1:
        likely = f"{size.value * 100:g}% for that many pots"
    else:
        likely = f"{number}x for that multiple of the bet"
    return (
        f"a bare number is a percentage of the pot; is that meant? If not, write {likely} or "
        f"{number}c for chips; if so, write {size}"
    )


def _amount(word: str, digits: str) -> float:
    amount = float(digits)
    if not MIN_CHIPS <= amount <= MAX_CHIPS:
        raise InputError(
            f"bad size {quoted(word)}: give a number from {_digits(MIN_CHIPS)} to {MAX_CHIPS:g}, "
            'or an empty list "" for no such action'
        )
    return amount


@lru_cache(maxsize=256)
def _digits(value: float) -> str:
    return f"{Decimal(repr(value)).normalize():f}"
