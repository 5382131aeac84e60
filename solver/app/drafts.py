"""Work that is not solved yet: spots as they stand in the form, and changes to a solve's locks."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from solver.app.store import Store, digest
from solver.errors import InputError
from solver.report.plain import Record

_UNTOUCHED_KEPT = 12  # forms that hold nothing of the user's, for the tabs that still show them


def keep_form(store: Store, name: str, form: Record, writer: str, revision: int) -> Record:
    """`writer` is one tab, which read the draft at `revision`.

    If another tab has changed the draft since, this one gets a copy, and so neither loses its work.
    """
    with store.changing():
        kept = store.read("draft", name)
        if kept and kept["writer"] != writer and kept["revision"] != revision:
            name = digest([name, writer])
            kept = store.read("draft", name)
        revision = kept.get("revision", 0) + 1
        store.write("draft", name, {"revision": revision, "writer": writer, "form": form})
        if not kept:
            untouched = [each["id"] for each in list_forms(store) if not each["edited"]]
            for old in untouched[_UNTOUCHED_KEPT:]:
                store.remove("draft", old)
    return {"id": name, "revision": revision}


def list_forms(store: Store) -> Iterator[Record]:
    """Newest first."""
    for name, time in store.names("draft").items():
        with contextlib.suppress(InputError, KeyError):  # one of a later version
            form = store.read("draft", name)["form"]
            about = {"name": form.get("name", ""), "board": form["spot"].get("board", "")}
            yield {"id": name, "time": time, "edited": form.get("edited", True)} | about


def read_locks(store: Store, key: str) -> Record:
    """By id: a lock to add, or `{"drop": N}` for the solve's own lock N."""
    return store.read("locks", key).get("changes", {})


def change_locks(store: Store, key: str, name: str, change: Record | None) -> Record:
    """One change at a time, so that two tabs add up. None takes that change back."""
    with store.changing():
        changes = read_locks(store, key) | {name: change}
        changes = {each: kept for each, kept in changes.items() if kept is not None}
        store.write("locks", key, {"changes": changes})
    return changes
