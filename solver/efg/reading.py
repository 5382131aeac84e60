"""One way in for every source of games."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from solver.efg import openspiel
from solver.efg.builder import Budget
from solver.efg.gambit import parse_gambit
from solver.efg.game import ExtensiveGame
from solver.efg.sources import OPENSPIEL, is_openspiel_game
from solver.errors import InputError, in_field
from solver.files import read_text

MOST_FILE_BYTES = 1 << 30
_STREAM_BYTES = 1 << 26
_COPIES = 3  # of a file's text, while it is decoded


def is_game(source: Any) -> bool:
    return isinstance(source, ExtensiveGame) or is_openspiel_game(source)


def read_game(source: Any, *, max_memory: float | None = None) -> ExtensiveGame:
    """The game of a Gambit file, of an OpenSpiel game, or of a name like `openspiel:kuhn_poker`.

    One that would need more than `max_memory` bytes, by default what is available, is refused.
    """
    budget = Budget(max_memory)
    if isinstance(source, ExtensiveGame):
        return source
    if is_openspiel_game(source):
        with in_field(str(source)):
            return openspiel.from_openspiel(source, budget)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            "game: give a Gambit file, an OpenSpiel game, or what build_game returns, "
            f"not {type(source).__name__}"
        )
    path = os.fspath(source)
    if path.startswith(OPENSPIEL):
        with in_field(path):
            return openspiel.from_openspiel(path.removeprefix(OPENSPIEL), budget)
    size = os.path.getsize(path) if os.path.isfile(path) else _STREAM_BYTES
    with in_field(path):
        if size > MOST_FILE_BYTES:
            raise InputError(
                f"it is over the limit of {MOST_FILE_BYTES:,} bytes; use a smaller game"
            )
        budget.take(_COPIES * size if os.path.isfile(path) else 0)
    text = read_text(path, size)
    with in_field(path):
        return parse_gambit(text, budget, Path(path).stem)
