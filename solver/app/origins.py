"""Forms that came from another tool's file.

Such a file's tree rules and edited lines are worked out from its pot, stack and sizes. So the text
is kept, and when the user changes one of those it is read again, as `Spot.load` would read it.

A form's `origin` has the `id` and `name` of that text, the `changes` that it was last read with,
and perhaps the `texassolver` version that the user wants.
"""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from typing import Any

from solver.app.folder import Folder
from solver.app.forms import file_record, form_of
from solver.app.store import digest
from solver.errors import InputError
from solver.report.plain import Record
from solver.spot import Spot
from solver.spot.tree_rules import RULE_KEYS
from solver.spot.yaml_text import parse_yaml

_CAUSES = ("board", "pot", "stack", "chip", "sizes")
_DERIVED = ("sizes", *RULE_KEYS)
_FREE_OF_CAUSES = ("locks", "add_lines", "remove_lines")  # which may not fit until it is read again


def keep_origin(folder: Folder, name: str, text: str) -> Record | None:
    """None for a file of ours, in which nothing is derived."""
    with contextlib.suppress(InputError):
        if isinstance(keys := parse_yaml(text), dict) and "board" in keys:
            return None
    folder.store.write("origin", digest(text), {"text": text})
    return {"id": digest(text), "name": name, "changes": {}}


def _causes(form: Mapping[str, Any]) -> Record:
    spot = Spot.from_dict({key: form[key] for key in form if key not in _FREE_OF_CAUSES})
    keys = form_of(spot) | {"stack": spot.stack}
    return {key: keys.get(key) for key in (*_CAUSES, "icm", "rake")}


def _changes(origin: Record, form: Record, first: Record, last: Record) -> Record:
    """What the user has changed from the `first` reading. What the `last` one changed is not."""
    now, was, became = map(_causes, (form, first, last))
    changes = {
        key: now[key]
        for key in _CAUSES
        if now[key] != was[key] and (now[key] != became[key] or key in origin["changes"])
    }
    if changes and (now["icm"] or was["icm"]):  # the file's stacks may not cover the new one
        changes |= {key: now[key] or "" for key in ("icm", "rake")}
    changes["texassolver"] = origin.get("texassolver")
    return {key: value for key, value in changes.items() if value is not None}


def _followed(own: Record, old: Record, new: Record, keys: tuple[str, ...]) -> Record:
    """The new value of each key that the user has left as it was read; None if it has gone."""
    return {key: new.get(key) for key in keys if own.get(key) == old.get(key) != new.get(key)}


def follow(folder: Folder, origin: Record, form: Record, options: Record) -> Record | None:
    """What to replace in the form, or None if it is up to date or not yet a spot."""
    if not isinstance(origin.get("changes"), dict):
        raise InputError("origin: give the one that came with the file")
    name, text = str(origin.get("name")), folder.store.read("origin", str(origin.get("id")))
    if not text:
        raise InputError(
            f"origin: the app's copy of {name} is gone, so the tree cannot follow a new pot or "
            "stack; open the file again, or stop following it"
        )

    def reading(changes: Record) -> Record:
        given = {key: changes.get(key) for key in (*_CAUSES, "icm", "rake", "texassolver")}
        return file_record(name, folder.read_again(name, text["text"], given))

    first = reading({})
    old = reading(origin["changes"]) if origin["changes"] else first
    try:
        changes = _changes(origin, form, first["spot"], old["spot"])
    except InputError:  # the form's own check says what is wrong
        return None
    if changes == origin["changes"]:
        return None
    new = reading(changes)
    return {
        "origin": origin | {"changes": changes},
        "spot": _followed(form, old["spot"], new["spot"], _DERIVED),
        "options": _followed(options, old["options"], new["options"], ("target",)),
        "notes": new["notes"],
        "warnings": new["warnings"],
    }
