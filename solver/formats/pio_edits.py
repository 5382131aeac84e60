"""PioViewer's hand edits, such as `Check, Bet 75, Raise 3x`, as lines of our tree.

An edit names a size as it is written in the settings, not the chips that it comes to.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from solver.betting.builder import next_state
from solver.betting.moves import Move, Stakes, State, legal_moves
from solver.errors import InputError
from solver.spot import Spot
from solver.spot.sizes import Size, parse_size_list
from solver.spot.tree_rules import MAX_EDITED_LINES

_MAX_STEPS = 4 * MAX_EDITED_LINES
# Pio multiplies the raise and not the total, and a re-raise does not shorten a geometric size.
_RAISE_UNITS = {"x": "xr", "e": "g"}


def pio_sizes(text: str, name: str) -> list[Size]:
    """One of Pio's lists of sizes, in our units."""
    units = _RAISE_UNITS if name == "raise" else {}
    sizes = parse_size_list(text, name, typed=False)
    return [size._replace(unit=units.get(size.unit, size.unit)) for size in sizes]


def split_edits(text: str) -> list[str]:
    """Old viewers put a backslash and n between lines, and new ones a backslash and 0."""
    return [part.strip() for part in re.split(r"\\+[n0]|;", text) if part.strip(" ,")]


class Editor:
    """Follows edits through a spot's sizes. Lines that were added can be followed too."""

    def __init__(self, spot: Spot) -> None:
        self._spot = spot
        self._added: dict[str, dict[Move, None]] = {}  # by the line of the decision
        self._steps = 0

    def lines(self, edit: str, add: bool = False) -> list[str]:
        """The lines that an edit stands for, which are several where it leaves a size out."""
        reached: dict[str, State | None] = {"": State(len(self._spot.cards) - 3, 0, 0.0)}
        for word in filter(None, (" ".join(part.split()) for part in edit.lower().split(","))):
            self._steps += len(reached)
            if self._steps > _MAX_STEPS:
                raise InputError(f"the edited lines are over the limit of {_MAX_STEPS:,} steps")
            reached = {
                f"{line}/{move.label}": next_state(self._spot, state, move)
                for line, state in reached.items()
                if state is not None
                for move in self._moves(line, state, word, add)
            }
        return [line[1:] for line in reached]

    def _moves(self, line: str, state: State, word: str, add: bool) -> Iterable[Move]:
        listed, added = legal_moves(self._spot, state)[0], self._added.setdefault(line, {})
        verb, _, size = re.sub(r"^all[ -]?in\b.*", "bet a", word).partition(" ")
        if verb not in ("bet", "raise", "donk"):
            return [move for move in listed if move.label == word]
        if size != "a" and (verb == "raise") != bool(state.wagers):
            return []
        if not size:
            return [move for move in (*listed, *added) if move.total > state.faced]
        stakes = Stakes(self._spot, state)
        try:
            (asked,) = pio_sizes(size, "raise" if state.wagers else "bet")
        except ValueError:
            return []
        total = stakes.legalise(stakes.total_for(asked))[0] if stakes.behind > 0 else None
        if total is None:
            return []
        move = stakes.wager(total)
        if add and move not in listed:
            added[move] = None
        return [move] if move in listed or move in added else []
