"""The endgames published from the Libratus match (Sandholm-Lab/LibratusEndgames)."""

from __future__ import annotations

import re
from itertools import combinations

import numpy as np

from solver.errors import InputError, in_field, quoted, suggest
from solver.formats.draft import Command, Draft, commands
from solver.poker.cards import COMBO_COUNT, combo_index, parse_cards
from solver.ranges import Range, load_range
from solver.spot.values import chips, number, whole_number

_NAMES = ("-round", "-board", "-pot", "-reach")
# The files hold neither stacks nor sizes. These are the ones used in the literature.
_STARTING_STACK = 20_000
_SIZES = {"bet": "50%,100%,a", "raise": "100%,a"}


def read_libratus(text: str, draft: Draft) -> None:
    lines = _lines(text)
    with in_field(lines["-board"].place):
        cards = parse_cards(lines["-board"].argument)
    if "-round" in lines:
        with in_field(lines["-round"].place):
            if whole_number(lines["-round"].argument, least=0) != len(cards) - 1:
                raise InputError(
                    f"it does not fit a board of {len(cards)} cards; the turn is 3 and the river 4"
                )
    with in_field(lines["-pot"].place):
        pot = chips(lines["-pot"].argument)
    with in_field(lines["-reach"].place):
        oop, ip = _ranges(lines["-reach"].argument)
    stack = _STARTING_STACK - pot / 2
    board = lines["-board"].argument
    draft.keys.update(board=board, pot=pot, stack=stack, chip=1, oop=oop, ip=ip, sizes=_SIZES)

    assumed = {
        "stack": f"{_STARTING_STACK:,} chips each before the hand",
        "bet": f"bets of {_SIZES['bet']}",
        "raises": f"raises of {_SIZES['raise']}",
    }
    given = {*draft.changes, *(("bet", "raises") if "sizes" in draft.changes else ())}
    if used := [words for key, words in assumed.items() if key not in given]:
        draft.notes.append(f"a Libratus endgame has no stacks or sizes; assumed {'; '.join(used)}")


def _lines(text: str) -> dict[str, Command]:
    lines: dict[str, Command] = {}
    wrapped: list[str] = []
    for command in commands(text):
        if "-reach" in lines and command.name[0] in "0123456789.":
            wrapped += [command.name, command.argument]
        elif command.name not in _NAMES:
            raise InputError(
                f"line {command.line}: unknown setting {quoted(command.name)}; "
                f"{suggest(command.name, _NAMES)}"
            )
        elif command.name in lines:
            raise InputError(f"{command.place}: it is given twice; keep one endgame in each file")
        else:
            lines[command.name] = command
    if missing := [name for name in _NAMES[1:] if name not in lines]:
        raise InputError(f"{missing[0]} is missing; an endgame has {', '.join(_NAMES)}")
    reach = lines["-reach"]
    return lines | {"-reach": reach._replace(argument=" ".join([reach.argument, *wrapped]))}


def _ranges(text: str) -> tuple[Range, Range]:
    words = re.findall(r"[^\s;]+", text)
    if len(words) != 2 * COMBO_COUNT:
        raise InputError(f"found {len(words):,} numbers; give 2,652, OOP's 1,326 and then IP's")
    # Suits run s, h, d, c, the reverse of ours, and the lower card is the outer loop.
    order = [combo_index(low ^ 3, high ^ 3) for low, high in combinations(range(52), 2)]
    weights = np.empty((2, COMBO_COUNT))
    weights[:, order] = np.reshape([number(word) for word in words], weights.shape)
    return load_range(weights[0]), load_range(weights[1])
