"""What the readers of all formats share: the spot as it is gathered, and command lines."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from solver.files import StrPath
from solver.spot import Spot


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
    ignored: list[str] = field(default_factory=list)  # settings that have no counterpart here

    def get(self, key: str) -> Any:
        return self.changes.get(key, self.keys.get(key))

    def spot(self, folder: StrPath | None = None) -> Spot:
        keys = self.keys | self.changes
        bet, raises = keys.pop("bet", None), keys.pop("raises", None)
        return Spot.from_dict(keys, folder).with_sizes(bet, raises)

    def finish(self, folder: StrPath | None = None) -> SpotFile:
        notes = list(dict.fromkeys(self.notes))
        if ignored := list(dict.fromkeys(self.ignored)):
            more = f" and {len(ignored) - 40:,} more" if len(ignored) > 40 else ""
            notes.append(f"not honoured: {', '.join(ignored[:40])}{more}")
        return SpotFile(self.spot(folder), self.settings, tuple(notes))


class Command(NamedTuple):
    name: str  # in lower case
    argument: str
    line: int

    @property
    def place(self) -> str:
        return f"line {self.line}: {self.name}"


def trimmed_lines(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines that are not blank, without the quotes and separators of a spreadsheet."""
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip().rstrip(",; \t")
        if line.startswith('"') and line.endswith('"'):
            line = line[1:-1].strip()
        if line:
            yield number, line


def commands(text: str) -> Iterator[Command]:
    """Lines of the form `name argument`. Those that start with `#` are left out."""
    for number, line in trimmed_lines(text):
        if not line.startswith("#"):
            name, *argument = line.split(maxsplit=1)
            yield Command(name.lower(), "".join(argument), number)
