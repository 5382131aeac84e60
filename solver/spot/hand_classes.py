"""Hands named by what they are on a board, as in `top pair or better` and `flush draws`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.poker.cards import COMBO_COUNT, COMBOS, blocked_by
from solver.poker.names import DRAWS, MADE_HANDS

CLASS_NAMES = tuple(name.lower() for name in (*MADE_HANDS, *DRAWS))

_OTHER_NAMES = {
    "air": "nothing",
    "middle pair": "second pair",
    "oesd": "open-ended",
    "open-ender": "open-ended",
    "backdoor flush draw": "backdoor flush",
}


def _letters(text: str) -> str:
    return re.sub(r"[\s_-]", "", text.lower())


_SPELLINGS = {
    _letters(spelling) + plural: name
    for spelling, name in ({name: name for name in CLASS_NAMES} | _OTHER_NAMES).items()
    for plural in ("", "s", "es")
}


class HandClass(NamedTuple):
    """A made hand, a draw, or both at once. None stands for any."""

    made: int | None  # index in MADE_HANDS
    or_better: bool
    draw: int | None  # index in DRAWS

    def __str__(self) -> str:
        made = "" if self.made is None else MADE_HANDS[self.made] + " or better" * self.or_better
        draw = "" if self.draw is None else DRAWS[self.draw]
        return " with ".join(filter(None, (made, draw))).lower()


def parse_class(text: str) -> HandClass | None:
    """The class that `text` names, in any case and number, or None.

    >>> str(parse_class("Top pairs+ with a flush draw"))
    'top pair or better with flush draw'
    """
    first, *rest = re.split(r" with (?:an? )?", " ".join(text[:200].lower().split()), maxsplit=1)
    bare = re.sub(r"(\+| or better)$", "", first)
    names = [_SPELLINGS.get(_letters(part)) for part in (bare, *rest)]
    if None in names:
        return None
    made, *draw = (CLASS_NAMES.index(str(name)) for name in names)
    if made >= len(MADE_HANDS):
        alone = bare == first and not draw
        return HandClass(None, False, made - len(MADE_HANDS)) if alone else None
    if draw and draw[0] < len(MADE_HANDS):
        return None
    return HandClass(made, bare != first, draw[0] - len(MADE_HANDS) if draw else None)


def members(classes: Sequence[HandClass], board: Sequence[int]) -> NDArray[np.bool_]:
    """For each of the 1,326 combos, whether it is in any of the classes on this board."""
    from solver.poker.hand_types import draws, made_hands  # reading a spot does not load Numba

    live = np.flatnonzero(~blocked_by(board))
    made, drawn = made_hands(board, COMBOS[live]), draws(board, COMBOS[live])
    found = np.zeros(COMBO_COUNT, bool)
    for each in classes:
        fits = np.ones(len(live), bool)
        if each.made is not None:
            fits &= made <= each.made if each.or_better else made == each.made
        if each.draw is not None:
            fits &= drawn == each.draw
        found[live[fits]] = True
    return found
