"""Work that is not solved yet: spots and tables as they stand in a form, and changes to locks."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from starlette.exceptions import HTTPException

from solver.app.store import Store, digest
from solver.errors import InputError
from solver.report.plain import Record

_UNTOUCHED_KEPT = 12  # forms that hold nothing of the user's, for the tabs that still show them


def read_form(store: Store, name: str, kind: str = "draft") -> Record:
    if not (kept := store.read(kind, name)).keys() >= {"revision", "form"}:
        raise HTTPException(404, "that draft is not in this folder")
    return {"id": name, "revision": kept["revision"], "form": kept["form"]}


def keep_form(
    store: Store, name: str, form: Record, writer: str, revision: int, kind: str = "draft"
) -> Record:
    """`writer` is one tab, which read the draft at `revision`.

    If another tab has changed the draft since, this one gets a copy, and so neither loses its work.
    """
    with store.changing():
        kept = store.read(kind, name)
        if kept and kept["writer"] != writer and kept["revision"] != revision:
            name = digest([name, writer])
            kept = store.read(kind, name)
        revision = kept.get("revision", 0) + 1
        store.write(kind, name, {"revision": revision, "writer": writer, "form": form})
        if not kept:
            untouched = [each["id"] for each in list_forms(store, kind) if not each["edited"]]
            for old in untouched[_UNTOUCHED_KEPT:]:
                store.remove(kind, old)
    return {"id": name, "revision": revision}


def list_forms(store: Store, kind: str = "draft") -> Iterator[Record]:
    """Newest first."""
    for name, time in store.names(kind).items():
        with contextlib.suppress(InputError, KeyError, AttributeError):  # of a later version
            form = store.read(kind, name)["form"]
            about = {"name": form.get("name", ""), "board": form.get("spot", {}).get("board", "")}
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
