"""TexasSolver's command files.

The console (release 0.2.0) and the later GUI build different trees from the same commands. Only
that GUI writes `set_raise_limit`, so a file that has it gets the GUI's rules.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field, replace
from typing import Any

from solver.errors import InputError, in_field, quoted, suggest
from solver.formats.draft import Command, Draft, commands
from solver.poker.cards import parse_board
from solver.poker.names import PLAYER_NAMES
from solver.ranges import read_range
from solver.spot.sizes import STREETS, parse_size_list
from solver.spot.values import chips, number, whole_number

_CONSOLE_RAISE_LIMIT = 4  # counting the opening bet
_SMALLEST_WEIGHT = 0.005
_KINDS = ("bet", "raise", "donk", "allin")
_TREE_COMMANDS = (
    "set_pot",
    "set_effective_stack",
    "set_bet_sizes",
    "set_allin_threshold",
    "set_raise_limit",
)
_OUTPUT_COMMANDS = ("set_print_interval", "set_dump_rounds", "dump_result")
_OTHER_COMMANDS = (
    "set_board",
    "set_range_oop",
    "set_range_ip",
    "build_tree",
    "set_thread_num",
    "set_accuracy",
    "set_max_iteration",
    "set_use_isomorphism",
    "start_solve",
)


@dataclass
class _TreeSettings:
    """What `build_tree` reads, with TexasSolver's defaults."""

    pot: float = 10.0
    stack: float = 20.0
    pot_when_stack_set: float = 10.0
    threshold: float = 0.67
    raise_limit: int | None = None
    lists: dict[tuple[str, str, str], list[str]] = field(default_factory=dict)

    @property
    def behind(self) -> float:
        """TexasSolver stores the stack with half of the pot that it has seen so far added."""
        return self.stack + (self.pot_when_stack_set - self.pot) / 2

    def apply(self, command: Command) -> None:
        if command.name == "set_pot":
            self.pot = chips(command.argument)
        elif command.name == "set_effective_stack":
            self.stack, self.pot_when_stack_set = chips(command.argument), self.pot
        elif command.name == "set_allin_threshold":
            self.threshold = number(command.argument)
            if self.threshold > 2:
                raise InputError(f"{self.threshold:g} is not a fraction; write one such as 0.67")
        elif command.name == "set_raise_limit":
            self.raise_limit = whole_number(command.argument, least=1)
        else:
            self._set_sizes(re.findall(r"[^\s,;]+", command.argument.lower()))

    def _set_sizes(self, words: list[str]) -> None:
        if len(words) < 3:
            raise InputError("give a player, a street and a kind, as in oop,flop,bet,50")
        for word, choices in zip(words, (PLAYER_NAMES, STREETS, _KINDS), strict=False):
            if word not in choices:
                raise InputError(f"unknown word {quoted(word)}; {suggest(word, choices)}")
        player, street, kind = words[:3]
        self.lists[player, street, kind] = [str(size) for size in parse_size_list(words[3:], kind)]


def read_texassolver(text: str, draft: Draft) -> None:
    current, built, solved = _TreeSettings(), None, False
    for command in commands(text):
        if command.name in _OUTPUT_COMMANDS:
            unwritten = f" (nothing is written to {quoted(command.argument)}; use --export)"
            draft.ignored.append(command.name + unwritten * (command.name == "dump_result"))
        elif command.name not in (known := (*_TREE_COMMANDS, *_OTHER_COMMANDS)):
            # Looking for the nearest name is slow, and only the first few are shown.
            hint = suggest(command.name, known) if len(draft.ignored) < 40 else ""
            hint = f"; {hint}" if hint.endswith("?") else ""
            draft.ignored.append(f"{quoted(command.name)} (line {command.line}: unknown{hint})")
        elif solved:
            draft.ignored.append(f"{command.name} (after the first start_solve)")
        elif command.name == "build_tree":
            built = replace(current, lists=dict(current.lists))
        elif command.name == "start_solve":
            solved = True
        else:
            with in_field(command.place):
                if command.name in _TREE_COMMANDS:
                    current.apply(command)
                else:
                    _set(command, draft)
    if built and built != current:
        draft.ignored.append("tree settings after build_tree (TexasSolver leaves them out too)")
    for key, name in (("board", "set_board"), ("oop", "set_range_oop"), ("ip", "set_range_ip")):
        if draft.get(key) is None:
            raise InputError(f"{name} is missing; add it before start_solve")
    _set_stakes(built or current, draft)
    _set_rules(built or current, draft)


