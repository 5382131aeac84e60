"""What the readers of all formats share: the spot as it is gathered, and command lines."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from solver.errors import WARNING, InputError, in_field
from solver.files import StrPath
from solver.formats import tournament
from solver.poker.cards import card_name, parse_board
from solver.spot import Spot
from solver.spot.icm import parse_icm
from solver.spot.rake import Rake, rake_parts
from solver.spot.values import is_blank, number, share

_PARTS = ("rake_cap", *tournament.FLAGS)  # changes that replace a part of a key


class SpotFile(NamedTuple):
    spot: Spot
    settings: dict[str, Any]  # arguments of `solve` that the file asks for
    notes: tuple[str, ...]  # what was assumed, and each setting that was not honoured


@dataclass
class Draft:
    """The keys of a spot as a reader finds them, under the user's own `changes`."""

    changes: dict[str, Any]
    keys: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)  # not honoured, and the game is the same
    unmet: list[str] = field(default_factory=list)  # not honoured, and the game may not be
    texassolver: str | None = None  # the version that the user chose
    boards: dict[str, None] = field(default_factory=dict)  # those of a script's solves
    _setup: object = None  # all that decides the first solve, but for its board
    _flagged: dict[str, Any] = field(default_factory=dict)  # the keys of `icm` among the changes

    def __post_init__(self) -> None:
        self._flagged = self._flagged or tournament.read_flags(self.changes)
        if "oop" in self._flagged:  # new stacks replace the file's effective stack too
            self.changes.setdefault("stack", min(self._flagged["oop"], self._flagged["ip"]))

    def get(self, key: str) -> Any:
        return self.changes.get(key, self.keys.get(key))

    def add_solve(self, board: str | None, setup: object, line: int) -> None:
        """Record that a script solves here. Solves that differ only by board make a batch."""
        if self._setup is None:
            self._setup = setup
        if setup != self._setup:
            self.unmet.append(f"the solve on line {line} (it changes more than the board)")
        elif board is not None:
            self.boards["".join(map(card_name, parse_board(board)))] = None

    def spot(self, folder: StrPath | None = None) -> Spot:
        keys = self.keys | {k: v for k, v in self.changes.items() if k not in _PARTS}
        if self._flagged:
            keys["icm"] = tournament.with_flags(keys.get("icm"), self._flagged)
        elif is_blank(keys.get("icm")) and keys.get("stack") is None:
            with in_field("icm"):  # played for chips, it is still the same hand
                if dropped := parse_icm(self.keys.get("icm")):
                    keys["stack"] = min(dropped.stacks)
        keys["rake"] = self._rake()
        bet, raises = keys.pop("bet", None), keys.pop("raises", None)
        return Spot.from_dict(keys, folder).with_sizes(bet, raises)

    def _rake(self) -> object:
        """A rate alone, or a cap alone, replaces only that part of the file's rake."""
        rake, rate = self.get("rake"), self.changes.get("rake")
        with in_field("rake"):
            if not (is_blank(rate) or isinstance(rate, Mapping | Rake)):
                own = {} if is_blank(self.keys.get("rake")) else rake_parts(self.keys["rake"])
                # Pio's files turn the rake off with a cap of 0, which would undo the new rate.
                rake = {"cap": number(own.get("cap") or 0) or None} | rake_parts(rate)
            if (cap := self.changes.get("rake_cap")) is None:
                return rake
            if is_blank(rake) or not share(rake_parts(rake).get("rate", 0)):
                raise InputError("there is none to cap; give its rate too, as in --rake 5%")
        with in_field("rake_cap"):
            return rake_parts(rake) | {"cap": number(cap)}

    def finish(self, folder: StrPath | None = None) -> SpotFile:
        notes = list(dict.fromkeys([*self.notes, *tournament.notes_on_flags(self.changes)]))
        if self.ignored:
            notes.append(f"not honoured: {_listed(self.ignored)}")
        if self.unmet:
            notes.append(WARNING + _listed(self.unmet))
        if len(self.boards) > 1 and "board" not in self.changes:
            notes.append(
                f"{WARNING}the file solves {len(self.boards):,} boards; this is only the first, "
                f"{next(iter(self.boards))}; `metacfr batch FILE --out DIR` takes them all"
            )
        return SpotFile(self.spot(folder), self.settings, tuple(notes))


def _listed(entries: list[str]) -> str:
    entries = list(dict.fromkeys(entries))
    more = f" and {len(entries) - 40:,} more" if len(entries) > 40 else ""
    return ", ".join(entries[:40]) + more


class Command(NamedTuple):
    name: str  # in lower case
    argument: str
    line: int

    @property
    def place(self) -> str:
        return f"line {self.line}: {self.name}"


def trimmed_lines(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines that are not blank, without the quotes and separators of a spreadsheet."""
    for place, line in enumerate(text.split("\n"), 1):
        line = line.strip().rstrip(",; \t")
        if line.startswith('"') and line.endswith('"'):
            line = line[1:-1].strip()
        if line:
            yield place, line


def commands(text: str) -> Iterator[Command]:
    """Lines of the form `name argument`. Those that start with `#` are left out."""
    for place, line in trimmed_lines(text):
        if not line.startswith("#"):
            name, *argument = line.split(maxsplit=1)
            yield Command(name.lower(), "".join(argument), place)
