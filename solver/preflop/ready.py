"""The ready tables: common games that can be named wherever a table file can."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

from solver.spot.yaml_text import parse_yaml


@cache
def ready_tables() -> dict[str, dict[str, Any]]:
    """The keys of each one's table file."""
    return dict(parse_yaml(Path(__file__).with_suffix(".yaml").read_text("utf-8"))["tables"])