def _set(command: Command, draft: Draft) -> None:
    name, argument = command.name, command.argument
    if name == "set_board":
        parse_board(argument)
        draft.keys["board"] = argument
    elif name.startswith("set_range_"):
        given = draft.keys[name.removeprefix("set_range_")] = read_range(argument)
        if ((given.weights > 0) & (given.weights <= _SMALLEST_WEIGHT)).any():
            draft.notes.append(f"{name}: weights up to 0.005, which TexasSolver drops, are kept")
    elif name == "set_accuracy":
        if target := number(argument):
            draft.settings["target"] = target
    elif name == "set_max_iteration":
        draft.settings["iterations"] = whole_number(argument, least=1)
    elif name == "set_thread_num":
        if argument != "-1":  # TexasSolver's way to ask for all cores, which is our default
            draft.settings["threads"] = whole_number(argument, least=1)
    else:
        draft.settings["isomorphism"] = bool(whole_number(argument, least=0))


def _set_stakes(tree: _TreeSettings, draft: Draft) -> None:
    stack = tree.behind
    if "stack" not in draft.changes:
        if stack < 1:
            raise InputError(
                f"set_effective_stack: it leaves {stack:g} chips behind, and TexasSolver bets "
                "whole chips; give at least 1, after set_pot"
            )
        if stack != tree.stack:
            draft.notes.append(
                f"set_effective_stack does not follow set_pot, so TexasSolver plays a stack of "
                f"{stack:g} and so does this solve; put it after set_pot to get {tree.stack:g}"
            )
        if stack % 1:
            draft.notes.append(f"the stack of {stack:g} is cut to whole chips, as in TexasSolver")
    draft.keys.update(pot=tree.pot, stack=math.floor(stack), chip=1)
    if tree.pot in (1, 2):
        draft.ignored.append("the blinds that TexasSolver assumes when the pot is 1 or 2")


def _set_rules(tree: _TreeSettings, draft: Draft) -> None:
    gui = tree.raise_limit is not None
    with in_field("pot"):
        pot = chips(draft.get("pot"))
    with in_field("stack"):
        stack = chips(draft.get("stack"))
    # TexasSolver counts half the pot as already committed, and its GUI also as part of the stack.
    exact = stack if "stack" in draft.changes else tree.behind
    limit = tree.threshold * (exact + pot / 2 if gui else exact) - pot / 2
    sizes: dict[str, Any] = {street: {player: {} for player in PLAYER_NAMES} for street in STREETS}
    for street in STREETS:
        for player in PLAYER_NAMES:
            allin = ["a"] if not gui or (player, street, "allin") in tree.lists else []
            for kind in _KINDS[: 3 if player == "oop" and street != "flop" else 2]:
                sizes[street][player][kind] = tree.lists.get((player, street, kind), []) + allin
    for (player, street, kind), listed in tree.lists.items():
        if kind == "donk" and listed and kind not in sizes[street][player]:
            draft.ignored.append(f"{player},{street},donk (TexasSolver never uses it either)")
    draft.keys.update(
        sizes=sizes,
        raise_cap=(tree.raise_limit or _CONSOLE_RAISE_LIMIT) - 1,
        # Totals are whole chips, so any limit below one chip turns every size into all-in.
        allin_threshold=min(max(limit, 0.5) / stack, 1.0),
        short_raises="drop" if gui else "lift",
    )
    draft.notes.append(
        "the file has set_raise_limit, so the tree follows TexasSolver's GUI: all-in only where it "
        "is listed, and no raise or all-in below a full raise"
        if gui
        else "the tree follows TexasSolver's console: all-in everywhere and at most 4 bets a "
        "street; unlike there, a raise below the legal minimum is lifted to it"
    )
