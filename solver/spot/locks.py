"""Node locks: strategies that the user fixes. The solver matches them to the tree."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.errors import InputError, in_field, quoted
from solver.files import StrPath
from solver.poker.names import parse_action
from solver.ranges import format_range, load_range
from solver.ranges.hands import expand
from solver.spot.values import is_blank, mapping, share

MAX_LOCKS = 10_000
# Thirds written as 0.333 pass.
_SUM_TOLERANCE = 1.001e-3


@dataclass(frozen=True, eq=False)
class Lock:
    line: str
    hands: NDArray[np.bool_] | None  # [combo], or None for every hand
    strategy: dict[str, float]  # by action as the user wrote it; sums to 1
    tokens: tuple[str, ...] = ()  # `hands` as written, so that a stray one can be named

    def to_plain(self) -> dict[str, Any]:
        hands = {} if self.hands is None else {"hands": ",".join(self.tokens)}
        return {"line": self.line, **hands, "strategy": dict(self.strategy)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Lock) and self._meaning() == other._meaning()

    def _meaning(self) -> tuple[object, ...]:
        return self.line, None if self.hands is None else self.hands.tobytes(), self.strategy

    def __hash__(self) -> int:
        return hash(self.line)


def parse_locks(value: object, folder: StrPath | None) -> tuple[Lock, ...]:
    if is_blank(value):
        return ()
    items = value if isinstance(value, list | tuple) else [value]
    if len(items) > MAX_LOCKS:
        raise InputError(f"locks: {len(items):,} is over the limit of {MAX_LOCKS:,}")
    locks = []
    for position, item in enumerate(items, 1):
        with in_field(f"locks: lock {position}"):
            locks.append(_parse_lock(item.to_plain() if isinstance(item, Lock) else item, folder))
    return tuple(locks)


def _parse_lock(value: object, folder: StrPath | None) -> Lock:
    given = mapping(value, ("line", "hands", "strategy"))
    line = "" if given.get("line") is None else given["line"]
    if not isinstance(line, str):
        raise InputError(f"line: {quoted(line)} is not a line; write one such as 'check/bet 94'")
    with in_field("hands"):
        hands = None if given.get("hands") is None else _parse_hands(given["hands"], folder)
    with in_field("strategy"):
        strategy = _parse_strategy(given.get("strategy"))
    tokens = () if hands is None else _tokens(given["hands"], hands)
    return Lock(line.strip(), hands, strategy, tokens)


def _tokens(value: object, hands: NDArray[np.bool_]) -> tuple[str, ...]:
    """The user's own tokens if they are a plain list, else the shortest ones."""
    if isinstance(value, str):
        tokens = tuple(dict.fromkeys(re.findall(r"[^\s,;]+", value)))
        with suppress(InputError):
            named = {combo for token in tokens for combo in expand(token).combos}
            if named == set(np.flatnonzero(hands).tolist()):
                return tokens
    return tuple(format_range(hands).split(","))


def _parse_hands(value: object, folder: StrPath | None) -> NDArray[np.bool_]:
    weights = load_range(value, folder).weights
    if not weights.any():
        raise InputError("there are none; name some, or leave `hands` out to lock them all")
    if not np.isin(weights, (0, 1)).all():
        raise InputError("a hand is locked or free; drop the weights")
    hands = weights > 0
    hands.flags.writeable = False
    return hands


def _parse_strategy(value: object) -> dict[str, float]:
    if isinstance(value, str) and value.strip():
        value = {value: 1}
    if not isinstance(value, Mapping) or not value:
        raise InputError("give each action's probability, as in {fold: 0.75, call: 0.25}")
    strategy = {}
    seen = set()
    for key, probability in value.items():
        label = str(key).strip()
        action = parse_action(label)
        if action is not None and action in seen:
            raise InputError(f"{quoted(label)} is given twice; keep one")
        seen.add(action)
        with in_field(quoted(label)):
            strategy[label] = share(probability, most=1)
    total = math.fsum(strategy.values())
    if abs(total - 1) > _SUM_TOLERANCE:
        listed = ", ".join(f"{label} {part:g}" for label, part in strategy.items())
        raise InputError(f"the probabilities ({listed}) sum to {total:g}; make them sum to 1")
    # Leaving an exact sum alone makes a saved lock read back bit for bit.
    if abs(total - 1) < 1e-12:
        return strategy
    return {label: part / total for label, part in strategy.items()}
