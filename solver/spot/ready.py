"""The ready spots: common confrontations that can be named wherever a spot file can."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from solver.spot.yaml_text import parse_yaml

CAVEAT = "the ranges of a ready spot are model-written approximations, not a preflop solve"


class ReadySpot(NamedTuple):
    group: str
    seats: list[str]  # of OOP and IP
    story: str  # what happened before the flop
    spot: dict[str, Any]  # the keys of a spot file


@cache
def ready_spots() -> dict[str, ReadySpot]:
    listed = parse_yaml(Path(__file__).with_suffix(".yaml").read_text("utf-8"))["spots"]
    return {name: ReadySpot(**entry) for name, entry in listed.items()}
