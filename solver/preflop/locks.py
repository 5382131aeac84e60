"""Strategies that the user fixes before the flop: for some hands, or as a whole chart."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solver.errors import InputError, in_field, quoted
from solver.files import StrPath
from solver.poker.names import parse_action
from solver.preflop.classes import CLASS_NAMES, CLASS_OF, CLASSES, by_class
from solver.ranges import format_range, load_range
from solver.spot.locks import MAX_LOCKS, parse_locks
from solver.spot.values import is_blank, mapping

_ROUNDING = 0.011  # by which a chart's shares of one hand may pass 1


class ClassLock(NamedTuple):
    line: str
    hands: np.ndarray  # [class]: whether it is locked
    shares: dict[str, np.ndarray]  # [class] by action as written. What is left folds, or checks
    plain: dict[str, Any]


def _is_passive(text: str) -> bool:
    action = parse_action(text)
    return action is not None and action.verb in ("fold", "check")


def _chart(line: str, ranges: object, folder: StrPath | None) -> ClassLock:
    if not isinstance(ranges, Mapping) or not ranges:
        raise InputError("give a range for each action, as in {raise: 'TT+,AQ+', call: '99-22'}")
    shares, texts = {}, {}
    for action, text in ranges.items():
        with in_field(quoted(action)):
            weights = (
                np.zeros(len(CLASS_OF)) if is_blank(text) else load_range(text, folder).weights
            )
        shares[str(action)], texts[str(action)] = by_class(weights), format_range(weights)
    totals = np.sum(list(shares.values()), axis=0)
    if totals.max() > 1 + _ROUNDING:
        raise InputError(
            f"the shares of {CLASS_NAMES[totals.argmax()]} add up to {totals.max():g}; "
            "take it out of one range, or weight it as in 'AQs:0.5'"
        )
    # Ranges that a solver exports are weighted by how often each hand comes there. With the range
    # that folds among them, they say what part of that takes each action.
    passive = [action for action in shares if _is_passive(action)]
    if len(passive) == len(shares) and totals.min() == 0:
        raise InputError(f"with no other action, every hand would {passive[0]}; add one")
    wholes = np.where(totals > 0, totals, 1) if passive else np.maximum(totals, 1)
    shares = {action: share / wholes for action, share in shares.items()}
    return ClassLock(line, np.ones(CLASSES, bool), shares, {"line": line, "ranges": texts})


def _lock(value: object, folder: StrPath | None) -> ClassLock:
    given = mapping(value, ("line", "hands", "strategy", "ranges"))
    if not isinstance(line := given.get("line") or "", str):
        raise InputError(f"line: {quoted(line)} is not a line; write one such as 'BTN raise/BB'")
    if "ranges" in given:
        if given.keys() & {"hands", "strategy"}:
            raise InputError("`ranges` locks every hand, so drop `hands` and `strategy`")
        with in_field("ranges"):
            return _chart(line.strip(), given["ranges"], folder)
    try:
        (lock,) = parse_locks(given, folder)
    except InputError as error:
        raise InputError(str(error).removeprefix("locks: lock 1: ")) from None
    locked = np.zeros(CLASSES) if lock.classes else by_class(lock.combos(()).astype(float))
    if lock.classes or lock.by_hand or not np.isin(locked, (0, 1)).all():
        raise InputError("hands: before the flop, name whole classes such as QQ+ or AKs")
    shares = {action: share * locked for action, share in lock.strategy.items()}
    return ClassLock(lock.line, locked > 0, shares, lock.to_plain())


def parse_class_locks(value: object, folder: StrPath | None) -> tuple[ClassLock, ...]:
    items = () if is_blank(value) else value if isinstance(value, list | tuple) else [value]
    if len(items) > MAX_LOCKS:
        raise InputError(f"{len(items):,} is over the limit of {MAX_LOCKS:,}")
    locks = []
    for position, item in enumerate(items, 1):
        with in_field(f"lock {position}"):
            locks.append(_lock(item, folder))
    return tuple(locks)
