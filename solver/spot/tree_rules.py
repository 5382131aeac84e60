"""The optional rules that change a betting tree beyond its sizes. All are off by default."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from solver.errors import InputError, in_field, quoted, suggest
from solver.spot.sizes import STREETS
from solver.spot.values import is_blank, mapping, share, whole_number

MAX_EDITED_LINES = 50_000


@dataclass(frozen=True)
class TreeRules:
    # Raises on one street, for all streets or for each; the opening bet is not one.
    raise_cap: int | tuple[int | None, ...] | None = None
    cap_mode: str = "limit"  # or "allin": the last wager that the cap allows is all-in
    add_allin: float | None = None  # offer all-in with at most this many pots left after calling
    force_allin: float | None = None  # go all-in if a call would leave at most this many pots
    allin_threshold: float | None = None  # go all-in rather than commit more of the stack than this
    merge_sizes: float | None = None  # drop a size if the next makes a pot so little larger
    short_raises: str = "lift"  # or "drop" or "keep": a raise below the legal minimum
    rounding: str = "up"  # or "even": where half a chip goes
    add_lines: tuple[str, ...] = ()
    remove_lines: tuple[str, ...] = ()

    def to_plain(self) -> dict[str, Any]:
        default = asdict(TreeRules())
        changed = {key: value for key, value in asdict(self).items() if value != default[key]}
        if isinstance(self.raise_cap, tuple):
            caps = zip(STREETS, self.raise_cap, strict=True)
            changed["raise_cap"] = {street: cap for street, cap in caps if cap is not None}
        return {key: list(v) if isinstance(v, tuple) else v for key, v in changed.items()}

    @property
    def version(self) -> int:
        """The first version of the spot file that can hold these rules."""
        by_street = isinstance(self.raise_cap, tuple)
        chosen = self.cap_mode != "limit" or self.rounding != "up" or self.short_raises == "keep"
        return 2 if by_street or chosen or self.merge_sizes else 1


def _one_of(*choices: str) -> Callable[[object], str]:
    def parse(value: object) -> str:
        choice = str(value).strip().lower()
        if choice not in choices:
            raise InputError(f"unknown choice {quoted(value)}; {suggest(value, choices)}")
        return choice

    return parse


def _raise_cap(value: object) -> int | tuple[int | None, ...] | None:
    if not isinstance(value, Mapping):
        return whole_number(value, least=0)
    given, caps = mapping(value, STREETS), []
    for street in STREETS:
        with in_field(street):
            caps.append(None if is_blank(given.get(street)) else whole_number(given[street], 0))
    return caps[0] if len(set(caps)) == 1 else tuple(caps)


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
    "raise_cap": _raise_cap,
    "cap_mode": _one_of("limit", "allin"),
    "add_allin": lambda value: share(value) or None,
    "force_allin": lambda value: share(value) or None,
    "allin_threshold": lambda value: share(value, most=1) or None,
    "merge_sizes": lambda value: share(value) or None,
    "short_raises": _one_of("lift", "drop", "keep"),
    "rounding": _one_of("up", "even"),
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
