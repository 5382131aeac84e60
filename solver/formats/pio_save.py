"""The config inside one of PioSOLVER's binary saves, whose format is otherwise not public."""

from __future__ import annotations

import mmap
import re
from contextlib import suppress
from pathlib import Path

from solver.errors import InputError
from solver.files import StrPath
from solver.formats.draft import Draft
from solver.poker.cards import parse_board

_LANDMARK = b"#EffectiveStacks#"
_REACH = 200_000  # bytes on each side of the landmark, enough for two ranges of exact combos
_SETTING = re.compile(rb"#[A-Z][\w.]{1,60}#[ -~]*")
_MAX_GAP = 16  # bytes between two settings: a line break, or the length of a string


def config_in_save(path: StrPath) -> str | None:
    """The `#Key#Value` lines in a binary file of any size, or None if it has none."""
    with (
        suppress(OSError, ValueError),
        open(path, "rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data,
    ):
        if (found := data.find(_LANDMARK)) < 0 or data.find(b"\0") < 0:
            return None
        start = max(0, found - _REACH)
        window, lines, end = data[start : found + _REACH], list[str](), 0
        for match in _SETTING.finditer(window):
            if match.start() - end > _MAX_GAP:  # other bytes look like a setting now and then
                if start + match.start() > found:
                    break
                lines.clear()
            lines.append(match[0].decode())
            end = match.end()
        return "\n".join(lines)
    return None


def describe_save(path: StrPath, draft: Draft) -> None:
    """Say what was left behind. Pio names a save after its board, but may keep an older Board."""
    draft.notes.append("only the config of this PioSOLVER save is read, not its strategy or locks")
    if "board" in draft.changes:
        return
    board = draft.keys["board"]
    with suppress(InputError):
        if set(parse_board(name := Path(path).stem)) != set(parse_board(board)):
            draft.unmet.append(f"the save's name (its config has {board}; add --board {name})")
        return
    draft.notes.append(f"a save's Board can be stale; if it was not {board}, give --board")
