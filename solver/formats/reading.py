"""Recognising a spot file and handing it to its reader."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from solver.errors import InputError, in_field
from solver.files import StrPath, has_signature, read_text
from solver.formats.draft import Draft, SpotFile
from solver.formats.foreign import refuse_foreign, refuse_hand_history
from solver.formats.libratus import read_libratus
from solver.formats.pio import read_pio
from solver.formats.pio_save import config_in_save, describe_save
from solver.formats.texas_tree import parse_version
from solver.formats.texassolver import read_texassolver
from solver.formats.tournament import notes_on_yaml
from solver.poker.names import PLAYER_NAMES
from solver.ranges import load_range
from solver.spot.ready import CAVEAT, ready_spots
from solver.spot.yaml_text import parse_yaml

MAX_LINES = 100_000

# A range pasted without quotes in a form that YAML would trip over: `[50]AA[/50]`, `2d2c: 1`.
_PASTED_RANGE = re.compile(
    r"^(oop|ip):[ \t]+(\[[0-9.]+\].*\[/.*|[0-9TJQKA][^#\n]*:[ \t].*)$", re.MULTILINE | re.IGNORECASE
)
_OUR_KEY = r"(board|pot|stack|oop|ip|sizes)\"?[ \t]*:"
# How a line of each format starts. Pio comes first, as it shares set_pot with TexasSolver.
_READERS: tuple[tuple[str, Callable[[str, Draft], None]], ...] = (
    (
        r"#(Type|TreeBuilding|Range[01]|Board|Pot)#|(set_eff_stack|add_line|set_range)[ \t]",
        read_pio,
    ),
    (r"set_[a-z_]+[ \t]", read_texassolver),
    (r"-(round|board|pot|reach)[ \t]", read_libratus),
)


def read_spot_file(path: StrPath, **changes: Any) -> SpotFile:
    """Read our YAML, a TexasSolver command file, a PioSOLVER tree config or a Libratus endgame.

    `changes` replace keys of the spot before it is checked, and None changes nothing. `bet` and
    `raises` replace that list on every street, and `texassolver` is the version of that program
    to follow. `payouts`, `stacks` and `bounties` replace those parts of `icm`, and `icm=""` drops
    it. `rake` may be a rate alone, and `rake_cap` is its cap. If there is no such file, `path` may
    be the name of a ready spot.
    """
    return _read(path, changes)[0]


def boards_solved_by(path: StrPath, **changes: Any) -> list[str]:
    """The boards on which a script solves its spot."""
    return _read(path, changes | dict.fromkeys(PLAYER_NAMES, "random"))[1]


def _read(path: StrPath, changes: dict[str, Any]) -> tuple[SpotFile, list[str]]:
    draft = Draft({key: value for key, value in changes.items() if value is not None})
    if "texassolver" in draft.changes:
        draft.texassolver = parse_version(draft.changes.pop("texassolver"))
    for player in PLAYER_NAMES:
        if player in draft.changes:
            with in_field(player):  # now, as a path given here is not relative to the spot file
                draft.changes[player] = load_range(draft.changes[player])
    if isinstance(path, str) and not os.path.exists(path) and path in ready_spots():
        draft.keys.update(ready_spots()[path].spot)
        draft.notes.append(CAVEAT)
        return draft.finish(), []
    text, in_save = _text_of(path)
    try:
        # The comments of our own file may quote anything.
        refuse_foreign(re.sub("#.*", "", text) if _has_line(text, _OUR_KEY) else text)
        if text.count("\n") > MAX_LINES:
            raise InputError(f"it is over the limit of {MAX_LINES:,} lines; is it the right file?")
        _reader_for(text)(text, draft)
        if re.search(r"short[ _-]?deck", Path(path).name, re.IGNORECASE):
            draft.unmet.append("the short deck of the file's name (all 52 cards are dealt)")
        if in_save:
            describe_save(path, draft)
        return draft.finish(Path(path).parent), list(draft.boards)
    except InputError as error:
        culprit = str(error).partition(":")[0]
        if ("raises" if culprit == "raise" else culprit) in draft.changes:
            raise
        raise InputError(f"{path}: {error}") from None


def _text_of(path: StrPath) -> tuple[str, bool]:
    """The text of a file, and whether it was taken from inside a save of PioSOLVER's."""
    if has_signature(path):  # one from metacfr-upi also holds settings in Pio's form
        raise InputError(f"{path} is a saved solve, not a spot; give it to show or --resume")
    try:
        return read_text(path), False
    except InputError:
        if not os.path.isfile(path):
            raise
        if config := config_in_save(path):
            return config, True
        with in_field(str(path)):
            refuse_hand_history(path)
        if Path(path).suffix.lower() != ".cfr":
            raise
    raise InputError(
        f"{path} is a PioSOLVER save with no config inside; open it in PioViewer, copy its tree "
        "config to a text file, and give that"
    )


def _has_line(text: str, start: str) -> bool:
    return re.search(rf"^[ \t\"]*(?:{start})", text, re.MULTILINE | re.IGNORECASE) is not None


def _reader_for(text: str) -> Callable[[str, Draft], None]:
    if _has_line(text, _OUR_KEY):
        return _read_yaml
    return next((reader for start, reader in _READERS if _has_line(text, start)), _read_yaml)


def _read_yaml(text: str, draft: Draft) -> None:
    keys = parse_yaml(_PASTED_RANGE.sub(lambda line: f"{line[1]}: {json.dumps(line[2])}", text))
    if keys is None:
        raise InputError("the file is empty; a spot needs at least a line `board: AsKd7c2h9s`")
    if isinstance(keys, str) and (cramped := re.search(rf"{_OUR_KEY}(?=\S)", keys)):
        raise InputError(f"{cramped[1]}: put a space after each key's colon")
    if not isinstance(keys, dict):
        raise InputError(
            "this is not a spot file; give YAML with a line such as `board: AsKd7c2h9s`, a "
            "TexasSolver command file, a PioSOLVER tree config or a Libratus endgame "
            "(a range file goes in `oop` or `ip`)"
        )
    if misplaced := {"bet", "raise", "raises", "donk"} & set(keys):
        raise InputError(f"{min(misplaced)}: it belongs under `sizes`, as in sizes: {{bet: 50%}}")
    draft.keys.update(keys)
    if "icm" in keys:
        draft.notes += notes_on_yaml(text)
