"""Reading YAML without its traps, and writing comments that stay comments.

Every scalar stays the text that was typed, so `22` is a hand and `22:1` is not base 60. The field
that receives it decides what it means. Tags construct nothing.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Iterator
from typing import Any, NoReturn

import yaml

from solver.errors import InputError, quoted

MAX_DEPTH = 16
MAX_VALUES = 200_000  # counting each alias in full

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("~", "null", "Null", "NULL")
# YAML 1.1 ends a line at U+0085, U+2028 and U+2029, and refuses the rest of these.
_UNSAFE = re.compile(r"[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_COMMENT = re.compile(r"(?<![^ \n])#[^\r\n]*")
_COMMENT_WIDTH = 98


def comments(notes: Iterable[str]) -> str:
    r"""The notes as rows of comment, whatever characters they hold.

    >>> comments(["see\u2028rake: 5%"])
    '# see rake: 5%\n'
    """
    rows = (textwrap.wrap(_UNSAFE.sub(" ", note), _COMMENT_WIDTH) for note in notes)
    return "".join(f"# {row}\n" for wrapped in rows for row in wrapped)


def parse_yaml(text: str) -> Any:
    """Dictionaries, lists, strings and None. An empty document is None."""
    # A comment runs to the end of the line that an editor shows.
    text = _COMMENT.sub(lambda comment: _UNSAFE.sub(" ", comment[0]), text.expandtabs(2))
    try:
        return _Composer(yaml.parse(text, Loader=_Loader)).document()
    except yaml.MarkedYAMLError as error:
        raise InputError(_explain(text, error)) from None
    except yaml.YAMLError:
        raise InputError("the text has a control character; remove it") from None


def _explain(text: str, error: yaml.MarkedYAMLError) -> str:
    lines = text.split("\n")
    mark = error.problem_mark
    if error.context_mark and re.search("flow|quoted|simple key", error.context or ""):
        mark = error.context_mark
    number = min(mark.line if mark else 0, len(lines) - 1)
    return (
        f"line {number + 1}: {quoted(lines[number].strip())} is not valid YAML ({error.problem}); "
        "check the indentation, and put quotes round a value that has brackets or colons"
    )


class _Composer:
    """Builds values from parser events, so that limits apply before anything large exists."""

    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.count = 0

    def document(self) -> Any:
        found = None
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self.events), 0)
                if found and value:
                    _refuse(event, "a second document starts here; keep one in each file")
                found = found or value
        return found or None

    def _value(self, event: Any, depth: int) -> Any:
        if depth > MAX_DEPTH:
            _refuse(event, f"the nesting is over the limit of {MAX_DEPTH} levels")
        before = self.count
        self.count += 1
        value: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                _refuse(event, f"*{event.anchor} refers to nothing above it; define it with &")
            value, size = self.anchors[event.anchor]
            self.count += size
        elif isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._until(yaml.SequenceEndEvent)]
        else:
            value = self._mapping(depth + 1)
        if self.count > MAX_VALUES:
            _refuse(event, f"the file is over the limit of {MAX_VALUES:,} values")
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            # Long text counts as many values, or aliases could multiply the work of reading it.
            self.anchors[event.anchor] = (value, self.count - before + _text_size(value) // 16)
        return value

    def _mapping(self, depth: int) -> dict[str, Any]:
        values: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for event in self._until(yaml.MappingEndEvent):
            key = self._value(event, depth)
            if not isinstance(key, str):
                _refuse(event, "a key must be a name; put quotes round a value that has brackets")
            if key in values:
                _refuse(event, f"duplicate key {quoted(key)}; keep one")
            value = self._value(next(self.events), depth)
            if key == "<<" and isinstance(value, dict):
                merged = value | merged
            else:
                values[key] = value
        return merged | values

    def _until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self.events), end):
            yield event


def _text_size(value: Any) -> int:
    if isinstance(value, dict):
        return sum(len(key) + _text_size(item) for key, item in value.items())
    return sum(map(_text_size, value)) if isinstance(value, list) else len(value or "")


def _refuse(event: Any, problem: str) -> NoReturn:
    raise InputError(f"line {event.start_mark.line + 1}: {problem}")
