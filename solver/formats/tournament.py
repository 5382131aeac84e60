"""The flags `--payouts`, `--stacks` and `--bounties`, as changes to a spot's `icm`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from typing import Any

from solver.errors import InputError, in_field, quoted
from solver.files import read_text
from solver.spot.amounts import GAP, doubtful_comma, listed, split_amounts
from solver.spot.doubts import noting_doubts
from solver.spot.icm import icm_keys, parse_payouts, parse_prize, parse_stacks
from solver.spot.values import is_blank

FLAGS = ("payouts", "stacks", "bounties")

_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$).*")  # a spreadsheet's #REF! is no comment
_YAML_LIST = re.compile(r"\b(payouts|others):[ \t]+(\[[^][]*\])")


def read_flags(changes: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of `icm` that these changes replace."""
    keys: dict[str, Any] = {}
    if "payouts" in changes:
        with in_field("payouts"):
            keys |= {"payouts": parse_payouts(_amounts(changes["payouts"])), "curves": None}
    if "stacks" in changes:
        with in_field("stacks"):
            keys |= parse_stacks(_amounts(changes["stacks"]))
    if "bounties" in changes:
        with in_field("bounties"):
            if len(heads := listed(_split(changes["bounties"]))) != 2:
                raise InputError(
                    "give the one on OOP and the one on IP, as in 10,5 or 1500,2.5, with no comma "
                    "within either"
                )
            keys["bounties"] = {"oop": parse_prize(heads[0]), "ip": parse_prize(heads[1])}
    if keys and "icm" in changes and is_blank(changes["icm"]):
        raise InputError("icm: --no-icm leaves no use for --payouts, --stacks or --bounties")
    return keys


def with_flags(icm: object, flagged: Mapping[str, Any]) -> object:
    """A spot's `icm`, which may be absent, under the keys from `read_flags`."""
    if is_blank(icm):
        if "payouts" not in flagged:
            raise InputError("payouts: a tournament needs them too, as in --payouts 50,30,20")
        if "oop" not in flagged:
            raise InputError("stacks: a tournament needs them too, as in --stacks 100,100,300")
        return flagged
    with in_field("icm"):
        return icm_keys(icm) | dict(flagged)


def notes_on_flags(changes: Mapping[str, Any]) -> Iterator[str]:
    """In a flag a comma always parts two amounts. Say so wherever it might be meant otherwise."""
    for flag, least in (("payouts", 1), ("stacks", 2)):
        if isinstance(text := changes.get(flag), str) and not _is_file(text):
            yield from _comma_note(flag, text, least)
        elif text is not None:
            with noting_doubts() as doubts:
                _amounts(text)
            yield from (f"{flag}: {doubt}" for doubt in doubts)


def notes_on_yaml(text: str) -> Iterator[str]:
    """Likewise for a list in brackets, whose commas YAML has taken before the spot sees it."""
    for key, items in _YAML_LIST.findall(re.sub("#.*", "", text)):
        try:
            yield from _comma_note(f"icm: {key}", " ".join(items.split()), least=1)
        except InputError as doubt:  # it is still a list that YAML can read
            yield f"icm: {key}: each comma in brackets parts two amounts, but {doubt}"


def _comma_note(name: str, text: str, least: int) -> Iterator[str]:
    count = len(listed(split_amounts(text)))
    if count > least and (doubt := doubtful_comma(text)):
        yield f"{name}: {quoted(text)} is read as {count:,} amounts; {doubt}"


def _split(value: object) -> object:
    return split_amounts(value) if isinstance(value, str) else value


def _is_file(text: str) -> bool:
    return os.path.isfile(text) or text.lower().endswith((".txt", ".csv"))


def _amounts(value: object) -> object:
    """A list as it was given, or the one in the file that it names."""
    if not (isinstance(value, os.PathLike) or (isinstance(value, str) and _is_file(value))):
        return _split(value)
    texts = [text.replace('"', "").rstrip(",; \t\r") for text in read_text(value).split("\n")]
    rows = [(line, row) for line, row in enumerate(texts, 1) if not _COMMENT.fullmatch(row.strip())]
    while rows and not rows[-1][1]:
        rows.pop()
    amounts: list[float] = []
    for line, text in rows:
        with in_field(f"{value}: line {line}"):
            # Only in a single row does a blank first cell stand for an amount.
            row = text.strip(",; \t") if len(rows) > 1 else re.sub(r"^\t", ",", text.strip(" "))
            if not row:
                raise InputError(f"it is {GAP}")
            if not re.search(r"\d", row):
                raise InputError(f"{quoted(row)} is no amount; if it is a heading, put # before it")
            # A second column might be places or seats, which must not pass for amounts.
            if len(rows) > 1 and not re.fullmatch(r"(\d+ *[xX*] *)?[^\s,;]+", row):
                raise InputError("give one amount a line, with no comma in it")
            amounts += map(parse_prize, listed(row))
    return amounts
