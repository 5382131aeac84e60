"""Splitting range text into weighted tokens. The dialect is told from the syntax.

Weights come as a suffix (`KK:0.5`, `KK: 0.5`, `KK=0.5`, `KK:50%`, `KK@50`), as tags round a group
(`[50]KK,QQ[/50]`), or as a prefix that holds until the next one (`{100:AA,50:KK,QQ}`).
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple, NoReturn

from solver.errors import InputError, quoted

# Some tools round weights to slightly above 1.
OVERSHOOT = 1.02
NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
DECIMAL_COMMA = "this looks like a decimal comma; write the weight with a point"

_WORD = r"[^\s,;:=@\[\]{}-]"
_PIECE = re.compile(
    rf"\[[^\[\]\n]{{0,40}}\]|(?:{_WORD}|[ \t]{{0,8}}[:=@-][ \t]{{0,8}})+(?: [%+])?|[\[\]{{}}]"
)
_PREFIX_BEFORE_HAND = re.compile(r"(?<![\w.+-])[0-9.]{1,12} ?: ?[0-9]{0,2}[tjqkasochdx+]", re.I)
_PREFIX_IN_BRACES = re.compile(r"(?<![\w.+-])[0-9.]{1,12} ?: ?[2-9]{2}")
# A whole number that is no hand, before a comma and a prefix: `12,5:KK`, but not `22,5:KK`.
_COMMA_IN_PREFIX = re.compile(r"(?![2-9]{2},)[0-9]{1,3},[0-9]+:")
_COMMA_DIGITS = re.compile(r",([0-9]+%?)(?![\w+:.-])")


class Token(NamedTuple):
    text: str
    position: int


class Entry(NamedTuple):
    hands: str
    weight: float
    token: Token


def refuse(text: str, token: Token, problem: str) -> NoReturn:
    """Raise an error that names the token, and its line if the text has several."""
    number = text.count("\n", 0, token.position) + 1
    line = f"line {number}: " if "\n" in text.strip() else ""
    raise InputError(f"{line}{quoted(token.text)}: {problem}")


def entries(text: str) -> Iterator[Entry]:
    """Each hand token of `text` with the weight that applies to it."""
    prefixed = bool(
        _PREFIX_BEFORE_HAND.search(text) or ("{" in text and _PREFIX_IN_BRACES.search(text))
    )
    groups = _Groups(text)
    for match in _PIECE.finditer(text):
        token = Token(re.sub(r"[ \t]", "", match[0]), match.start())
        if token.text[0] in "[]{}":
            groups.mark(token)
            continue
        hands, mark, written = _split(token.text)
        weight = groups.weight
        if mark == ":" and prefixed and re.fullmatch(NUMBER, hands):
            weight = groups.weight = _weight(text, token, hands, percent=True)
            hands = written
        elif mark:
            _check_decimal_comma(text, token, written, match.end())
            if groups.tag or prefixed:
                refuse(text, token, "it has its own weight and its group's; keep one kind")
            weight = _weight(text, token, written, percent=mark == "@")
        elif prefixed and (comma := _COMMA_IN_PREFIX.match(text, match.start())):
            refuse(text, Token(comma[0], match.start()), DECIMAL_COMMA)
        yield Entry(hands, weight, token)
    groups.finish()


class _Groups:
    """The weight tag and the braces that are open at a point in the text."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.weight = 1.0
        self.tag: Token | None = None
        self.brace: Token | None = None

    def mark(self, token: Token) -> None:
        if token.text == "{" and not self.brace:
            self.brace = token
        elif token.text == "}" and self.brace and not self.tag:
            self.brace, self.weight = None, 1.0
        elif len(token.text) == 1:
            refuse(self.text, token, "this bracket has no partner; remove it")
        elif token.text.startswith("[/"):
            self._close_tag(token)
        else:
            self._open_tag(token)

    def finish(self) -> None:
        if self.tag:
            refuse(self.text, self.tag, f"never closed; end the group with [/{self.tag.text[1:]}")
        if self.brace:
            refuse(self.text, self.brace, "never closed; end the range with }")

    def _open_tag(self, token: Token) -> None:
        if token.text.lower().startswith("[flopzilla"):
            refuse(self.text, token, "this is Flopzilla's encoded export; copy the range as text")
        if self.tag:
            refuse(self.text, token, f"{self.tag.text} is still open; close it first")
        self.tag, self.weight = token, _weight(self.text, token, token.text[1:-1], percent=True)

    def _close_tag(self, token: Token) -> None:
        if not self.tag:
            refuse(self.text, token, "it closes no group; write [50]KK[/50]")
        written = token.text[2:-1]
        if written and _weight(self.text, token, written, percent=True) != self.weight:
            refuse(self.text, token, f"it does not match {self.tag.text}; make the two equal")
        self.tag, self.weight = None, 1.0


def _split(token: str) -> tuple[str, str, str]:
    mark = re.search("[:=@]", token)
    return token.partition(mark[0]) if mark else (token, "", "")


def _check_decimal_comma(text: str, token: Token, written: str, end: int) -> None:
    """`AA:0,75` is either AA at 0.75, or AA at 0 and the hand 75. `AA:1,22` is only two hands."""
    digits = _COMMA_DIGITS.match(text, end)
    if not (digits and written.isdigit()):
        return
    if written == "0" or not re.fullmatch("[2-9]{2}", digits[1]):
        refuse(
            text,
            Token(token.text + digits[0], token.position),
            f"this looks like a decimal comma; write {quoted(f'{written}.{digits[1]}')}, "
            "or put a space after the comma if another hand follows",
        )


def _weight(text: str, token: Token, written: str, *, percent: bool) -> float:
    number = written.removesuffix("%")
    if re.fullmatch(r"[0-9]+,[0-9]+", number):
        refuse(text, token, DECIMAL_COMMA)
    if not re.fullmatch(NUMBER, number):
        refuse(text, token, "the weight is not a number; write it as in KK:0.5 or [50]KK[/50]")
    percent = percent or number != written
    # Shifting the decimal point keeps 7.1% equal to 0.071, which dividing a float would not.
    weight = float(Decimal(number).scaleb(-2) if percent and len(number) < 400 else number)
    if weight < 0:
        refuse(text, token, "a weight cannot be negative; use 0 to leave a hand out")
    if weight > OVERSHOOT:
        mend = "0 to 100 percent" if percent else "0 to 1; for a percentage add %, as in KK:50%"
        refuse(text, token, f"the weight is too large; weights run from {mend}")
    return min(abs(weight), 1.0)
