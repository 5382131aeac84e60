"""The flops that stand for a list in one spot, their weights, and their averages' margins."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from solver.batch.selection import Board, tells_suits_apart
from solver.batch.subsets.equities import suit_classes
from solver.batch.subsets.features import describe
from solver.batch.subsets.quadrature import Quadrature
from solver.batch.tables import actions_of, mean_row
from solver.batch.task import deals
from solver.errors import InputError
from solver.poker.cards import blocked_by, parse_cards
from solver.poker.names import PLAYER_NAMES
from solver.ranges import parse_range
from solver.report.plain import Record
from solver.spot import Spot

LEAST_FOR_MARGINS = 15  # flops; with fewer, the margins proved far too narrow


class Whole:
    """The flops of a list that can be dealt. Of those that differ only by suits, the first counts.

    Nothing dear is done until flops are chosen.
    """

    def __init__(self, spot: Spot, boards: Sequence[Board]) -> None:
        cards = [parse_cards(name) for name, _ in boards]
        if later := [board.name for board, own in zip(boards, cards, strict=True) if len(own) > 3]:
            raise InputError(f"subset: it is of flops, and {later[0]} is none; use --sample")
        self._ranges = np.array([parse_range(spot.oop), parse_range(spot.ip)])
        self._suits_alike = not tells_suits_apart(spot)
        dealt = np.array([deals(self._ranges * ~blocked_by(flop)) for flop in cards])
        masses = dealt * [weight for _, weight in boards]
        if not len(live := np.flatnonzero(masses > 1e-12 * masses.max())):
            raise InputError("subset: the ranges can meet on none of these flops; list others")
        classes = suit_classes(np.array(cards)[live])
        _, firsts, alike = np.unique(classes, return_index=True, return_inverse=True)
        kept = live[firsts]
        self._masses = np.bincount(alike, masses[live])
        self._flops, self._deals = np.array(cards)[kept], dealt[kept]
        self._places = {boards[index].name: place for place, index in enumerate(kept)}
        self.merged = len(live) - len(kept)

    def __len__(self) -> int:
        return len(self._places)

    @functools.cached_property
    def _described(self) -> tuple[float, Quadrature]:
        equities, groups = describe(self._flops, self._ranges)
        chances = self._masses / self._masses.sum()
        return float(chances @ equities), Quadrature(chances, equities, groups)

    @property
    def equity(self) -> float | None:
        """OOP's over the whole list, if it is known exactly."""
        return self._described[0] if self._suits_alike else None

    def choose(self, count: int) -> list[str]:
        """The most telling first, so a larger choice begins with every smaller one."""
        names = list(self._places)
        return [names[place] for place in self._described[1].choose(count)]

    def weighted(self, names: Sequence[str]) -> list[Board]:
        """A weight is in the list's own unit, and has the digits that the tables give it."""
        some = np.array([self._places[name] for name in names])
        weights = self._described[1].weights(some) * self._masses.sum() / self._deals[some]
        return [Board(name, float(f"{w:.6g}")) for name, w in zip(names, weights, strict=True)]

    def margins(self, lines: dict[str, list[Record]]) -> dict[str, Record]:
        """By line, and by key of `mean_row`. `lines` has the solved rows of each."""
        roots = lines.get("", [])
        if len(roots) < LEAST_FOR_MARGINS:
            return {}
        terms = {
            (line, key): column
            for line, rows in lines.items()
            if len(rows) == len(roots)
            for key, column in _error_terms(rows).items()
        }
        some = np.array([self._places[row["board"]] for row in roots])
        chances, values = np.array([row["chance"] for row in roots]), np.array([*terms.values()])
        found, margins = self._described[1].margins(some, chances, values.T), dict[str, Record]()
        for (line, key), margin in zip(terms, found.tolist(), strict=True):
            margins.setdefault(line, {})[key] = float(f"{margin:.2g}")
        return margins


def _error_terms(rows: Sequence[Record]) -> dict[str, np.ndarray]:
    """An average at a line is a ratio of means. To first order, its error is the mean of these."""

    def column(key: str) -> np.ndarray:
        return np.array([row.get(key, 0.0) for row in rows])

    if not (mean := mean_row(rows))["reach"]:
        return {}
    shares = column("probability") / mean["reach"]
    keys = [f"{player}_{name}" for name in ("equity", "ev") for player in PLAYER_NAMES]
    terms = {key: shares * (column(key) - mean[key]) for key in (*keys, *actions_of(rows))}
    for player in PLAYER_NAMES:
        if (realised := mean[f"{player}_eqr"]) is not None:
            ev = terms[f"{player}_ev"] / rows[0]["pot_worth"][player]
            equity = realised * terms[f"{player}_equity"]
            terms[f"{player}_eqr"] = (ev - equity) / mean[f"{player}_equity"]
    return terms
