"""The 13x13 grid of hand classes, which reads with colour and without."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rich.text import Text

from solver.poker.cards import COMBOS

RANKS = "AKQJT98765432"

# From Okabe and Ito's palette for colour-blind readers. Each is light enough for black text.
_FOLD, _PASSIVE, _ALL_IN = "#56b4e9", "#2fbf96", "#cc79a7"
_SMALLEST_BET, _LARGEST_BET = (240, 228, 66), (230, 110, 20)


class Legend(NamedTuple):
    """How one action is shown: a short key and a rich style."""

    key: str
    style: str


def legends(actions: Sequence[str]) -> list[Legend]:
    """F, X, C and AI stand for fold, check, call and all-in; B1, B2 or R1, R2 for the sizes."""
    fixed = {
        "fold": ("F", _FOLD),
        "check": ("X", _PASSIVE),
        "call": ("C", _PASSIVE),
        "allin": ("AI", _ALL_IN),
    }
    sized = [action for action in actions if action.split()[0] not in fixed]
    ramp = np.linspace(_SMALLEST_BET, _LARGEST_BET, len(sized) if len(sized) > 1 else 3)
    result = []
    for action in actions:
        if action in sized:
            rank = sized.index(action)
            key = action[0].upper() + (str(rank + 1) if len(sized) > 1 else "")
            colour = "#{:02x}{:02x}{:02x}".format(*ramp[rank if len(sized) > 1 else 1].astype(int))
        else:
            key, colour = fixed[action.split()[0]]
        result.append(Legend(key, f"#000000 on {colour}"))
    return result


def class_name(row: int, column: int) -> str:
    """Pairs lie on the diagonal, suited hands above it and offsuit hands below."""
    high, low = RANKS[min(row, column)], RANKS[max(row, column)]
    return high + low + ("" if row == column else "s" if row < column else "o")


def class_mixes(
    combos: NDArray[np.integer], weights: NDArray[np.floating], strategy: NDArray[np.floating]
) -> NDArray[np.float64]:
    """Each class's mean strategy, [row, column, action]; zero where it has no weight."""
    high, low = COMBOS[combos].astype(np.intp).T
    top, bottom = 12 - high // 4, 12 - low // 4
    suited = high % 4 == low % 4
    cells = np.where(suited, top, bottom), np.where(suited, bottom, top)
    mixes = np.zeros((13, 13, strategy.shape[1]))
    np.add.at(mixes, cells, strategy * weights[:, None])
    totals = mixes.sum(axis=2, keepdims=True)
    return np.divide(mixes, totals, out=mixes, where=totals > 0)


def _shaded(label: str, mix: NDArray[np.float64], keys: Sequence[Legend], edge: str) -> Text:
    """The label over a bar whose parts are as wide as the actions' shares."""
    text = Text(label, style=edge)
    ends = np.rint(np.cumsum(mix) * len(label)).astype(int).tolist()
    for legend, start, end in zip(keys, [0, *ends], ends, strict=False):
        text.stylize(legend.style, start, end)
    return text


def _main_action(mix: NDArray[np.float64], keys: Sequence[Legend]) -> str:
    action = int(mix.argmax())
    percent = round(100 * mix[action])
    return keys[action].key if percent == 100 else f"{keys[action].key} {percent}"


def grid(mixes: NDArray[np.float64], keys: Sequence[Legend], width: int, colour: bool) -> Text:
    """Two lines a cell: the class, then its most frequent action and, if it mixes, how often."""
    cell = max(min((width + 1) // 13 - 1, 10), 3 + max(2, *(len(key) for key, _ in keys)))
    lines = []
    for row, row_mixes in enumerate(mixes):
        names, actions = [], []
        for column, mix in enumerate(row_mixes):
            name = class_name(row, column).ljust(cell)
            if mix.any():
                names.append(_shaded(name, mix, keys, "bold"))
                actions.append(_shaded(_main_action(mix, keys).ljust(cell), mix, keys, "underline"))
            else:
                names.append(Text(name if colour else ".".ljust(cell), style="dim"))
                actions.append(Text(" " * cell))
        lines.append(Text(" ").join(names))
        if row_mixes.any():
            lines.append(Text(" ").join(actions))
    return Text("\n").join(lines)
