"""The betting tree that `add_line`, `remove_line` and `force_line` describe."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from solver.errors import InputError
from solver.formats.pio_words import Totals, read_row
from solver.spot.tree_rules import MAX_EDITED_LINES


@dataclass(slots=True)
class _Step:
    """An action that some line took, with those that follow it, by their totals."""

    is_wager: bool = False
    removed: bool = False  # a check, call or fold
    following: dict[float, _Step] = field(default_factory=dict)

    def wagers(self) -> int:
        return self.is_wager + sum(step.wagers() for step in self.following.values())


class Lines:
    """A bet or raise is there once it is added; a check, call or fold until it is removed.

    A command costs the length of its line, and what it removes.
    """

    def __init__(self) -> None:
        self._root = _Step()
        self._wagers = 0

    def add(self, words: Sequence[str]) -> None:
        row = read_row(list(words)).totals
        if self._wagers >= MAX_EDITED_LINES:
            raise InputError(f"the tree is at the limit of {MAX_EDITED_LINES:,} bets and raises")
        for step in self._path(row):
            step.removed = False

    def remove(self, words: Sequence[str]) -> None:
        row = self._existing(words)
        self._cut(self._path(row)[-2], row[-1])

    def force(self, words: Sequence[str]) -> None:
        row = self._existing(words)
        for place, (step, taken) in enumerate(zip(self._path(row), row, strict=False)):
            # A check or call repeats the last total, and a fold the one before a bet.
            earlier, last = (0.0, 0.0, *row[:place])[-2:]
            for passive in (min(earlier, last), last):
                step.following.setdefault(passive, _Step())
            for total in step.following.keys() - {taken}:
                self._cut(step, total)

    def spot_keys(self) -> dict[str, Any]:
        added: list[str] = []
        removed: list[str] = []

        def visit(step: _Step, row: Totals) -> None:
            before = len(added)
            for total in sorted(step.following):
                visit(step.following[total], (*row, total))
            # A line adds every bet along it, so only the last needs one.
            if step.removed or (step.is_wager and len(added) == before):
                (removed if step.removed else added).append(read_row(list(map(repr, row))).line)

        visit(self._root, ())
        return only_these_lines(added, removed)

    def _path(self, row: Totals) -> list[_Step]:
        """The root and each step of a row, made if it is new."""
        path = [self._root]
        for last, total in zip((0.0, *row), row, strict=False):
            if total not in path[-1].following:
                path[-1].following[total] = _Step(is_wager=total > last)
                self._wagers += total > last
            path.append(path[-1].following[total])
        return path

    def _existing(self, words: Sequence[str]) -> Totals:
        row, step = read_row(list(words)).totals, self._root
        for last, total in zip((0.0, *row), row, strict=False):
            step = step.following.get(total) or _Step(removed=total > last)
            if step.removed:
                raise InputError("the tree has no such line; it was never added, or is removed")
        return row

    def _cut(self, above: _Step, total: float) -> None:
        step = above.following.pop(total)
        self._wagers -= step.wagers()
        if not step.is_wager:
            above.following[total] = _Step(removed=True)


def only_these_lines(added: list[str], removed: list[str]) -> dict[str, Any]:
    """The keys of a spot whose only bets and raises are those that are added."""
    return {
        "sizes": {"bet": ""},
        "short_raises": "keep",
        "add_lines": added,
        "remove_lines": removed,
    }
