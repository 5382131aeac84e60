"""From 1,326 weights to short range text that reads back exactly."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import groupby
from operator import itemgetter

import numpy as np
from numpy.typing import ArrayLike

from solver.poker.cards import COMBO_NAMES, RANKS, blocked_by
from solver.ranges.hands import Hand

# Neighbouring classes, strongest first, each with the weight that its combos share, if they do.
_Row = list[tuple[Hand, float | None]]


def format_range(weights: ArrayLike, digits: int | None = None, board: Collection[int] = ()) -> str:
    """PioSOLVER-style text for weights from 0 to 1; empty if they are all 0.

    No two tokens overlap and no connector takes a `+`, the two things that tools read differently.
    `digits` rounds the weights to that many significant digits; without it they are exact.
    With `board`, a class keeps its name when only those cards break it up, so the text reads back
    exactly on that board.

    >>> from solver.ranges import parse_range
    >>> format_range(parse_range("AA,KK,QQ,AKs,AKo,[50]A5s,A4s,A3s[/50]"))
    'QQ+,AK,A5s-A3s:0.5'
    """
    values: list[float] = np.asarray(weights, dtype=np.float64).tolist()
    if digits is not None:
        values = [float(f"{value:.{digits}g}") for value in values]
    if board:
        _fill_blocked(values, board)
    tokens = _tokens(values, _row(values, [Hand(rank, rank, "") for rank in reversed(range(13))]))
    for high in reversed(range(1, 13)):
        tokens += _unpaired(values, high)
    return ",".join(tokens)


def _fill_blocked(values: list[float], board: Collection[int]) -> None:
    """Give blocked combos the weight that the rest of their class shares, if it does."""
    blocked = blocked_by(board).tolist()
    for high in range(len(RANKS)):
        for low in range(high + 1):
            for suits in ("",) if high == low else ("s", "o"):
                combos = Hand(high, low, suits).combos()
                shared = {values[combo] for combo in combos if not blocked[combo]}
                if len(shared) == 1:
                    weight = shared.pop()
                    for combo in combos:
                        values[combo] = weight


def _unpaired(values: list[float], high: int) -> list[str]:
    """The shortest tokens for the hands under one top card.

    Each stretch of kickers is written either as `AK` or as `AKs` and `AKo`; `best[n]` is the
    shortest way to write the first n kickers.
    """
    both, suited, offsuit = (
        _row(values, [Hand(high, low, suits) for low in reversed(range(high))])
        for suits in ("", "s", "o")
    )
    if not any(weight for _, weight in both):
        return _tokens(values, suited) + _tokens(values, offsuit)
    best: dict[int, list[str]] = {0: []}
    for end in range(1, high + 1):
        if end < high and all(row[end][1] == row[end - 1][1] for row in (suited, offsuit)):
            continue
        options = []
        for start, before in best.items():
            if all(weight is not None for _, weight in both[start:end]):
                options.append(before + _tokens(values, both[start:end]))
            apart = _tokens(values, suited[start:end]) + _tokens(values, offsuit[start:end])
            options.append(before + apart)
        best[end] = min(options, key=_length)
    return best[high]


def _row(values: list[float], hands: list[Hand]) -> _Row:
    weights = ({values[combo] for combo in hand.combos()} for hand in hands)
    return [
        (hand, found.pop() if len(found) == 1 else None)
        for hand, found in zip(hands, weights, strict=True)
    ]


def _tokens(values: list[float], row: _Row) -> list[str]:
    tokens = []
    for weight, group in groupby(row, key=itemgetter(1)):
        run = [hand for hand, _ in group]
        if weight is None:
            combos = [combo for hand in run for combo in reversed(hand.combos()) if values[combo]]
            tokens += [COMBO_NAMES[combo] + _suffix(values[combo]) for combo in combos]
        elif weight:
            tokens.append(_run_name(run[0], run[-1]) + _suffix(weight))
    return tokens


def _run_name(top: Hand, bottom: Hand) -> str:
    if top == bottom:
        return _name(top)
    if top.low == len(RANKS) - 1 or top.low == top.high - 1:
        return _name(bottom) + "+"
    return f"{_name(top)}-{_name(bottom)}"


def _name(hand: Hand) -> str:
    return RANKS[hand.high] + RANKS[hand.low] + hand.suits


def _suffix(weight: float) -> str:
    if weight == 1:
        return ""
    text = repr(weight)
    # Other tools do not read exponents.
    return ":" + (np.format_float_positional(weight) if "e" in text else text)


def _length(tokens: Iterable[str]) -> int:
    return sum(len(token) + 1 for token in tokens)
