"""Writing any spot file as our YAML."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import yaml

from solver.betting import build_tree
from solver.errors import InputError
from solver.files import StrPath, atomic_write, same_file
from solver.formats.reading import read_spot_file
from solver.spot import Spot
from solver.spot.yaml_text import comments


class Converted(NamedTuple):
    text: str
    notes: tuple[str, ...]


def spot_text(spot: Spot, notes: Iterable[str] = ()) -> str:
    """The spot as a YAML file, under the notes as comments."""
    return comments(notes) + yaml.safe_dump(spot.to_dict(), sort_keys=False, width=2**30)


def convert(
    path: StrPath,
    out: StrPath | None = None,
    texassolver: str | None = None,
    check: Callable[[Spot], object] = build_tree,
) -> Converted:
    """YAML with the same ranges and tree as the file at `path`, also written to `out` if given.

    What `check` refuses is refused now, and not at the first solve.
    """
    spot, settings, notes = read_spot_file(path, texassolver=texassolver)
    check(spot)
    notes += spot.notes
    if settings:
        asked = ", ".join(f"{name} {value}" for name, value in settings.items())
        notes += (f"a spot file holds no solve options; give these when you solve: {asked}",)
    text = spot_text(spot, notes)
    if out is not None:
        if same_file(path, out):
            raise InputError(f"cannot write {out}: it is the file being converted; choose another")
        with atomic_write(out) as file:
            file.write(text.encode())
    return Converted(text, notes)
