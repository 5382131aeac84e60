"""Tells what names a game. Every solve asks, so this loads no library."""

from __future__ import annotations

import os
import re
import sys
from typing import Any

OPENSPIEL = "openspiel:"
SUFFIXES = (".efg", ".nfg")
_GAMBIT_START = re.compile(rb"(\xef\xbb\xbf)?\s*(EFG\s+2|NFG\s+1)\s+[RD]\s")


def names_a_game(path: str) -> bool:
    """By its prefix, its suffix, or how the file starts."""
    if path.startswith(OPENSPIEL) or path.lower().endswith(SUFFIXES):
        return True
    if not os.path.isfile(path) or not os.access(path, os.R_OK):  # a pipe can be read only once
        return False
    with open(path, "rb") as file:
        return bool(_GAMBIT_START.match(file.read(64)))


def is_openspiel_game(source: Any) -> bool:
    pyspiel = sys.modules.get("pyspiel")
    return pyspiel is not None and isinstance(source, pyspiel.Game)
