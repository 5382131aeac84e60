"""Recognising a spot file and reading it."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from solver.files import StrPath, read_text
from solver.spot import Spot
from solver.spot.document import parse_yaml


class SpotFile(NamedTuple):
    spot: Spot
    settings: dict[str, Any]
    notes: tuple[str, ...]


def read_spot_file(path: StrPath, **changes: Any) -> SpotFile:
    changes = {key: value for key, value in changes.items() if value is not None}
    given = parse_yaml(read_text(path))
    return SpotFile(Spot.from_dict(given | changes, Path(path).parent), {}, ())
