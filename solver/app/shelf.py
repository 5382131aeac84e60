"""The tables that the app knows: the ready ones, and the user's own in the folder."""

from __future__ import annotations

import contextlib
from functools import cache

from starlette.exceptions import HTTPException

from solver.app.folder import SAVE_SUFFIX, Folder, table_in
from solver.app.store import digest
from solver.errors import InputError, quoted
from solver.preflop.ready import ready_tables
from solver.preflop.table import Table
from solver.report.plain import Record
from solver.report.table_plain import table_facts

FIRST_TABLE = "6max-100bb"


def _short_name(table: Table) -> str:
    return f"{'hu' if table.seats == 2 else f'{table.seats}max'}-{min(table.stacks):.0f}bb"


def _own_name(table: Table, facts: dict[str, str]) -> str:
    """With its stakes, as the tables of a review may differ in nothing else."""
    stakes = facts["Blinds"].removeprefix("0.5/1").removeprefix(", ")
    prizes = "for prizes" if table.icm else ""
    return ", ".join(filter(None, [_short_name(table), stakes, prizes]))


def _entry(table: Table, name: str, file: str | None = None) -> Record:
    """Equal tables have one id and one save. `file` is a save that the user has brought."""
    keys, facts = table.to_dict(), dict(table_facts(table))
    name_of_keys = digest([keys, file] if file else keys)
    return {
        "id": name_of_keys,
        "name": name or _own_name(table, facts),
        "table": keys,
        "file": file or f"{_short_name(table)}-{name_of_keys}{SAVE_SUFFIX}",
        "brought": file is not None,
        "seats": table.names,
        "facts": list(facts.items()),
    }


@cache
def _ready() -> dict[str, Record]:
    entries = (_entry(Table.from_dict(keys), name) for name, keys in ready_tables().items())
    return {entry["id"]: entry | {"ready": True} for entry in entries}


class Shelf:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder

    def _own(self, name: str) -> Record | None:
        if not (kept := self._folder.store.read("table", name)):
            return None
        file = kept.get("file")
        table = Table.from_dict(kept.get("table", {}))
        entry = _entry(table, str(kept.get("name", "")), str(file) if file else None)
        return entry | {"id": name, "ready": False}

    def __getitem__(self, name: str) -> Record:
        """By its id, or a ready one by its name."""
        named = (entry for entry in _ready().values() if name in (entry["id"], entry["name"]))
        if entry := self._own(name) or next(named, None):
            return entry
        raise HTTPException(404, f"there is no table {quoted(name)} in this folder; choose another")

    def source(self, entry: Record) -> Record:
        """What a desk needs to load the table's save, or else to solve it."""
        return {"table": entry["table"], "path": str(self._folder.file(entry["file"]))}

    def listing(self) -> list[Record]:
        """The user's own, newest first, and then the ready ones."""
        found = {}
        for name in self._folder.store.names("table"):
            with contextlib.suppress(InputError):  # one of a later version
                found[name] = self._own(name)
        own = {name: entry for name, entry in found.items() if entry}
        return [*own.values(), *(entry for name, entry in _ready().items() if name not in own)]

    def add(self, keys: Record, name: str, *, rename: bool = False) -> Record:
        """A table that is there already keeps its name, unless it is renamed."""
        entry = _entry(Table.from_dict(keys), name)
        known = self._own(entry["id"]) or _ready().get(entry["id"])
        if known and not (rename and name and name != known["name"]):
            return known
        self._folder.store.write("table", entry["id"], {"name": name, "table": entry["table"]})
        return entry | {"ready": False}

    def add_save(self, file: str) -> Record:
        if (keys := table_in(self._folder.file(file))) is None:
            raise InputError(f"file: {quoted(file)} is not a preflop save in the app's folder")
        table, name = Table.from_dict(keys), file.removesuffix(SAVE_SUFFIX)
        if _entry(table, "")["file"] == file:
            return self.add(keys, "")
        entry = _entry(table, name, file)
        self._folder.store.write("table", entry["id"], {"name": name, "table": keys, "file": file})
        return entry | {"ready": False}

    def remove(self, entry: Record) -> None:
        """With the save that the app made of it."""
        self._folder.store.remove("table", entry["id"])
        if not entry["brought"]:
            with contextlib.suppress(OSError):
                self._folder.file(entry["file"]).unlink()
