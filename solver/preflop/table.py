"""The validated, immutable description of a table before the cards are dealt."""

from __future__ import annotations

import itertools
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from solver.errors import InputError, in_field, quoted
from solver.files import StrPath, read_text
from solver.formats.foreign import refuse_hand_history
from solver.preflop.locks import ClassLock, parse_class_locks
from solver.preflop.postflop import parse_postflop
from solver.preflop.raises import Raises, parse_raises, plain_raises
from solver.preflop.ready import ready_tables
from solver.preflop.seats import SEAT_NAMES, by_seat, parse_seats
from solver.preflop.tournament import Tournament, parse_tournament
from solver.spot.amounts import listed
from solver.spot.doubts import refusing_doubts
from solver.spot.rake import Rake, parse_rake
from solver.spot.values import chips, is_blank, mapping, number, plain_number, share, whole_number
from solver.spot.yaml_text import parse_yaml

VERSION = 1
KEYS = (
    *("seats", "stack", "stacks", "blinds", "ante", "bb_ante", "straddle", "rake", "sizes"),
    *("limps", "cold_calls", "max_players", "allin_threshold", "postflop", "icm", "locks"),
)
MAX_STACK = 10_000  # past it, single precision cannot tell a blind from rounding error


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Table:
    """2 to 9 seats. Arguments take the plain values of a table file's keys, in big blinds.

    Seats are numbered in the order in which they act before the flop, so the big blind is last.

    >>> table = Table(seats=3, stack=20, stacks={"BB": 12}, bb_ante=1)
    >>> table.names, table.stacks, table.antes
    (('BTN', 'SB', 'BB'), (20.0, 20.0, 12.0), (0.0, 0.0, 1.0))
    """

    names: tuple[str, ...]
    stacks: tuple[float, ...]  # before anything is posted
    small_blind: float
    ante: float
    bb_ante: float
    straddles: tuple[float, ...]  # of the first seats
    rake: Rake
    sizes: tuple[Raises, ...]  # by seat
    limps: frozenset[int]
    cold_calls: frozenset[int]
    max_players: int
    allin_threshold: float
    postflop: str | dict[str, Any]
    icm: Tournament | None
    locks: tuple[ClassLock, ...]

    def __init__(
        self,
        seats: int | None = None,
        stack: float | None = None,
        *,
        stacks: Mapping[str, float] | Sequence[float] | None = None,
        blinds: Sequence[float] | None = None,
        ante: float = 0,
        bb_ante: float = 0,
        straddle: float | Sequence[float] | None = None,
        rake: Mapping[str, Any] | None = None,
        sizes: Mapping[str, Any] | None = None,
        limps: Sequence[str] | str = (),
        cold_calls: Sequence[str] | str | None = None,
        max_players: int | None = None,
        allin_threshold: float | str | None = None,
        postflop: Mapping[str, Any] | str = "play",
        icm: Mapping[str, Any] | None = None,
        locks: Sequence[Mapping[str, Any]] = (),
    ) -> None:
        arguments = locals()
        self._fill({key: arguments[key] for key in KEYS}, ".")

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], folder: StrPath | None = None) -> Table:
        """The table with these keys. A lock may name a file only if `folder` says where to look."""
        if isinstance(data, Mapping) and "board" in data:
            raise InputError("this is a spot, with a board; solve it with: metacfr solve")
        if isinstance(data, Mapping) and "version" in data:
            with in_field("version"):
                if (version := whole_number(data["version"], least=1)) > VERSION:
                    raise InputError(f"{version} is newer than {VERSION}; upgrade metacfr")
        table = object.__new__(cls)
        table._fill(mapping(data, (*KEYS, "version")), folder)
        return table

    @classmethod
    def load(cls, path: StrPath, **changes: Any) -> Table:
        """Read a table file, or take a ready table by its name. `changes` override its keys."""
        ready = ready_tables()
        if str(path) in ready and not Path(path).is_file():
            return cls.from_dict(ready[str(path)] | changes)
        if not Path(path).exists():
            raise InputError(
                f"{quoted(str(path), 200)} is neither a file nor a ready table; "
                f"those are {', '.join(ready)}"
            )
        try:
            return cls._read(path, changes)
        except InputError:
            with in_field(str(path)):
                refuse_hand_history(path)
            raise

    @classmethod
    def _read(cls, path: StrPath, changes: Mapping[str, Any]) -> Table:
        text = read_text(path)
        with in_field(str(path)):
            keys = parse_yaml(text)
            if not isinstance(keys, Mapping):
                raise InputError(
                    "it is not a table; write keys such as `seats: 6` and `stack: 100`"
                )
            return cls.from_dict({**keys, **changes}, Path(path).parent)

    def to_dict(self) -> dict[str, Any]:
        """JSON-safe values that `from_dict` turns back into exactly this table."""
        stacks = dict(zip(self.names, map(plain_number, self.stacks), strict=True))
        optional = {
            "blinds": self.small_blind != 0.5 and [plain_number(self.small_blind), 1],
            "ante": plain_number(self.ante),
            "bb_ante": plain_number(self.bb_ante),
            "straddle": list(map(plain_number, self.straddles)),
            "rake": self.rake.rate and self.rake.to_plain(),
            "max_players": self.max_players < self.seats and self.max_players,
            "allin_threshold": self.allin_threshold < 1 and self.allin_threshold,
            "icm": self.icm and self.icm.to_plain(self.names),
            "locks": [lock.plain for lock in self.locks],
        }
        return {
            "version": VERSION,
            "seats": self.seats,
            **({"stacks": stacks} if len(set(self.stacks)) > 1 else {"stack": stacks["BB"]}),
            "sizes": plain_raises(self.names, self.sizes),
            "limps": [self.names[seat] for seat in sorted(self.limps)],
            "cold_calls": [self.names[seat] for seat in sorted(self.cold_calls)],
            "postflop": self.postflop,
            **{key: value for key, value in optional.items() if value},
        }

    def replace(self, **changes: Any) -> Table:
        """A table with some keys changed.

        A new `stack` is every seat's, and `stacks` by seat leaves the other seats theirs.
        """
        current = self.to_dict()
        if self.cold_calls == parse_seats(self.names, self._usual_cold_calls):
            del current["cold_calls"]  # they follow new seats and straddles
        if "stack" in changes:
            current.pop("stacks", None)
        elif "stacks" in current and isinstance(changes.get("stacks"), Mapping):
            with in_field("stacks"):
                new = by_seat(self.names, changes["stacks"], _amount, None)
            both = zip(self.stacks, new, strict=True)
            changes["stacks"] = [old if stack is None else stack for old, stack in both]
        return self.from_dict(current | changes, ".")

    @property
    def seats(self) -> int:
        return len(self.names)

    @cached_property
    def ready_name(self) -> str | None:
        """That of the ready table which this one equals."""
        for name, keys in ready_tables().items():
            alike = (float(keys["seats"]), float(keys["stack"])) == (self.seats, self.stacks[0])
            if alike and self.from_dict(keys) == self:
                return name
        return None

    @cached_property
    def antes(self) -> tuple[float, ...]:
        """What each seat pays that is no part of its bet."""
        return (*[self.ante] * (self.seats - 1), self.ante + self.bb_ante)

    @cached_property
    def blinds(self) -> tuple[float, ...]:
        """Each seat's bet before anyone acts, with the straddles."""
        unposted = [0.0] * (self.seats - 2 - len(self.straddles))
        return (*self.straddles, *unposted, self.small_blind, 1.0)

    @cached_property
    def limits(self) -> tuple[float, ...]:
        """The most that each seat can bet: its stack less its ante."""
        return tuple(round(s - ante, 6) for s, ante in zip(self.stacks, self.antes, strict=True))

    @property
    def postflop_order(self) -> tuple[int, ...]:
        """The seats, from the first to act after the flop to the button."""
        return (
            (1, 0) if self.seats == 2 else (self.seats - 2, self.seats - 1, *range(self.seats - 2))
        )

    @property
    def unit(self) -> str:
        """What EVs are counted in."""
        return "prizes" if self.icm else "big blinds"

    @property
    def _usual_cold_calls(self) -> list[str]:
        return ["BTN", "BB", *self.names[: len(self.straddles)]]

    @refusing_doubts()
    def _fill(self, given: Mapping[str, Any], folder: StrPath | None) -> None:
        given = {key: value for key, value in given.items() if not is_blank(value)}
        fields = vars(self)
        if isinstance(given.get("stack"), list | tuple | Mapping):
            raise InputError("stack: it is one amount for all seats; give several under `stacks`")
        with in_field("stacks"):
            if isinstance(stacks := given.get("stacks"), str | np.ndarray):
                given["stacks"] = items if len(items := listed(stacks)) > 1 else stacks
        with in_field("seats"):
            fields["names"] = names = _names(given)
        with in_field("stack"):
            stack = _amount(given.get("stack", 100))
        with in_field("straddle"):
            fields["straddles"] = _straddles(given.get("straddle", ()), len(names))
        parsers: dict[str, tuple[Any, Any]] = {
            "stacks": (None, lambda value: by_seat(names, value, _amount, stack)),
            "ante": (0, _amount),
            "bb_ante": (0, _amount),
            "rake": (None, parse_rake),
            "sizes": (None, lambda value: parse_raises(names, value)),
            "limps": ((), lambda value: parse_seats(names, value)),
            "cold_calls": (self._usual_cold_calls, lambda value: parse_seats(names, value)),
            "max_players": (len(names), lambda value: min(whole_number(value, 2), len(names))),
            "allin_threshold": (1, lambda value: share(value, most=1) or 1.0),
            "postflop": (None, parse_postflop),
            "icm": (None, lambda value: parse_tournament(names, value)),
            "locks": (None, lambda value: parse_class_locks(value, folder)),
        }
        for key, (default, parse) in parsers.items():
            with in_field(key):
                fields[key] = parse(given.get(key, default))
        with in_field("blinds"):
            fields["small_blind"] = _small_blind(given.get("blinds", (0.5, 1)))
        with in_field("stacks" if "stacks" in given else "stack"):
            self._check_stacks()
        if self.icm and self.rake.rate:
            raise InputError("icm and rake: a tournament's pots are not raked; drop one of the two")

    def _check_stacks(self) -> None:
        for name, stack, ante, blind in zip(
            self.names, self.stacks, self.antes, self.blinds, strict=True
        ):
            if stack < 1:
                raise InputError(f"{name}'s {stack:g} is under a big blind; give it at least 1")
            if stack <= round(ante + blind, 6):
                raise InputError(
                    f"{name} has {stack:g} and must post {ante + blind:g}, which leaves it nothing "
                    "to play; give it more"
                )

    @cached_property
    def _text(self) -> str:
        return json.dumps(self.to_dict(), sort_keys=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._text == other._text

    def __hash__(self) -> int:
        return hash(self._text)

    def __repr__(self) -> str:
        values = (f"{key}={value!r}" for key, value in self.to_dict().items() if key != "version")
        return f"Table({', '.join(values)})"


def without_unit(text: str) -> str:
    """`2.5` for `2.5bb`."""
    return re.sub(r"(?i)(?<=\d) *bb *$", "", text)


def _amount(value: object) -> float:
    value = without_unit(value) if isinstance(value, str) else value
    if (amount := round(chips(value, zero=True), 6)) > MAX_STACK:
        raise InputError(
            f"{amount:g} is over the limit of {MAX_STACK:,}; amounts are in big blinds, "
            "so divide chips by the big blind"
        )
    return amount


def _names(given: Mapping[str, Any]) -> tuple[str, ...]:
    stacks = given.get("stacks")
    if "seats" not in given and not isinstance(stacks, list | tuple):
        raise InputError("it is missing; give the number of players, from 2 to 9")
    count = number(given["seats"]) if "seats" in given else len(stacks or ())
    if count not in range(2, len(SEAT_NAMES) + 1):
        raise InputError(f"{count:g} is out of range; give a whole number from 2 to 9")
    return SEAT_NAMES[-int(count) :]


def _small_blind(value: object) -> float:
    value = value.split("/") if isinstance(value, str) else value
    if not isinstance(value, list | tuple | Mapping):
        raise InputError(f"{quoted(value)} is not two blinds; write them as in [0.5, 1]")
    small, big = by_seat(SEAT_NAMES[-2:], value, _amount, None)
    small, big = 0.5 if small is None else small, 1 if big is None else big
    if big != 1 or small > 1:
        share_of_big = small / big if small <= big > 0 else 0.5
        raise InputError(
            "amounts are in big blinds, so the big blind is 1 and the small one no more; "
            f"write [{share_of_big:g}, 1]"
        )
    return small


def _straddles(value: object, seats: int) -> tuple[float, ...]:
    if isinstance(value, Mapping):
        raise InputError("it is always the first seat's; give only the amount, as in 2")
    if str(value).lower() in ("true", "false"):
        value = 2 * (str(value).lower() == "true")
    amounts = tuple(
        filter(None, map(_amount, value if isinstance(value, list | tuple) else [value]))
    )
    if len(amounts) > seats - 2:
        raise InputError(
            f"only seats before the blinds can straddle, and this table has {seats - 2}; drop one"
        )
    for before, amount in itertools.pairwise((1.0, *amounts)):
        if amount < 2 * before:
            raise InputError(f"{amount:g} is under twice the blind before it; give {2 * before:g}")
    return amounts
