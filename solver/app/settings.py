"""What the user chose for a solve beside its spot. A save carries it under `extra`."""

from __future__ import annotations

import contextlib
import re
import secrets
import time
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from solver.app.store import digest
from solver.errors import WARNING, InputError, in_field
from solver.report.plain import Record
from solver.solving.options import Limits, pick, positive_number
from solver.solving.resources import available_cores
from solver.spot.values import is_blank, mapping, number, whole_number
from solver.storage import container

VERSION = 1
KEY_DIGITS = 8


def read_options(given: object) -> dict[str, Any]:
    """Options of `solve`, from numbers or typed text. A model is not among them: it is a file."""
    readers: dict[str, Any] = {
        "target": lambda value: number(str(value).removesuffix("%")),
        "time": number,
        "iterations": lambda value: whole_number(value, least=0),
        "threads": lambda value: min(whole_number(value, least=1), available_cores()),
        "bits": lambda value: whole_number(value, least=16),
        "algorithm": str,
        "isomorphism": lambda value: bool(value) and str(value).lower() not in ("false", "0"),
    }
    with in_field("options"):
        named = {} if given is None else mapping(given, readers)
    options = {}
    for name, value in named.items():
        if not is_blank(value):
            with in_field(name):
                options[name] = readers[name](value)
            if name in ("target", "time"):
                positive_number(name, options[name])
    return options


def read_seats(given: list[str] | None) -> list[str] | None:
    if given is None:
        return None
    if len(names := [str(name).strip()[:12] for name in given]) != 2 or len({*names} - {""}) != 2:
        raise InputError("seats: give the names of OOP and IP, as in ['BB', 'BTN']")
    return names


def _read_hand(given: Record | None) -> Record | None:
    if given is None:
        return None
    steps = [[str(seat), str(action), str(line)] for seat, action, line in given["steps"]]
    return {"table": str(given["table"]), "line": str(given["line"]), "steps": steps}


@dataclass(frozen=True, kw_only=True)
class Settings:
    name: str
    # It stays with the solve through every save, and names its scores, locks and reports.
    key: str = field(default_factory=lambda: secrets.token_hex(KEY_DIGITS // 2))
    made: float = field(default_factory=time.time)
    parent: str | None = None  # the id of the solve that it was locked from
    options: Record = field(default_factory=dict)
    given_notes: list[str] = field(default_factory=list)
    origin: Record | None = None  # the other tool's file that its tree follows
    seats: list[str] | None = None  # OOP's and IP's, if its amounts are in big blinds
    hand: Record | None = None  # the `table` that it was dealt at, and the `line` and `steps` there
    limits: Record = field(default_factory=dict)  # of its last run
    unfinished: bool = False  # whether it was saved during that run

    def extra(self) -> Record:
        return {"app": {"version": VERSION} | asdict(self)}

    @classmethod
    def of_save(cls, path: Path, facts: Record) -> Settings:
        """A save that has none, or none that make sense, goes by its file's name."""
        # What the spot's file did not get still holds for a spot that is made from this one.
        notes = [note for note in facts["notes"] if note.startswith(WARNING)]
        key, made = digest(facts, KEY_DIGITS), path.stat().st_mtime
        plain = cls(name=path.stem, key=key, made=made, given_notes=notes)
        with contextlib.suppress(InputError, KeyError, TypeError, ValueError):
            kept = facts["extra"]["app"]
            if re.fullmatch(f"[0-9a-f]{{{KEY_DIGITS}}}", kept["key"]):
                return replace(
                    plain,
                    name=str(kept["name"]),
                    key=kept["key"],
                    made=number(kept["made"]),
                    parent=kept["parent"] and str(kept["parent"]),
                    options=read_options(kept["options"]),
                    given_notes=list(map(str, kept["given_notes"])),
                    origin=kept["origin"] and dict(kept["origin"]),
                    seats=read_seats(kept.get("seats")),
                    hand=_read_hand(kept.get("hand")),
                    limits=pick(Limits, read_options(kept["limits"])),
                    unfinished=bool(kept["unfinished"]),
                )
        return plain


def best_save(paths: Iterable[Path], key: str) -> Path | None:
    """Of the saves of one solve, the furthest on, and of those a whole one, and then the first."""
    ranks = {}
    for path in paths:
        with contextlib.suppress(InputError), container.reading(path) as reader:
            if Settings.of_save(path, facts := reader.header["solve"]).key == key:
                ranks[path] = facts["iterations"], facts["resumable"], facts.get("rivers", False)
    return max(ranks, key=ranks.__getitem__, default=None)
