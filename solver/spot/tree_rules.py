"""The optional rules that change a betting tree beyond its sizes. All are off by default."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from solver.errors import InputError, in_field, quoted, suggest
from solver.spot.values import is_blank, share, whole_number

MAX_EDITED_LINES = 50_000


@dataclass(frozen=True)
class TreeRules:
    raise_cap: int | None = None  # raises on one street; the opening bet is not one
    add_allin: float | None = None  # offer all-in with at most this many pots left after calling
    force_allin: float | None = None  # go all-in if a call would leave at most this many pots
    allin_threshold: float | None = None  # go all-in rather than commit more of the stack than this
    short_raises: str = "lift"  # or "drop": what becomes of a raise below the legal minimum
    add_lines: tuple[str, ...] = ()
    remove_lines: tuple[str, ...] = ()

    def to_plain(self) -> dict[str, Any]:
        default = asdict(TreeRules())
        changed = {key: value for key, value in asdict(self).items() if value != default[key]}
        return {key: list(v) if isinstance(v, tuple) else v for key, v in changed.items()}


def _short_raises(value: object) -> str:
    choice = str(value).strip().lower()
    if choice not in ("lift", "drop"):
        raise InputError(f"unknown choice {quoted(value)}; {suggest(value, ('lift', 'drop'))}")
    return choice


def _lines(value: object) -> tuple[str, ...]:
    lines: Sequence[Any] = value if isinstance(value, list | tuple) else [value]
    if len(lines) > MAX_EDITED_LINES:
        raise InputError(f"{len(lines):,} lines is over the limit of {MAX_EDITED_LINES:,}")
    for line in lines:
        if not isinstance(line, str) or not line.strip(" /"):
            raise InputError(f"{quoted(line)} is not a line; write one such as 'check/bet 94'")
    return tuple(dict.fromkeys(line.strip() for line in lines))


# A threshold of zero is off, as in postflop-solver.
_PARSERS: dict[str, Callable[[object], Any]] = {
    "raise_cap": lambda value: whole_number(value, least=0),
    "add_allin": lambda value: share(value) or None,
    "force_allin": lambda value: share(value) or None,
    "allin_threshold": lambda value: share(value, most=1) or None,
    "short_raises": _short_raises,
    "add_lines": _lines,
    "remove_lines": _lines,
}
RULE_KEYS = tuple(_PARSERS)


def parse_rules(given: Mapping[str, object]) -> TreeRules:
    parsed = {}
    for key, parse in _PARSERS.items():
        if not is_blank(given.get(key)):
            with in_field(key):
                parsed[key] = parse(given[key])
    return TreeRules(**parsed)
