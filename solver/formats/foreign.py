"""Files that people take for spots but that cannot be solved: what each is, and what to do."""

from __future__ import annotations

import contextlib
import os
import re
import zlib
from collections.abc import Iterator

from solver.errors import InputError
from solver.files import StrPath, wide_encoding
from solver.ranges.hands import NOT_OMAHA, OMAHA_HAND

_HAND_HISTORY = (
    r"^\W{0,9}([\w.]{1,20} ){0,4}(Hand|Game) #\w|^\*[^\n]{0,60}Hand History for Game"
    r"|^\W{0,9}(Winamax Poker - |Game started at:|STATE:\d|blinds_or_straddles[ \t]{0,9}=)"
    r"|<game\s{1,9}gamecode|<session\s{1,9}sessioncode|\"ohh\"\s{0,9}:"
)
_TO_REVIEW = "this is a hand history; to grade its decisions, give it to `metacfr review`"
_START, _FILES_LOOKED_AT = 8192, 20  # bytes of a file, and files of an archive
_KINDS = (
    (
        r"^\W{0,9}#PreflopConfiguration|^(add_preflop_line|build_preflop_tree)\b",
        "this is a PioSOLVER preflop config, and metacfr starts at the flop; in PioViewer, copy "
        "the config of the postflop tree with the ranges that reach it",
    ),
    (
        r"^\W{0,9}(#\w{1,20}#|set_\w{1,20}[ \t]{1,9})(short[ _-]?deck|six[ _-]?plus|6\+)",
        "this is a short-deck file, and metacfr deals all 52 cards; give a hold'em spot",
    ),
    (
        r"\"(oop|ip)(Flop|Turn|River)Bet\w{0,9}\"\s{0,9}:|\"startingPot\"\s{0,9}:",
        "this is a config of Desktop Postflop or WASM Postflop, which is not read; copy its ranges "
        "and sizes into a spot file as they are, with `chip: 1`, and its thresholds as add_allin, "
        "force_allin and merge_sizes",
    ),
    (
        r"\"node_type\"\s{0,9}:\s{0,9}\"action_node\"",
        "this is a strategy that TexasSolver dumped, without board, pot or ranges; give the "
        "command file that made it",
    ),
    (
        r"^(card_sampler|compairer):",
        "this is a rule file of TexasSolver's Java version, which is not read; write its hold'em "
        "board, ranges and sizes in a spot file (short deck is not supported)",
    ),
    (
        r"^\W{0,9}Aggregation analysis",
        "this is a PioViewer report, which has boards but no tree; give it to `batch --boards`",
    ),
    (
        _HAND_HISTORY,
        _TO_REVIEW,
    ),
    (
        r"\A\s{0,9}[2-9TJQKA]{2}[so]?[ \t]{0,9}\n[0-9.]{1,20};",
        "this is a MonkerSolver range, not a spot; give it to --oop or --ip",
    ),
    (
        rf"\A\s{{0,9}}({OMAHA_HAND})[ \t]{{0,9}}\n[0-9.]{{1,20}};",
        f"this is an Omaha range of MonkerSolver's; {NOT_OMAHA}",
    ),
)


def refuse_foreign(text: str) -> None:
    for pattern, advice in _KINDS:
        if re.search(pattern, text, re.MULTILINE | re.IGNORECASE):
            raise InputError(advice)


def refuse_hand_history(path: StrPath) -> None:
    """For a file that could not be read as something else. Only its start is looked at."""
    if os.path.isfile(path) and os.access(path, os.R_OK):
        with open(path, "rb") as file:
            start = file.read(_START)
        if _is_hand_history(start):
            raise InputError(_TO_REVIEW)
        if start.startswith(b"PK\3\4") and any(map(_is_hand_history, _starts_inside(path))):
            raise InputError(_TO_REVIEW.replace("a hand history", "an archive of hand histories"))


def _is_hand_history(start: bytes) -> bool:
    text = start.decode(wide_encoding(start) or "utf-8", "ignore")
    return re.search(_HAND_HISTORY, text, re.MULTILINE | re.IGNORECASE) is not None


def _starts_inside(path: StrPath) -> Iterator[bytes]:
    """Of a zip archive's first files, as far as they can be read."""
    import zipfile  # which every command would otherwise wait for

    faults = OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error
    with contextlib.suppress(*faults), zipfile.ZipFile(path) as archive:
        for member in [each for each in archive.infolist() if each.file_size][:_FILES_LOOKED_AT]:
            # The other methods unpack without limit, however little is read.
            if member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                with archive.open(member) as file:
                    yield file.read(_START)
